"""Finding accepted inspections that are dated in the future."""

from datetime import date, datetime
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from geohazard.features.register.store.tables import inspections, points


class FutureVisit(NamedTuple):
    id: int
    point_id: int
    pipeline_id: int
    code: str
    inspected_on: date


def after(connection: Connection, day: date) -> list[FutureVisit]:
    visit = inspections.c
    query = select(visit.id, visit.point_id, points.c.pipeline_id, points.c.code, visit.inspected_on)
    query = query.join_from(inspections, points, points.c.id == visit.point_id)
    rows = connection.execute(query.where(visit.status == "accepted", visit.inspected_on > day))
    return sorted(map(FutureVisit._make, rows))


def count_accepted(connection: Connection) -> int:
    return connection.scalar(select(func.count()).where(inspections.c.status == "accepted")) or 0


def last_arrival(connection: Connection) -> datetime | None:
    newest_first = select(inspections.c.received_at).order_by(inspections.c.id.desc())
    at: datetime | None = connection.scalar(newest_first.limit(1))
    return at
