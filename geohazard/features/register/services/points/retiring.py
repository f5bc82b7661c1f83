"""Taking a point out of the ranking, and bringing it back. Nothing is deleted."""

from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import optional_text
from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH
from geohazard.features.register.services.points import points
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import merges, scores
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.lists import review
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict, Refusal, msg
from geohazard.store import audit
from geohazard.store.audit import AuditRow

PAGE_POINTS = 50
ENDING_ACTIONS = ("retire", "merge_away")


class Retired(NamedTuple):
    point: PointRow
    pipeline: PipelineRow
    ending: AuditRow | None
    survivor: PointRow | None


def retire_point(caller: Caller, point_id: int, version: int, reason: str | None) -> None:
    caller.require("planner")
    if not (reason := optional_text("reason", reason, MAX_NOTE_LENGTH)):
        raise Refusal.at("reason", msg("say why the point is retired"))
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        point = points.with_id(caller, connection, point_id, lock=True)
        points.check_in_service(point)
        if point.version != version:
            raise stale_edit()
        score = scores.of_points(connection, [point_id])[point_id]
        since, deadline = (day and day.isoformat() for day in (score.high_since, score.mitigate_by))
        caller.audit(
            connection, "retire", "point", point_id, reason=reason, high_since=since, deadline=deadline
        )
        current_score.refresh(connection, current, [save_as_retired(connection, point)])


def save_as_retired(connection: Connection, point: PointRow) -> PointRow:
    retired = points.next_version(point, point._replace(retired_at=clock.now()))
    point_table.save(connection, [retired])
    return retired


def restore_point(caller: Caller, point_id: int) -> None:
    """Safe to repeat."""
    caller.require("planner")
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        point = points.with_id(caller, connection, point_id, lock=True)
        if not point.retired_at:
            return
        if merges.survivor_ids(connection, [point_id]):
            raise Conflict(msg("a merged point cannot be restored; its inspections belong to the other one"))
        ending = _endings(connection, [point_id]).get(point_id)
        restored = points.next_version(point, point._replace(retired_at=None))
        point_table.save(connection, [restored])
        caller.audit(connection, "restore", "point", point_id)
        current_score.refresh(connection, current, [restored])
        if ending:
            days = map(ending.details.get, ("high_since", "deadline"))
            since, deadline = (date.fromisoformat(day) if day else None for day in days)
            current_score.backdate_high(connection, point_id, since, deadline)


def list_retired(caller: Caller, page: int = 1) -> tuple[list[Retired], bool]:
    """One page, the latest first, and whether more follow."""
    with caller.store.read() as connection:
        visible = {pipeline.id: pipeline for pipeline in pipelines.visible(caller, connection)}
        found = review.retired(connection, visible, PAGE_POINTS + 1, (page - 1) * PAGE_POINTS)
        ids = [point.id for point in found]
        endings = _endings(connection, ids)
        survivor_ids = merges.survivor_ids(connection, ids)
        by_id = {point.id: point for point in point_table.by_ids(connection, survivor_ids.values())}
    survivors = {duplicate_id: by_id[survivor_id] for duplicate_id, survivor_id in survivor_ids.items()}
    shown = [
        Retired(point, visible[point.pipeline_id], endings.get(point.id), survivors.get(point.id))
        for point in found[:PAGE_POINTS]
    ]
    return shown, len(found) > PAGE_POINTS


def _endings(connection: Connection, point_ids: list[int]) -> dict[int | None, AuditRow]:
    oldest_first = reversed(audit.of_subjects(connection, "point", point_ids))
    return {change.subject_id: change for change in oldest_first if change.action in ENDING_ACTIONS}
