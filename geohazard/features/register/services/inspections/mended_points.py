"""A new point whose visit was returned takes the position, name and kind of the mended visit."""

from typing import Any

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import linear_referencing
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.register.model.submission import Submission
from geohazard.features.register.services.points import points
from geohazard.features.register.store import inspections
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.store import audit


def correct_if_mended(
    caller: Caller, connection: Connection, catalogue: Catalogue, pipeline_id: int, sent: Submission
) -> None:
    """Only what the inspector changed is taken, so a planner's own corrections stay. The caller scores it."""
    if sent.lon is None or sent.lat is None:
        return
    point = point_table.by_codes(connection, pipeline_id, [sent.code]).get(sent.code)
    if point is None or not _returned_placing(caller, connection, point):
        return
    route = linear_referencing.held_route_of(caller.store, connection, pipeline_id)  # before the point's lock
    before = after = points.with_id(caller, connection, point.id, lock=True)
    if not (returned := _returned_placing(caller, connection, before)):
        return
    if (sent.lon, sent.lat) != (returned["lon"], returned["lat"]):
        after = points.moved(after, linear_referencing.place(route, Position(sent.lon, sent.lat)))
    if sent.name != returned.get("name"):
        after = after._replace(name=sent.name or None)
    if sent.kind and sent.kind != returned.get("kind"):
        after = after._replace(kind=sent.kind if sent.kind in catalogue.kinds_by_id else UNCLASSIFIED)
    points.save_correction(caller, connection, before, after)


def _returned_placing(caller: Caller, connection: Connection, point: PointRow) -> dict[str, Any] | None:
    """What the caller last sent and had returned, if they added the point and nobody has confirmed it."""
    history = inspections.of_points(connection, [point.id])[point.id]
    placings = [
        visit.submission
        for visit in history
        if visit.status == "returned"
        and visit.author == caller.name
        and {"lon", "lat"} <= set(visit.submission or {})
    ]
    if not placings or point.retired_at or any(visit.status == "accepted" for visit in history):
        return None
    changes = audit.history(connection, "point", point.id)
    is_theirs = any(change.action == "add" and change.actor == caller.name for change in changes)
    return placings[-1] if is_theirs else None
