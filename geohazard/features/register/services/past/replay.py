"""Scoring points as they stood on an earlier day, by the same steps as today's scores."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.features.register.model.floors import Floor
from geohazard.features.register.model.selection import Past
from geohazard.features.register.services.past import rewinding
from geohazard.features.register.services.past.rewinding import Cut
from geohazard.features.register.services.scores import deadlines, score_rows
from geohazard.features.register.store import (
    floor_history,
    inspections,
    overrides,
    past_visits,
    points,
    scores,
)
from geohazard.features.register.store.floor_history import PastFloor
from geohazard.features.register.store.past_merges import partners_of
from geohazard.features.register.store.rows import InspectionRow, PointRow, ScoreRow, recency
from geohazard.features.rules.model.standard import UNASSESSED
from geohazard.features.rules.services.rules import Rules
from geohazard.store import audit
from geohazard.store.audit import AuditRow


class _Then(NamedTuple):
    point: PointRow
    visits: list[InspectionRow]
    decider: InspectionRow | None
    floors: list[Floor]
    lowering: Floor | None
    is_whole: bool  # or else `visits` begins with the decider's day


def replay(
    connection: Connection, rules: Rules, point_ids: Sequence[int], past: Past
) -> Iterator[tuple[PointRow, ScoreRow]]:
    """Those of these points that were in the register, under the rules in force on the day of knowledge."""
    scored = _scored(rules, list(_rewound(connection, point_ids, past, briefly=True)), past)
    if unsettled := [point_id for point_id, each in scored.items() if _hangs_on_earlier_visits(rules, *each)]:
        scored |= _scored(rules, list(_rewound(connection, unsettled, past, briefly=False)), past)
    today = scores.of_points(connection, [row.point_id for _, row in scored.values() if row.high_since])
    for then, row in scored.values():
        yield then.point, _with_deadline(rules, then, row, today.get(row.point_id), past)


def _scored(rules: Rules, found: Sequence[_Then], past: Past) -> dict[int, tuple[_Then, ScoreRow]]:
    answers = [each.decider.answers if each.decider else {} for each in found]
    results = rules.scorer.score_many([each.point.kind for each in found], answers)
    rows = [
        score_rows.score_row(rules, point, visits, decider, score, past.as_of, None, None, floors, lowering)
        for (point, visits, decider, floors, lowering, _), score in zip(found, results, strict=True)
    ]
    return {row.point_id: (then, row) for then, row in zip(found, rows, strict=True)}


def _hangs_on_earlier_visits(rules: Rules, then: _Then, row: ScoreRow) -> bool:
    """For a deadline, a red flag that may still stand, or a due date that the decider does not set."""
    if then.is_whole:
        return False
    return (
        then.decider is None
        or row.high_since is not None
        or any(flag.open_questions(then.decider.answers) for flag in rules.scorer.flags_of(row.kind))
        or row.matrix_grade == UNASSESSED
        or not rules.standard.is_enough(then.decider.visit_kind, row.grade)
    )


def _rewound(
    connection: Connection, point_ids: Sequence[int], past: Past, *, briefly: bool
) -> Iterator[_Then]:
    cut = Cut.of(past)
    related, changes = _with_partners(connection, point_ids)
    later = [each for each in changes if each.at > cut.known_at]
    related_ids = {point.id for point in related}
    untouched = related_ids - {each.subject_id for each in later}
    brief = past_visits.from_last_answers(connection, untouched, cut.day, cut.known_at) if briefly else {}
    histories = inspections.of_points(connection, related_ids - brief.keys()) | brief
    _take_back_merges(related, histories, later)
    # By inspection, since a merge or its undoing may have put it on another point than the one that was audited.
    next_changes = rewinding.next_changes(later, cut)
    trails: defaultdict[int | None, list[AuditRow]] = defaultdict(list)
    for change in changes:
        trails[change.subject_id].append(change)
    past_floors: defaultdict[int, list[PastFloor]] = defaultdict(list)
    for floor in floor_history.of_points(connection, point_ids):
        past_floors[floor.point_id].append(floor)
    lowered_ids = [point_id for point_id, some in past_floors.items() if any(each.lowers for each in some)]
    judged = {str(each.id): each.inspection_id for each in overrides.of_points(connection, lowered_ids)}
    wanted = set(point_ids)
    for now in related:
        history, trail = histories[now.id], trails[now.id]
        point = rewinding.point_then(now, trail, cut) if now.id in wanted else None
        if point is None:
            continue
        visits = rewinding.visits_then(history, next_changes, cut)
        floors, lowering = rewinding.floors_then(past_floors.get(now.id, ()), cut)
        registered_on = rewinding.registered_on(now, history, trail)
        if visits or floors or registered_on <= min(past):
            decider = score_rows.scoring_inspection(point, visits)
            if lowering and judged.get(lowering.key) != (decider and decider.id):
                lowering = None  # an inspection that arrived late has overtaken it
            if point.visit_asked_on > past.as_of:
                point = point._replace(visit_asked_on=min(registered_on, past.as_of))
            yield _Then(point, visits, decider, floors, lowering, point.id not in brief)


def _with_partners(
    connection: Connection, point_ids: Collection[int]
) -> tuple[list[PointRow], list[AuditRow]]:
    """These points and all that are or were merged with them, and their changes, newest first."""
    related: dict[int, PointRow] = {}
    changes: list[AuditRow] = []
    wanted = set(point_ids)
    while wanted and (fresh := (wanted | partners_of(connection, wanted)) - related.keys()):
        related |= {point.id: point for point in points.by_ids(connection, fresh)}
        trail = audit.of_subjects(connection, "point", list(fresh))
        changes += trail
        wanted = {
            partner.id
            for change in trail
            if change.action == "unmerge" and change.subject_id
            for partner in points.by_codes(
                connection,
                related[change.subject_id].pipeline_id,
                [change.details.get("duplicate") or change.details["into"]],
            ).values()
        }
    return list(related.values()), sorted(changes, key=lambda change: -change.id)


def _take_back_merges(
    related: Collection[PointRow], histories: dict[int, list[InspectionRow]], later: Sequence[AuditRow]
) -> None:
    """Inspections go back to where they were before each later merge and each undoing, the newest first."""
    by_id = {point.id: point for point in related}
    by_code = {(point.pipeline_id, point.code): point for point in related}
    for change in later:
        if change.action in ("merge", "unmerge") and change.subject_id and "inspection_ids" in change.details:
            kept = by_id[change.subject_id]
            if duplicate := by_code.get((kept.pipeline_id, change.details["duplicate"])):
                now, then = (kept.id, duplicate.id) if change.action == "merge" else (duplicate.id, kept.id)
                moved = [each for each in histories[now] if each.id in change.details["inspection_ids"]]
                histories[now] = [each for each in histories[now] if each not in moved]
                histories[then] += moved


def _with_deadline(rules: Rules, then: _Then, row: ScoreRow, today: ScoreRow | None, past: Past) -> ScoreRow:
    """One that still runs is as stored. Another starts with the unbroken run of high inspections."""
    if row.high_since is None:
        return row
    since = row.high_since
    if len(then.visits) > 1:
        usable = sorted(score_rows.usable_inspections(then.point, then.visits), key=recency, reverse=True)
        unbroken = deadlines.unbroken_highs(rules, then.point.kind, usable)
        since = min([since, *(each.inspected_on for each in unbroken if each.inspected_on)])
    if today and today.high_since and today.high_since <= past.as_of:
        was_known = past.known_on >= clock.today() or today.high_since >= since
        if was_known:
            return row._replace(high_since=today.high_since, mitigate_by=today.mitigate_by)
    return row._replace(high_since=since, mitigate_by=rules.standard.mitigate_by(since))
