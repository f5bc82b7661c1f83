"""Desk triage: a point's status, its own interval and the operator's own columns, for one point or many."""

from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import NamedTuple, cast

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.ranges import check_range
from geohazard.common.text import MAX_NAME_LENGTH, optional_text, required_text
from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice, stale_edit
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH
from geohazard.features.register.services.lists.selections import narrow_to_visible
from geohazard.features.register.services.points import points
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store import scores
from geohazard.features.register.store.lists import sorted_ranking
from geohazard.features.register.store.rows import POINT_STATUSES, InspectionRow, PointRow, PointStatus
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.refusal import Refusal, msg
from geohazard.store import audit, bulk

MAX_POINTS = 20_000
MAX_INTERVAL_MONTHS = 120


def add_candidate(
    caller: Caller,
    connection: Connection,
    pipeline_id: int,
    position: Position,
    reason: str,
    *,
    kind: str = UNCLASSIFIED,
    code: str | None = None,
    name: str | None = None,
    attributes: Mapping[str, str] | None = None,
    outline_wkb: bytes | None = None,
) -> PointRow:
    """For another feature, inside its own transaction and before it locks any point.

    Without a code, the point gets one. A code that is taken is a `Conflict`.
    """
    caller.require("planner")
    reason = required_text("reason", reason, MAX_NOTE_LENGTH)
    return points.add_scored(
        caller,
        connection,
        pipeline_id,
        position,
        kind,
        code,
        name,
        status="candidate",
        status_reason=str(reason),
        attributes=dict(attributes or {}),
        outline_wkb=outline_wkb,
    )


class Triage(NamedTuple):
    """What to set. A part that is None stays as it is."""

    status: str | None = None
    reason: str | None = None
    interval_months: int | None = None  # 0 returns to the standard's
    columns: Mapping[str, str] = MappingProxyType({})  # the operator's own; a blank text removes one


class Triaged(NamedTuple):
    changed: int
    kept_active: list[str]  # the codes of those too serious to set aside


def triage_point(caller: Caller, point_id: int, version: int, triage: Triage) -> None:
    caller.require("planner")
    triage = _checked(triage)
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        point = points.with_id(caller, connection, point_id, lock=True)
        if point.version != version:
            raise stale_edit()
        if _apply(caller, connection, current, [point], triage).kept_active:
            raise Refusal.at("status", msg("a point that is high, or stands on a floor, cannot be set aside"))


def triage_points(
    caller: Caller, selection: Selection, point_ids: Collection[int] | None, triage: Triage
) -> Triaged:
    """The ticked points or, with None, all that the selection holds. Safe to repeat."""
    caller.require("planner")
    triage = _checked(triage)
    if triage == Triage():
        raise Refusal(msg("choose what to change"))
    if point_ids is not None and not point_ids:
        raise Refusal(msg("tick at least one point"))
    changed = 0
    kept_active: list[str] = []
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        in_sight = narrow_to_visible(caller, connection, selection if point_ids is None else Selection())
        chosen = sorted_ranking.ids(connection, in_sight, point_ids, MAX_POINTS + 1)
        if len(chosen) > MAX_POINTS:
            raise Refusal(msg("more than %(most)s points match; narrow the filters", most=f"{MAX_POINTS:,}"))
        for some in bulk.in_chunks(chosen):
            done = _apply(
                caller, connection, current, point_table.by_ids(connection, some, lock=True), triage
            )
            changed, kept_active = changed + done.changed, kept_active + done.kept_active
    return Triaged(changed, kept_active)


def activate_if_inspected(
    caller: Caller, connection: Connection, point: PointRow, accepted: InspectionRow
) -> PointRow:
    """Answers given on site settle that a hazard is there."""
    if point.status == "active" or not accepted.answers or accepted.visit_kind == "desk_review":
        return point
    active = points.next_version(point, point._replace(status="active", status_reason=None))
    point_table.save(connection, [active])
    caller.audit(connection, "triage", "point", point.id, **points.differences(point, active))
    return active


def _checked(triage: Triage) -> Triage:
    reason = optional_text("reason", triage.reason, MAX_NOTE_LENGTH)
    if triage.status is not None:
        check_choice("status", triage.status, POINT_STATUSES)
    if not reason and (triage.status is not None or triage.interval_months):
        raise Refusal.at("reason", msg("must be filled in"))
    check_range("interval_months", triage.interval_months, 0, MAX_INTERVAL_MONTHS)
    columns = {
        required_text("own_column", name, MAX_NAME_LENGTH): optional_text("own_value", text, MAX_NOTE_LENGTH)
        or ""
        for name, text in triage.columns.items()
    }
    return triage._replace(reason=reason, columns=columns)


def _apply(
    caller: Caller, connection: Connection, current: Rules, locked: list[PointRow], triage: Triage
) -> Triaged:
    stood = scores.of_points(connection, [point.id for point in locked])
    edited, details, kept_active = [], {}, []
    for point in locked:
        score = stood.get(point.id)
        is_serious = score is not None and (score.grade == "high" or bool(score.raised_by))
        sets_aside = triage.status == "screened_out" or (
            triage.status == "candidate" and point.status == "active"
        )
        if is_serious and sets_aside and triage.status != point.status:
            kept_active.append(point.code)
        elif (after := _edited(point, triage)) != point:
            edited.append(after._replace(version=point.version + 1))
            details[point.id] = {"reason": triage.reason, **points.differences(point, after)}
    point_table.save(connection, edited)
    audit.record(connection, caller.name, "triage", "point", details)
    current_score.refresh(connection, current, edited)
    return Triaged(len(edited), kept_active)


def _edited(point: PointRow, triage: Triage) -> PointRow:
    if triage.status == "active" and point.status != "active":
        point = point._replace(visit_asked_on=clock.today())
    if triage.status is not None:
        point = point._replace(status=cast(PointStatus, triage.status), status_reason=triage.reason)
    if triage.interval_months is not None:
        point = point._replace(interval_months=triage.interval_months or None)
    for name, text in triage.columns.items():
        if (old := point.attributes.get(name, "")) != text:
            attributes = {
                key: value for key, value in (point.attributes | {name: text}).items() if key != name or text
            }
            # The first value is the one that a file gave, and its repeat must not bring it back.
            replaced = ({points.OWN_COLUMN + name: [old]} if old else {}) | (point.corrected_from or {})
            point = point._replace(attributes=attributes, corrected_from=replaced or None)
    return point
