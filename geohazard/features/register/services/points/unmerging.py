"""Undoing a merge: the duplicate returns, with all that it had and the visits since sent under its code."""

from datetime import date
from typing import Any

from sqlalchemy import Connection

from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH
from geohazard.features.register.services.inspections.inspection_target import has_gone
from geohazard.features.register.services.inspections.inspections import settle_point
from geohazard.features.register.services.inspections.voiding import void_desk_reviews
from geohazard.features.register.services.points import points
from geohazard.features.register.services.scores import current_score, deadlines
from geohazard.features.register.store import inspections, merges, scores
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.rows import InspectionRow, PointRow, recency
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.refusal import Conflict, msg
from geohazard.store import audit
from geohazard.store.dialects import lock

_INSPECTIONS = "inspections.point_id"


def undo_merge(caller: Caller, duplicate_id: int, reason: str | None) -> None:
    caller.require("planner")
    reason = required_text("reason", reason, MAX_NOTE_LENGTH)
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        pipeline_id = points.with_id(caller, connection, duplicate_id).pipeline_id
        lock(connection, "import", pipeline_id)  # as a merge does
        survivor_id = merges.survivor_ids(connection, [duplicate_id]).get(duplicate_id)
        if survivor_id is None:
            raise Conflict(msg("this point is not merged into another"))
        locked = {
            each.id: each for each in point_table.by_ids(connection, [duplicate_id, survivor_id], lock=True)
        }
        duplicate, survivor = locked[duplicate_id], locked[survivor_id]
        record = merges.undo_record(connection, duplicate_id) or _from_trail(connection, duplicate, survivor)
        if record["kept_id"] != survivor_id:
            raise Conflict(
                msg(
                    "the point that took it in was later merged into %(code)s; undo that first",
                    code=survivor.code,
                )
            )
        _hand_back(connection, duplicate, survivor_id, record)
        histories = inspections.of_points(connection, [duplicate_id, survivor_id])
        returned, own = histories[duplicate_id], histories[survivor_id]
        if void_desk_reviews(caller, connection, own, {each.id for each in returned}, reason):
            own = inspections.of_points(connection, [survivor_id])[survivor_id]
        restored = points.next_version(duplicate, duplicate._replace(retired_at=None))
        kept = _as_before(survivor, record, own)
        point_table.save(connection, [restored, kept])
        caller.audit(connection, "unmerge", "point", duplicate_id, into=survivor.code, reason=reason)
        differences = points.differences(survivor, kept)
        caller.audit(
            connection,
            "unmerge",
            "point",
            survivor_id,
            duplicate=duplicate.code,
            inspection_ids=[each.id for each in returned],
            reason=reason,
            **differences,
        )
        for visit in returned:
            if (
                visit.status == "accepted"
                and not has_gone(current, visit.kind)
                and _is_since(visit, duplicate)
            ):
                restored = settle_point(caller, connection, restored, visit)
        for follow in caller.store.features.hooked("merge_undone"):
            follow(caller, connection, restored, kept)
        current_score.refresh_points(connection, [duplicate_id, survivor_id])
        duplicate_since, kept_since = (since and date.fromisoformat(since) for since in record["high_since"])
        if record.get("is_from_trail"):
            duplicate_since = _found_high_on(current, restored, returned)
        duplicate_by, kept_by = (
            day and date.fromisoformat(day) for day in record.get("mitigate_by", [None, None])
        )
        current_score.backdate_high(connection, duplicate_id, duplicate_since, duplicate_by)
        _give_back_deadline(connection, current, kept, own, kept_since, kept_by, duplicate_since)


def _hand_back(connection: Connection, duplicate: PointRow, survivor_id: int, record: dict[str, Any]) -> None:
    """What it had, and the visits since sent under its code or that of a point that it had taken in."""
    taken_in = [each for (each,) in record["moved"].get("merges.survivor_id", ())]
    codes = {duplicate.code, *(each.code for each in point_table.by_ids(connection, taken_in))}
    history = inspections.of_points(connection, [survivor_id])[survivor_id]
    record["moved"][_INSPECTIONS] += [
        [each.id] for each in history if (each.submission or {}).get("code") in codes
    ]
    merges.undo(connection, duplicate.id, survivor_id, record)


def _is_since(accepted: InspectionRow, duplicate: PointRow) -> bool:
    """Then it settled the survivor's kind and status, and has yet to settle its own point's."""
    merged_at = duplicate.retired_at
    return merged_at is not None and (accepted.reviewed_at or accepted.received_at) >= merged_at


def _as_before(survivor: PointRow, record: dict[str, Any], own: list[InspectionRow]) -> PointRow:
    """It gives up what it took from the duplicate, unless someone has changed or confirmed that since."""
    before, after, kept = record["before"], record["after"], survivor
    if "name" in after and survivor.name == after["name"]:
        kept = kept._replace(name=before["name"])
    if survivor.kind == after.get("kind") and all(each.kind != survivor.kind for each in own):
        kept = kept._replace(kind=before["kind"])
    taken = after.get("attributes", {}).items() - before.get("attributes", {}).items()
    kept = kept._replace(attributes=dict(each for each in survivor.attributes.items() if each not in taken))
    if record.get("took_outline"):
        kept = kept._replace(outline_wkb=None)
    if record.get("status") and survivor.status == "active" and not own:
        kept = kept._replace(status=record["status"][0], status_reason=record["status"][1])
    asked_on = record.get("visit_asked_on") if survivor.kind == after.get("kind", survivor.kind) else None
    return kept._replace(
        version=survivor.version + 1,
        visit_asked_on=date.fromisoformat(asked_on) if asked_on else survivor.visit_asked_on,
    )


def _give_back_deadline(
    connection: Connection,
    current: Rules,
    kept: PointRow,
    own: list[InspectionRow],
    own_since: date | None,
    own_deadline: date | None,
    duplicate_since: date | None,
) -> None:
    """A survivor that took over the duplicate's deadline returns to its own."""
    score = scores.of_points(connection, [kept.id]).get(kept.id)
    if score is None or score.high_since is None or score.high_since != duplicate_since:
        return
    if since := own_since or _found_high_on(current, kept, own):
        current_score.set_high_since(connection, score, since, own_deadline)


def _found_high_on(current: Rules, point: PointRow, history: list[InspectionRow]) -> date | None:
    usable = sorted(current_score.usable_inspections(point, history), key=recency, reverse=True)
    days = (each.inspected_on for each in deadlines.unbroken_highs(current, point.kind, usable))
    return min(filter(None, days), default=None)


def _from_trail(connection: Connection, duplicate: PointRow, survivor: PointRow) -> dict[str, Any]:
    """Of a merge by release 0.1, the audit trail knows the inspections, and nothing else that moved."""
    for change in audit.history(connection, "point", survivor.id):
        if change.action == "merge" and change.details["duplicate"] == duplicate.code:
            moved = {_INSPECTIONS: [[each] for each in change.details["inspection_ids"]]}
            return change.details | {
                "kept_id": survivor.id,
                "moved": moved,
                "files": [],
                "is_from_trail": True,
                "high_since": [None, None],
            }
    return {"kept_id": None}
