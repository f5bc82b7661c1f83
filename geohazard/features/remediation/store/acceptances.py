"""Decisions to live with a point's risk for a time."""

from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, and_, insert, select, update

from geohazard.features.register.store.tables import scores
from geohazard.features.remediation.store.work_tables import acceptances


class AcceptanceRow(NamedTuple):
    id: int
    point_id: int
    grade_rank: int
    reason: str
    expires_on: date
    author: str
    at: datetime
    withdrawn_at: datetime | None
    holds: bool


def holding(today: date) -> ColumnElement[bool]:
    """Joins `scores` to the acceptance that has not expired, been withdrawn, or been outgrown."""
    return and_(
        acceptances.c.point_id == scores.c.point_id,
        acceptances.c.withdrawn_at.is_(None),
        acceptances.c.expires_on >= today,
        acceptances.c.grade_rank <= scores.c.grade_rank,
        scores.c.p_r.is_not(None),
    )


def of_point(connection: Connection, point_id: int, today: date) -> list[AcceptanceRow]:
    """Newest first."""
    query = select(acceptances, scores.c.point_id.is_not(None)).outerjoin(scores, holding(today))
    query = query.where(acceptances.c.point_id == point_id).order_by(acceptances.c.id.desc())
    return [AcceptanceRow(*row) for row in connection.execute(query)]


def add(connection: Connection, **values: Any) -> None:
    connection.execute(insert(acceptances).values(**values))


def withdraw(connection: Connection, point_id: int, at: datetime) -> bool:
    standing = acceptances.c.point_id == point_id, acceptances.c.withdrawn_at.is_(None)
    return connection.execute(update(acceptances).where(*standing).values(withdrawn_at=at)).rowcount > 0
