"""Checks of strain and span, and stress reliefs. Whoever changes them holds the point's lock."""

from collections.abc import Collection
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, Text, cast, insert, select, update

from geohazard.features.integrity.store.tables import pipe_checks, stress_reliefs
from geohazard.features.register.store.tables import inspections, points
from geohazard.store.precompiled import Keyed

_STANDING = Keyed(
    select(pipe_checks).where(pipe_checks.c.withdrawn_at.is_(None)).order_by(pipe_checks.c.id),
    pipe_checks.c.point_id,
)
_RELIEFS = Keyed(
    select(stress_reliefs)
    .where(stress_reliefs.c.withdrawn_at.is_(None))
    .order_by(stress_reliefs.c.relieved_on),
    stress_reliefs.c.point_id,
)


class CheckRow(NamedTuple):
    id: int
    point_id: int
    sort: str
    name: str | None
    holds_on: date
    author: str
    created_at: datetime
    inputs: dict[str, Any]
    results: dict[str, Any]
    withdrawn_at: datetime | None
    withdrawn_because: str | None


class ReliefRow(NamedTuple):
    id: int
    point_id: int
    relieved_on: date
    note: str
    author: str
    withdrawn_at: datetime | None


def add(connection: Connection, **values: Any) -> int:
    return int(
        connection.execute(insert(pipe_checks).values(values).returning(pipe_checks.c.id)).scalar_one()
    )


def by_id(connection: Connection, check_id: int) -> CheckRow | None:
    row = connection.execute(select(pipe_checks).where(pipe_checks.c.id == check_id)).first()
    return CheckRow(*row) if row else None


def standing(connection: Connection, point_ids: Collection[int]) -> list[CheckRow]:
    """Oldest first."""
    return [CheckRow(*row) for row in _STANDING.run(connection, point_ids)]


def withdrawn(connection: Connection, point_id: int) -> list[CheckRow]:
    chosen = pipe_checks.c.point_id == point_id, pipe_checks.c.withdrawn_at.is_not(None)
    return [CheckRow(*row) for row in connection.execute(select(pipe_checks).where(*chosen).order_by("id"))]


def withdraw(connection: Connection, check_id: int, at: datetime, reason: str) -> bool:
    chosen = update(pipe_checks).where(pipe_checks.c.id == check_id, pipe_checks.c.withdrawn_at.is_(None))
    return connection.execute(chosen.values(withdrawn_at=at, withdrawn_because=reason)).rowcount > 0


def checked_point_ids(connection: Connection) -> set[int]:
    return set(connection.scalars(select(pipe_checks.c.point_id).where(pipe_checks.c.withdrawn_at.is_(None))))


def relieved_point_ids(connection: Connection) -> set[int]:
    return set(
        connection.scalars(select(stress_reliefs.c.point_id).where(stress_reliefs.c.withdrawn_at.is_(None)))
    )


def spanned_point_ids(connection: Connection, pipeline_id: int) -> set[int]:
    """The points at which an inspection may have measured a span."""
    sent = (
        inspections.c.uuid.is_not(None),
        cast(inspections.c.submission, Text).contains('"span_m"', autoescape=True),
    )
    query = select(inspections.c.point_id).join(points).where(points.c.pipeline_id == pipeline_id, *sent)
    return set(connection.scalars(query))


def reliefs(connection: Connection, point_ids: Collection[int]) -> list[ReliefRow]:
    """Those that stand, oldest first."""
    return [ReliefRow(*row) for row in _RELIEFS.run(connection, point_ids)]


def reliefs_noted(connection: Connection, note: str) -> list[ReliefRow]:
    chosen = stress_reliefs.c.note == note, stress_reliefs.c.withdrawn_at.is_(None)
    return [ReliefRow(*row) for row in connection.execute(select(stress_reliefs).where(*chosen))]


def add_relief(connection: Connection, **values: Any) -> None:
    connection.execute(insert(stress_reliefs).values(values))


def withdraw_relief(connection: Connection, relief_id: int, at: datetime) -> None:
    connection.execute(update(stress_reliefs).where(stress_reliefs.c.id == relief_id).values(withdrawn_at=at))
