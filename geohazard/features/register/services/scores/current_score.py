"""From a point's inspections to its current score. Every change of a score goes through here."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from functools import partial
from typing import Any, NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.features.register.model.floors import RED_FLAG, Floor
from geohazard.features.register.services.scores import due_dates, reactivation, standing_flags
from geohazard.features.register.services.scores.score_followers import (
    PointsToScore,
    WrittenScores,
    followers_of,
)
from geohazard.features.register.services.scores.score_rows import minus_risk as minus_risk
from geohazard.features.register.services.scores.score_rows import score_row as score_row
from geohazard.features.register.services.scores.score_rows import scoring_inspection as scoring_inspection
from geohazard.features.register.services.scores.score_rows import usable_inspections as usable_inspections
from geohazard.features.register.services.scores.score_rows import without_future
from geohazard.features.register.store import floor_history, inspections, score_writes, scores
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.rows import InspectionRow, PointRow, ScoreRow, Status
from geohazard.features.register.store.score_sweep import Figures
from geohazard.features.rules.model.records import Answers
from geohazard.features.rules.model.scoring import NO_SCORE, Score
from geohazard.features.rules.model.standard import worst
from geohazard.features.rules.services.rules import Rules, held_in_force, in_force_on
from geohazard.store import bulk
from geohazard.store.transaction import transaction_of


def scored_inspection(
    rules: Rules,
    score: Score,
    inspection_id: int,
    point_id: int,
    kind: str,
    answers: Answers,
    *,
    inspected_on: date | None,
    status: Status,
    author: str,
    received_at: datetime,
    **details: Any,
) -> InspectionRow:
    return InspectionRow(  # by position: naming the fields slows an import
        inspection_id,
        point_id,
        kind,
        inspected_on,
        status,
        author,
        received_at,
        rules.catalogue_version,
        rules.standard_version,
        score.p_r,
        score.p_r_min,
        score.e,
        score.grade,
        score.provisional,
        answers,
        **details,
    )


class Known(NamedTuple):
    """What the caller of `refresh` has just read or worked out, under the same locks and rules."""

    histories: Mapping[int, Sequence[InspectionRow]]
    scores: Mapping[tuple[str, int], Score]  # by kind and inspection id


def refresh(
    connection: Connection, rules: Rules, points: Sequence[PointRow], known: Known | None = None
) -> None:
    """Bring the scores of these locked points in line with what is stored about them."""
    if not points:
        return
    point_ids = [point.id for point in points]
    histories, scored = known or Known(inspections.of_points(connection, point_ids), {})
    latest_day = clock.latest_day()
    histories = {each: without_future(histories[each], latest_day) for each in point_ids}
    old = scores.of_points(connection, point_ids)
    live = [point for point in points if point.retired_at is None]
    deciders = [scoring_inspection(point, histories[point.id]) for point in live]
    results = _scores_of(rules, live, deciders, scored)
    batch = PointsToScore(points, histories, are_new=False)
    _write(connection, rules, batch, zip(live, deciders, results, strict=True), old)


def score_new_points(
    connection: Connection,
    rules: Rules,
    points: Sequence[PointRow],
    visits: Mapping[int, InspectionRow],
    results: Sequence[Score],
) -> list[ScoreRow]:
    """`refresh` without its queries, for points just added with at most one accepted visit, already scored."""
    if not points:
        return []
    firsts = [visits.get(point.id) for point in points]
    histories = {
        point.id: (inspection,) if inspection else ()
        for point, inspection in zip(points, firsts, strict=True)
    }
    deciders = [inspection if inspection and inspection.answers else None for inspection in firsts]
    batch = PointsToScore(points, histories, are_new=True)
    return _write(connection, rules, batch, zip(points, deciders, results, strict=True), {})


def _write(
    connection: Connection,
    rules: Rules,
    batch: PointsToScore,
    live: Iterator[tuple[PointRow, InspectionRow | None, Score]],
    old: Mapping[int, ScoreRow],
) -> list[ScoreRow]:
    followers, today = followers_of(connection, batch), clock.today()
    demands = [each.before_write(connection, batch) for each in followers.asked]
    due_by = due_dates.earliest_demanded(demands)
    lowerings = {point_id: each for demand in demands for point_id, each in demand.lowerings.items()}
    floors: dict[int, list[Floor]] = {}
    for demand in demands:
        for point_id, some in demand.floors.items():
            floors.setdefault(point_id, []).extend(some)

    def row_of(point: PointRow, decider: InspectionRow | None, score: Score) -> ScoreRow:
        return score_row(
            rules,
            point,
            batch.histories[point.id],
            decider,
            score,
            today,
            old.get(point.id),
            due_by.get(point.id),
            floors.get(point.id, ()),
            lowerings.get(point.id),
        )

    new, awakened = {}, []
    for point, decider, score in live:
        new[point.id] = row = row_of(point, decider, score)
        if point.status != "active" and reactivation.is_called_for(row):
            awakened.append((point, decider, score))
    if awakened:
        active = reactivation.activate(connection, [point for point, _, _ in awakened])
        new |= {point.id: row_of(point, *rest[1:]) for point, rest in zip(active, awakened, strict=True)}
    score_writes.replace(
        connection,
        [row for point_id, row in old.items() if new.get(point_id) != row],
        [row for point_id, row in new.items() if old.get(point_id) != row],
    )
    floor_history.note(connection, old, new)
    reactivation.ask_about_candidates(connection, old, new)
    for follower in followers.told:
        tell = partial(follower.after_write, connection, WrittenScores(old, new))
        if batch.are_new:
            transaction_of(connection).once_stored(tell)
        else:
            tell()
    return list(new.values())


def refresh_points(connection: Connection, point_ids: Collection[int]) -> None:
    """For a feature whose floors or dates have changed. It locks the rules and then the points."""
    rules = held_in_force(transaction_of(connection).store, connection)
    for some in bulk.in_chunks(point_ids):
        refresh(connection, rules, point_table.by_ids(connection, some, lock=True))


def bring_forward(connection: Connection, point_ids: Collection[int], day: date) -> None:
    """Make these locked points due by this day, without scoring them or calling any follower.

    The date lasts only as long as the caller's own follower demands it.
    """
    score_writes.bring_forward(connection, point_ids, day)


def release_due_date(connection: Connection, point_ids: Collection[int], day: date) -> None:
    """A follower no longer demands this day of these locked points. Those whose date it set get theirs anew."""
    for some in bulk.in_chunks(point_ids):
        if due_ids := scores.due_on(connection, some, day):
            rules = held_in_force(transaction_of(connection).store, connection)
            refresh(connection, rules, point_table.by_ids(connection, due_ids))


@contextmanager
def renewing_figures(connection: Connection, rules: Rules) -> Iterator[Callable[[Sequence[Figures]], None]]:
    """For new rules. Yields the writer for points that keep their grade, cell and due date.

    No follower hears of those. Every other scored point must be refreshed inside the block.
    """
    versions = rules.catalogue_version, rules.standard_version
    with score_writes.setting_all_figures(connection):
        yield partial(score_writes.set_figures, connection, *versions)
    score_writes.set_versions_of_unscored(connection, *versions)


def _scores_of(
    rules: Rules,
    points: Sequence[PointRow],
    deciders: Sequence[InspectionRow | None],
    scored: Mapping[tuple[str, int], Score],
) -> list[Score]:
    keys = [(point.kind, each.id) if each else None for point, each in zip(points, deciders, strict=True)]
    lacking = {
        key: each.answers
        for key, each in zip(keys, deciders, strict=True)
        if key and each and key not in scored
    }
    if lacking:
        fresh = rules.scorer.score_many([kind for kind, _ in lacking], list(lacking.values()))
        scored = {**scored, **dict(zip(lacking, fresh, strict=True))}
    return [scored[key] if key else NO_SCORE for key in keys]


def backdate_high(
    connection: Connection, point_id: int, high_since: date | None, mitigate_by: date | None = None
) -> None:
    """Neither a merge nor a spell in retirement restarts the clock for mitigation."""
    score = scores.of_points(connection, [point_id]).get(point_id)
    if high_since and score and score.high_since and high_since <= score.high_since:
        is_same_start = high_since == score.high_since
        set_high_since(
            connection, score, high_since, mitigate_by or (score.mitigate_by if is_same_start else None)
        )


def set_high_since(
    connection: Connection, score: ScoreRow, high_since: date, mitigate_by: date | None = None
) -> None:
    """Where nothing has kept the deadline, it is the one that the standard of that day gave."""
    standard = in_force_on(transaction_of(connection).store, connection, high_since).standard
    dated = score._replace(high_since=high_since, mitigate_by=mitigate_by or standard.mitigate_by(high_since))
    score_writes.replace(connection, [score], [dated])


def score_of(
    rules: Rules, point: PointRow, history: Sequence[InspectionRow], *stored: ScoreRow | None
) -> Score:
    """The score that the point would have with this history, on the floors that the `stored` scores stand on."""
    decider = scoring_inspection(point, history)
    score = rules.scorer.score(point.kind, decider.answers if decider else {})
    usable = usable_inspections(point, history)
    score = standing_flags.on_flags(score, standing_flags.among(rules.scorer, point.kind, usable))
    floors = [each for row in stored if row for each in row.raised_by or () if each["cause"] != RED_FLAG]
    lowered = [
        row.grade for row in stored if row and row.lowered_by and decider and row.inspection_id == decider.id
    ]
    grade = lowered[0] if lowered else score.grade
    return score._replace(grade=worst(grade, *(each["grade"] for each in floors)))
