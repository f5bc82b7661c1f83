"""Events."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, or_, select, update

from geohazard.features.events.store.event_tables import event_points, events
from geohazard.features.register.model.selection import Box
from geohazard.store import bulk
from geohazard.store.dialects import among

SUBJECT = "event"
# A quiet event reaches no point.
State = Literal["quiet", "open", "history", "closed", "withdrawn"]


class EventRow(NamedTuple):
    id: int
    kind: str
    source_id: str | None
    cause: str
    name: str | None
    occurred_at: datetime | None
    first_day: date
    last_day: date
    reach: dict[str, Any] | None
    pipeline_id: int | None
    kinds_left_out: list[str]
    details: dict[str, Any]
    west: float | None
    south: float | None
    east: float | None
    north: float | None
    state: State
    due_on: date
    deadline: datetime
    deadline_moved: bool
    recorded_by: str
    recorded_at: datetime
    closed_by: str | None = None
    closed_at: datetime | None = None
    closing_note: str | None = None
    version: int = 1
    extended_at: datetime | None = None
    former_assignees: dict[str, int] | None = None
    later_revisions: list[dict[str, Any]] | None = None


def _where(connection: Connection, *conditions: ColumnElement[bool], lock: bool = False) -> list[EventRow]:
    query = select(events).where(*conditions).order_by(events.c.id)
    rows = connection.execute(query.with_for_update(key_share=True) if lock else query)
    return list(map(EventRow._make, rows))


def by_ids(connection: Connection, ids: Collection[int], *, lock: bool = False) -> list[EventRow]:
    return _where(connection, among(connection, events.c.id, ids), lock=lock) if ids else []


def by_sources(connection: Connection, kind: str, source_ids: Collection[str]) -> dict[str, EventRow]:
    return {
        event.source_id or "": event
        for some in bulk.in_chunks(source_ids)
        for event in _where(connection, events.c.kind == kind, among(connection, events.c.source_id, some))
    }


def near(connection: Connection, box: Box, pipeline_ids: Collection[int]) -> list[EventRow]:
    """Those that could take in a point of this box, which does not cross 180°."""
    c = events.c
    return _where(
        connection,
        c.state.in_(["quiet", "open", "history"]),
        or_(c.pipeline_id.is_(None), c.pipeline_id.in_(pipeline_ids)),
        (c.south <= box.north) & (c.north >= box.south),
        or_(c.west > c.east, (c.west <= box.east) & (c.east >= box.west)),
    )


def declared_on(connection: Connection, pipeline_id: int) -> list[EventRow]:
    """Locked. Those of the pipeline that were declared by hand, and are not closed."""
    c = events.c
    return _where(
        connection, c.pipeline_id == pipeline_id, c.kind == "declared", c.state != "closed", lock=True
    )


def affecting(
    connection: Connection,
    pipeline_ids: Collection[int],
    states: Collection[str],
    kind: str | None = None,
    limit: int | None = None,
    offset: int = 0,
) -> list[EventRow]:
    """Open ones first, then the latest."""
    reaches = select(event_points.c.point_id).where(
        event_points.c.event_id == events.c.id, event_points.c.pipeline_id.in_(pipeline_ids)
    )
    # Release 0.1.0 kept no points of a withdrawn event.
    was_there = (events.c.state == "withdrawn") & events.c.pipeline_id.in_(pipeline_ids)
    is_listed = reaches.exists() | was_there if "withdrawn" in states else reaches.exists()
    query = select(events).where(events.c.state.in_(states), is_listed)
    if kind:
        query = query.where(events.c.kind == kind)
    query = query.order_by(events.c.state != "open", events.c.first_day.desc(), events.c.id.desc())
    return list(map(EventRow._make, connection.execute(query.limit(limit).offset(offset))))


def pipelines_reached(connection: Connection, event_id: int) -> set[int]:
    query = select(event_points.c.pipeline_id).where(event_points.c.event_id == event_id).distinct()
    return set(connection.scalars(query))


def next_ids(connection: Connection, count: int) -> Sequence[int]:
    return bulk.next_ids(connection, events, count)


def add(connection: Connection, rows: Sequence[EventRow]) -> None:
    bulk.insert(connection, events, rows)


def save(connection: Connection, event: EventRow) -> None:
    values = {name: value for name, value in event._asdict().items() if name != "id"}
    connection.execute(update(events).where(events.c.id == event.id).values(values))
