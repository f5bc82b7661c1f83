"""Merging a duplicate into the point that it repeats. Each feature's `point_columns` say what moves."""

from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.register.model.floors import OVERRIDE, RED_FLAG
from geohazard.features.register.services.points import neighbours, points, retiring
from geohazard.features.register.services.points.neighbours import Neighbour
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import inspections, merges, scores
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.rows import InspectionRow, PointRow, ScoreRow
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.model.scoring import Score
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.refusal import Conflict, Refusal, msg
from geohazard.store.dialects import lock

SUGGESTED_WITHIN_M = 500
_MAX_SUGGESTED = 10


class Side(NamedTuple):
    point: PointRow
    score: Score
    inspections: list[InspectionRow]


class Merge(NamedTuple):
    """What a merge would do."""

    duplicate: Side
    kept: Side
    result: Side
    scoring_inspection: InspectionRow | None
    distance_m: float
    rests_on_other_evidence: bool  # either has a floor from another feature

    @property
    def lowers_grade(self) -> bool:
        duplicate, kept, result = (
            GRADE_ORDER.index(side.score.grade) for side in (self.duplicate, self.kept, self.result)
        )
        return result > min(duplicate, kept)


def survivor(connection: Connection, point: PointRow) -> PointRow:
    """The locked point that a merged one lives on as, or else the point itself."""
    # Again after each lock: the survivor may have been merged while we waited for it.
    while point.retired_at and (found := merges.survivor_ids(connection, [point.id])):
        (point,) = point_table.by_ids(connection, [found[point.id]], lock=True)
    return point


def suggest_duplicates(caller: Caller, point_id: int) -> list[Neighbour]:
    with caller.store.read() as connection:
        point = points.with_id(caller, connection, point_id)
        return neighbours.near(connection, [point], SUGGESTED_WITHIN_M, _MAX_SUGGESTED)[point_id]


def preview_merge(caller: Caller, duplicate_id: int, kept_code: str) -> Merge:
    caller.require("planner")
    with caller.store.read() as connection:
        duplicate = points.with_id(caller, connection, duplicate_id)
        kept = with_code(connection, duplicate.pipeline_id, kept_code)
        plan = _plan(connection, rules.in_force(caller.store, connection), duplicate, kept)
    if not plan.rests_on_other_evidence:
        return plan
    # One point's relief or later span may end the other's floor, which only the merge itself can show.
    with caller.store.write(dry_run=True) as connection:
        return _merge(caller, connection, duplicate_id, kept_code)[0]


def merge_points(caller: Caller, duplicate_id: int, kept_code: str, expected_grade: str) -> PointRow:
    """`expected_grade` is the one that the preview gave. Returns the survivor."""
    caller.require("planner")
    with caller.store.write() as connection:
        plan, result = _merge(caller, connection, duplicate_id, kept_code)
        if plan.result.score.grade != expected_grade:
            raise Conflict(msg("the grade that would result has changed; look at it again"))
    return result


def _merge(
    caller: Caller, connection: Connection, duplicate_id: int, kept_code: str
) -> tuple[Merge, PointRow]:
    current = rules.held_in_force(caller.store, connection)
    pipeline_id = points.with_id(caller, connection, duplicate_id).pipeline_id
    lock(connection, "import", pipeline_id)  # an import under way has already looked its codes up
    ids = duplicate_id, with_code(connection, pipeline_id, kept_code).id
    locked = {point.id: point for point in point_table.by_ids(connection, ids, lock=True)}
    duplicate, kept = (locked[point_id] for point_id in ids)
    plan = _plan(connection, current, duplicate, kept)
    stood = scores.of_points(connection, ids)
    high_since = stood[duplicate_id].high_since
    before = {
        "kept_id": kept.id,
        "high_since": [(since := stood[each].high_since) and since.isoformat() for each in ids],
        "mitigate_by": [(day := stood[each].mitigate_by) and day.isoformat() for each in ids],
        "visit_asked_on": kept.visit_asked_on.isoformat(),
        "status": [kept.status, kept.status_reason] if kept.status != plan.result.point.status else None,
        "took_outline": kept.outline_wkb != plan.result.point.outline_wkb,
        **points.differences(kept, plan.result.point),
    }
    merges.merge(connection, duplicate_id, kept.id, before)
    result = points.next_version(kept, plan.result.point)
    result = result._replace(visit_asked_on=min(kept.visit_asked_on, duplicate.visit_asked_on))
    point_table.save(connection, [result])
    caller.audit(connection, "merge_away", "point", duplicate_id, into=kept.code)
    caller.audit(
        connection,
        "merge",
        "point",
        kept.id,
        duplicate=duplicate.code,
        inspection_ids=[inspection.id for inspection in plan.duplicate.inspections],
        **points.differences(kept, result),
    )
    current_score.refresh(connection, current, [retiring.save_as_retired(connection, duplicate), result])
    current_score.backdate_high(connection, kept.id, high_since, stood[duplicate_id].mitigate_by)
    if plan.rests_on_other_evidence:
        grade = GRADE_ORDER[scores.of_points(connection, [kept.id])[kept.id].grade_rank]
        plan = plan._replace(result=plan.result._replace(score=plan.result.score._replace(grade=grade)))
    return plan, result


def with_code(connection: Connection, pipeline_id: int, code: str) -> PointRow:
    code = code.strip()
    found = None if "\x00" in code else point_table.by_codes(connection, pipeline_id, [code]).get(code)
    if found is None:
        raise Refusal.at("into", msg("no point of this pipeline has this code"))
    return found


def _plan(connection: Connection, current: Rules, duplicate: PointRow, kept: PointRow) -> Merge:
    _check_pair(duplicate, kept)
    histories = inspections.of_points(connection, [duplicate.id, kept.id])
    result = kept._replace(
        name=kept.name or duplicate.name,
        kind=duplicate.kind if kept.kind == UNCLASSIFIED else kept.kind,
        outline_wkb=kept.outline_wkb or duplicate.outline_wkb,
        attributes=duplicate.attributes | kept.attributes,
    )
    if duplicate.status == "active":  # a merge takes no hazard off the list of visits
        result = result._replace(
            status="active",
            status_reason=duplicate.status_reason if kept.status != "active" else kept.status_reason,
        )
    stood = scores.of_points(connection, [duplicate.id, kept.id])
    # The duplicate's override ends with it. Its other floors move with their evidence.
    moving = [each for each in stood[duplicate.id].raised_by or () if each["cause"] != OVERRIDE]
    together = [*histories[duplicate.id], *histories[kept.id]]

    def side(point: PointRow, history: list[InspectionRow], *stored: ScoreRow) -> Side:
        return Side(point, current_score.score_of(current, point, history, *stored), history)

    return Merge(
        side(duplicate, histories[duplicate.id], stood[duplicate.id]),
        side(kept, histories[kept.id], stood[kept.id]),
        side(
            result, together, stood[kept.id], stood[duplicate.id]._replace(raised_by=moving, lowered_by=None)
        ),
        current_score.scoring_inspection(result, together),
        neighbours.distance_m(duplicate, kept),
        any(
            each["cause"] not in (OVERRIDE, RED_FLAG)
            for row in stood.values()
            for each in row.raised_by or ()
        ),
    )


def _check_pair(duplicate: PointRow, kept: PointRow) -> None:
    if duplicate.id == kept.id:
        raise Refusal.at("into", msg("a point cannot be merged into itself"))
    for point in (duplicate, kept):
        points.check_in_service(point, "into")
    # One kind's answers cannot score another, so the duplicate's risk would vanish without a word.
    if len({duplicate.kind, kept.kind} - {UNCLASSIFIED}) > 1:
        raise Refusal.at(
            "into",
            msg(
                "the two points are of different kinds; if they are one hazard, first correct the wrong kind"
            ),
        )
