"""One point: showing it, adding it and correcting it."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import MAX_NAME_LENGTH, optional_text
from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice, stale_edit
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.linear_referencing import Place, Position
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import inspections, merges, points, scores
from geohazard.features.register.store.rows import InspectionRow, PointRow, ScoreRow, recency
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.records import MAX_CODE_LENGTH, UNCLASSIFIED
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.refusal import Conflict, NotFound, msg
from geohazard.store import audit
from geohazard.store.audit import AuditRow
from geohazard.store.columns import MAX_ID
from geohazard.store.dialects import lock

# What people can correct and a file can say, each as the columns that hold it.
CORRECTABLE = {"name": ("name",), "kind": ("kind",), "position": ("lon", "lat")}
OWN_COLUMN = "column:"  # before its name, in `corrected_from`


class PointCard(NamedTuple):
    """All that is known of a point."""

    point: PointRow
    pipeline: PipelineRow
    score: ScoreRow | None  # None once it is retired
    scoring_inspection: InspectionRow | None
    inspections: list[InspectionRow]  # newest first
    changes: Sequence[AuditRow]  # newest first
    rules: Rules


def show_point(caller: Caller, point_id: int) -> PointCard:
    with caller.store.read() as connection:
        point = with_id(caller, connection, point_id)
        history = inspections.of_points(connection, [point_id])[point_id]
        return PointCard(
            point,
            pipelines.with_id(caller, connection, point.pipeline_id),
            scores.of_points(connection, [point_id]).get(point_id),
            current_score.scoring_inspection(point, history),
            sorted(history, key=recency, reverse=True),
            audit.history(connection, "point", point_id),
            rules.in_force(caller.store, connection),
        )


def with_id(caller: Caller, connection: Connection, point_id: int, *, lock: bool = False) -> PointRow:
    """Every look-up of a point by its id goes through here."""
    found = points.by_ids(connection, [point_id], lock=lock) if 0 < point_id <= MAX_ID else []
    if not found or not pipelines.sees(caller, connection, found[0].pipeline_id):
        raise NotFound(msg("there is no such point"))
    return found[0]


def check_in_service(point: PointRow, field: str | None = None) -> None:
    if point.retired_at:
        cause = msg("%(code)s is already retired", code=point.code)
        raise Conflict.at(field, cause) if field else Conflict(cause)


def sees(caller: Caller, connection: Connection, point_id: int) -> bool:
    """For what belongs to a point, and must be missing in its own words when the point is hidden."""
    return any(
        pipelines.sees(caller, connection, each.pipeline_id) for each in points.by_ids(connection, [point_id])
    )


def add_point(
    caller: Caller, pipeline_id: int, position: Position, kind: str, code: str | None, name: str | None
) -> PointRow:
    """Without a code, the point gets one."""
    caller.require("inspector")
    with caller.store.write() as connection:
        return add_scored(caller, connection, pipeline_id, position, kind, code, name)


def add_scored(
    caller: Caller,
    connection: Connection,
    pipeline_id: int,
    position: Position,
    kind: str,
    code: str | None,
    name: str | None,
    **details: Any,
) -> PointRow:
    """Before the transaction locks any point. `details` are further fields of the row."""
    code = optional_text("code", code, MAX_CODE_LENGTH)
    current = rules.held_in_force(caller.store, connection)
    pipelines.with_id(caller, connection, pipeline_id)
    route = linear_referencing.held_route_of(caller.store, connection, pipeline_id)
    place = linear_referencing.place(route, position)
    lock(connection, "code", pipeline_id, code)
    if code and points.by_codes(connection, pipeline_id, [code]):
        raise Conflict.at("code", msg("another point of this pipeline has this code"))
    check_kind(current.catalogue, kind)
    point = insert(caller, connection, pipeline_id, place, kind, code, name, **details)
    current_score.refresh(connection, current, [point])
    return point


def insert(
    caller: Caller,
    connection: Connection,
    pipeline_id: int,
    place: Place,
    kind: str,
    code: str | None,
    name: str | None,
    **details: Any,
) -> PointRow:
    """`details` are further fields of the row. The caller scores the point."""
    name = optional_text("name", name, MAX_NAME_LENGTH)
    (point_id,) = points.next_ids(connection, 1)
    code = code or _free_code(connection, pipeline_id, point_id)
    point = new_row(point_id, pipeline_id, code, name, kind, place, clock.today())._replace(**details)
    points.add(connection, [point])
    caller.audit(connection, "add", "point", point_id, code=code, name=name, kind=kind, **place._asdict())
    return point


def new_row(
    point_id: int,
    pipeline_id: int,
    code: str,
    name: str | None,
    kind: str,
    place: Place,
    today: date,
    kind_wording: str | None = None,
    placed_at_km: float | None = None,
    attributes: dict[str, str] | None = None,
    outline_wkb: bytes | None = None,
) -> PointRow:
    return PointRow(
        point_id,
        pipeline_id,
        code,
        name,
        kind,
        kind_wording,
        *place,
        placed_at_km,
        today,
        1,
        None,
        attributes or {},
        None,
        outline_wkb,
    )


def _free_code(connection: Connection, pipeline_id: int, point_id: int) -> str:
    # Unlike a plain next number, this is not the code that a register's next file will bring.
    code = f"WEB-{point_id:05d}"
    while points.by_codes(connection, pipeline_id, [code]):
        code += "A"
    return code


def check_kind(catalogue: Catalogue, kind: str) -> None:
    allowed = [*(known.id for known in catalogue.kinds), UNCLASSIFIED]
    check_choice("kind", kind, allowed)


def correct_point(
    caller: Caller, point_id: int, version: int, name: str | None, kind: str, position: Position | None
) -> None:
    """`position` None leaves it where it is. After a change of kind, the old answers no longer score it."""
    caller.require("planner")
    name = optional_text("name", name, MAX_NAME_LENGTH)
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        route = linear_referencing.held_route_of(
            caller.store, connection, with_id(caller, connection, point_id).pipeline_id
        )
        before = with_id(caller, connection, point_id, lock=True)
        if before.version != version:
            raise stale_edit()
        if before.retired_at and merges.survivor_ids(connection, [point_id]):
            raise Conflict(msg("this point was merged into another: edit that one, or undo the merge"))
        check_kind(current.catalogue, kind)
        after = before._replace(name=name, kind=kind)
        if position is not None:
            after = moved(after, linear_referencing.place(route, position))
        current_score.refresh(connection, current, [save_correction(caller, connection, before, after)])


def moved(point: PointRow, place: Place) -> PointRow:
    return point._replace(
        lon=place.lon, lat=place.lat, chainage_km=place.chainage_km, offset_m=place.offset_m
    )


def save_correction(caller: Caller, connection: Connection, before: PointRow, after: PointRow) -> PointRow:
    if after == before:
        return before
    replaced = {
        what: [getattr(before, column) for column in columns]
        for what, columns in CORRECTABLE.items()
        if any(getattr(before, column) != getattr(after, column) for column in columns)
    }
    # The first value is the one that the file gave.
    after = next_version(before, after._replace(corrected_from=replaced | (before.corrected_from or {})))
    points.save(connection, [after])
    caller.audit(connection, "correct", "point", after.id, **differences(before, after))
    return after


def next_version(before: PointRow, after: PointRow) -> PointRow:
    asked_on = before.visit_asked_on if after.kind == before.kind else clock.today()
    return after._replace(version=before.version + 1, visit_asked_on=asked_on)


def differences(before: PointRow, after: PointRow) -> dict[str, dict[str, Any]]:
    """For the audit trail."""
    names = [
        name
        for name in ("name", "kind", "kind_wording", "lon", "lat", "attributes", "status", "interval_months")
        if getattr(before, name) != getattr(after, name)
    ]
    return {
        "before": {name: getattr(before, name) for name in names},
        "after": {name: getattr(after, name) for name in names},
    }
