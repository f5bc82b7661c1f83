"""Reading an operator's record, under the rules in force."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.services.scores import standing_flags
from geohazard.features.rules.model.scoring import Score, Scorer
from geohazard.features.rules.model.standard import GRADES, UNASSESSED
from geohazard.features.validation.model.agreement import consensus
from geohazard.features.validation.model.periods import Held, Scored, periods_of
from geohazard.features.validation.model.record import Judged, Record
from geohazard.features.validation.store import history, outcomes, rounds
from geohazard.features.validation.store.history import Accepted
from geohazard.store.bulk import in_chunks


def real_if_any(pipelines: Sequence[PipelineRow]) -> list[PipelineRow]:
    """The demo's made-up record is never mixed with a real one."""
    return [each for each in pipelines if not each.synthetic] or list(pipelines)


def read_record(
    connection: Connection, scorer: Scorer, pipelines: Sequence[PipelineRow], kind: str | None
) -> Record:
    ids = [each.id for each in pipelines]
    record, today = Record(is_synthetic=any(each.synthetic for each in pipelines)), clock.today()
    days, held, blind = (
        _event_days(connection, ids, kind),
        _held(connection, ids),
        _blind_ranks(connection, ids),
    )
    for point_id, group in groupby(_scored(connection, scorer, ids, kind), lambda pair: pair[0].point_id):
        scored: list[Scored] = []
        for row, score in group:
            if score.grade != UNASSESSED:
                score = standing_flags.left_open(score, row.answers, scored[-1].score.flags if scored else ())
                scored.append(Scored(row.id, row.inspected_on, row.answers, score))
            if scored and (row.expert_grade or row.id in blind):
                ranks = [
                    *blind.get(row.id, ()),
                    *([GRADES.index(row.expert_grade)] if row.expert_grade else ()),
                ]
                record.judged.append(Judged(point_id, row.kind, scored[-1], consensus(ranks)))
        ended_on = min(today, clock.on_site(row.retired_at).date()) if row.retired_at else today
        record.periods += periods_of(
            point_id, row.kind, scored, held.get(point_id, ()), ended_on, days.get(point_id, ())
        )
    record.ungraded_events = sum(map(len, days.values())) - sum(each.events for each in record.periods)
    return record


def _scored(
    connection: Connection, scorer: Scorer, ids: list[int], kind: str | None
) -> Iterator[tuple[Accepted, Score]]:
    for rows in history.accepted(connection, ids, kind):
        yield from zip(
            rows, scorer.score_many([row.kind for row in rows], [row.answers for row in rows]), strict=True
        )


def _event_days(connection: Connection, ids: list[int], kind: str | None) -> dict[int, set[date]]:
    """All that befell one point on one day is one event."""
    days: dict[int, set[date]] = defaultdict(set)
    for each in outcomes.of_pipelines(connection, ids):
        if not each.withdrawn_at:
            days[each.point_id].add(each.occurred_on)
    if kind is None:
        return days
    kinds = {
        key: value
        for some in in_chunks(days)
        for key, value in history.kinds_of_points(connection, some).items()
    }
    return {point_id: own for point_id, own in days.items() if kinds[point_id] == kind}


def _held(connection: Connection, ids: list[int]) -> dict[int, list[Held]]:
    held = defaultdict(list)
    for point_id, grade, lowers, since, ended_at in history.floors(connection, ids):
        held[point_id].append(Held(grade, lowers, since, ended_at and clock.on_site(ended_at).date()))
    return held


def _blind_ranks(connection: Connection, ids: list[int]) -> dict[int, list[int]]:
    """Of closed rounds only, since the results would give our grades away."""
    closed = [
        each.id for each in rounds.of_pipelines(connection, ids) if each.closed_at and not each.withdrawn_at
    ]
    ranks = defaultdict(list)
    for each in rounds.grades_of(connection, closed):
        ranks[each.inspection_id].append(GRADES.index(each.grade))
    return ranks
