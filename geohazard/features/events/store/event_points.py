"""Writing the points of a call-out, a whole call-out at a time."""

from collections.abc import Collection, Sequence
from datetime import timedelta
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection, bindparam, delete, func, insert, literal, or_, select, update

from geohazard.features.events.store.event_tables import event_points, events
from geohazard.features.events.store.events import EventRow
from geohazard.features.register.model.selection import Box
from geohazard.features.register.store.spatial import point_within
from geohazard.features.register.store.tables import inspections, points, scores
from geohazard.store.bulk import in_chunks
from geohazard.store.columns import Id
from geohazard.store.dialects import among, is_postgis
from geohazard.store.precompiled import Keyed

_WORTH_ANALYSING_ROWS = 5000
# A pending point is cleared by a visit that waits for review. A retired one counts for nothing.
PointState = Literal["waiting", "pending", "visited", "retired"]
_called = event_points.c
# The concatenation keeps the planner on the point's index.
_IS_OPEN = events.c.state.concat("") == "open"


class Called(NamedTuple):
    event_id: int
    point_id: int
    state: PointState
    assignee_id: int | None
    inspection_id: int | None
    rank_before: int
    p_r_before: float | None


def extent(connection: Connection) -> Box | None:
    """A box round every point."""
    ends = func.min(points.c.lon), func.min(points.c.lat), func.max(points.c.lon), func.max(points.c.lat)
    found = connection.execute(select(*ends)).one()
    return None if found[0] is None else Box(*found)


def candidates(
    connection: Connection, event: EventRow, box: Box | None, ends_km: tuple[float, float] | None
) -> Sequence[Any]:
    """Id, lon, lat and chainage of the points in service that the event may reach."""
    query = select(points.c.id, points.c.lon, points.c.lat, points.c.chainage_km)
    query = query.where(points.c.retired_at.is_(None), points.c.status != "screened_out")
    if event.kinds_left_out:
        query = query.where(points.c.kind.not_in(event.kinds_left_out))
    if event.pipeline_id is not None:
        query = query.where(points.c.pipeline_id == event.pipeline_id)
    if box:
        query = query.where(point_within(connection, box))
    if ends_km:
        query = query.where(points.c.chainage_km.between(*ends_km))
    return connection.execute(query).all()


def states(connection: Connection, event_id: int, only: Collection[int] | None = None) -> dict[int, str]:
    query = select(_called.point_id, _called.state).where(_called.event_id == event_id)
    if only is not None:
        query = query.where(among(connection, _called.point_id, only))
    return {row[0]: row[1] for row in connection.execute(query)}


def waiting(connection: Connection, event_id: int, only: Collection[int] | None = None) -> set[int]:
    query = select(_called.point_id).where(_called.event_id == event_id, _called.state == "waiting")
    if only is not None:
        query = query.where(among(connection, _called.point_id, only))
    return set(connection.scalars(query).all())


def lock_points(connection: Connection, point_ids: Collection[int]) -> None:
    if is_postgis(connection) and point_ids:
        query = select(points.c.id).where(among(connection, points.c.id, point_ids)).order_by(points.c.id)
        connection.execute(query.with_for_update(key_share=True))


def add(connection: Connection, event_id: int, point_ids: Collection[int]) -> None:
    values = {
        "event_id": literal(event_id, Id),
        "point_id": scores.c.point_id,
        "pipeline_id": scores.c.pipeline_id,
        "state": literal("waiting"),
        "rank_before": scores.c.grade_rank,
        "p_r_before": scores.c.p_r,
    }
    for some in in_chunks(point_ids):
        rows = select(*values.values()).where(among(connection, scores.c.point_id, some))
        connection.execute(insert(event_points).from_select(list(values), rows))
    if len(point_ids) > _WORTH_ANALYSING_ROWS and is_postgis(connection):
        connection.exec_driver_sql("ANALYZE (SKIP_LOCKED) event_points")


def remove(connection: Connection, event_id: int, point_ids: Collection[int]) -> None:
    for some in in_chunks(point_ids):
        chosen = _called.event_id == event_id, among(connection, _called.point_id, some)
        connection.execute(delete(event_points).where(*chosen))


_IN_OPEN_EVENTS = Keyed(
    select(*(_called[name] for name in Called._fields)).join_from(event_points, events).where(_IS_OPEN),
    _called.point_id,
)


def in_open_events(connection: Connection, point_ids: Collection[int]) -> list[Called]:
    return list(map(Called._make, _IN_OPEN_EVENTS.run(connection, point_ids)))


def perhaps_visited(connection: Connection, event: EventRow) -> set[int]:
    """The event's points that have, or had, a visit late enough to be worth judging."""
    late = or_(
        inspections.c.inspected_on >= event.first_day - timedelta(days=2),
        inspections.c.uuid.is_not(None) & (inspections.c.received_at >= event.recorded_at),
    )
    inspection = select(inspections.c.id).where(inspections.c.point_id == _called.point_id, late).exists()
    query = select(_called.point_id).where(_called.event_id == event.id)
    return set(connection.scalars(query.where(or_(_called.inspection_id.is_not(None), inspection))))


def save(connection: Connection, rows: Sequence[Called]) -> None:
    values = [
        {"event": row.event_id, "point": row.point_id} | dict(zip(Called._fields[2:], row[2:], strict=True))
        for row in rows
    ]
    if values:
        key = _called.event_id == bindparam("event"), _called.point_id == bindparam("point")
        connection.execute(update(event_points).where(*key), values)


def assign(connection: Connection, event_id: int, point_ids: Collection[int], user_id: int | None) -> None:
    for some in in_chunks(point_ids):
        chosen = _called.event_id == event_id, among(connection, _called.point_id, some)
        connection.execute(update(event_points).where(*chosen).values(assignee_id=user_id))


def given_by_hand(connection: Connection, event_id: int) -> dict[int, int]:
    """User ids by point."""
    query = select(_called.point_id, _called.assignee_id).where(_called.event_id == event_id)
    return {row[0]: row[1] for row in connection.execute(query.where(_called.assignee_id.is_not(None)))}


def freeze(connection: Connection, event_id: int, assignee: Any) -> None:
    """Keep each point as it is now. `assignee` is an expression on `event_points` and `points`."""
    named = {name: points.c[name] for name in ("code", "name", "kind", "chainage_km")}
    own = update(event_points).where(_called.event_id == event_id)
    connection.execute(own.where(points.c.id == _called.point_id).values(**named, assignee_id=assignee))
    scored = {name: scores.c[name] for name in ("grade_rank", "minus_risk", "p_r")}
    connection.execute(own.where(scores.c.point_id == _called.point_id).values(scored))


def visits_by_event(connection: Connection, point_id: int) -> dict[int, int | None]:
    """The events that reached this point, each with the inspection that cleared it."""
    query = select(_called.event_id, _called.inspection_id).where(_called.point_id == point_id)
    return {row.event_id: row.inspection_id for row in connection.execute(query)}
