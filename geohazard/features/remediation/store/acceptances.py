"""Decisions to live with a point's risk for a time."""

from collections.abc import Collection
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, and_, insert, or_, select, update

from geohazard.features.register.store.tables import points, scores
from geohazard.features.remediation.store.work_tables import acceptances
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.store import bulk
from geohazard.store.subqueries import one_of

ROUNDING = 1e-9  # of P_R × E

_acceptance = acceptances.c


class AcceptanceRow(NamedTuple):
    id: int
    point_id: int
    grade_rank: int
    reason: str
    expires_on: date
    author: str
    at: datetime
    withdrawn_at: datetime | None
    p_r: float
    e: float
    user_id: int | None
    confirmer: str | None
    confirmed_at: datetime | None
    ending: str | None
    ended_by: str | None
    stands: bool  # it has not ended, expired or been outgrown

    @property
    def grade(self) -> str:
        return GRADE_ORDER[self.grade_rank]

    @property
    def is_unconfirmed(self) -> bool:
        return self.grade_rank == 0 and self.confirmed_at is None

    @property
    def holds(self) -> bool:
        return self.stands and not self.is_unconfirmed


class AcceptedRisk(NamedTuple):
    id: int  # the point's, like all but the last field
    pipeline_id: int
    code: str
    name: str | None
    chainage_km: float | None
    provisional: bool
    acceptance: AcceptanceRow


def standing(today: date) -> ColumnElement[bool]:
    """Joins `scores` to the acceptance that has not ended, expired or been outgrown, confirmed or not."""
    return and_(
        _acceptance.point_id == scores.c.point_id,
        _acceptance.withdrawn_at.is_(None),
        _acceptance.expires_on >= today,
        _acceptance.grade_rank == scores.c.grade_rank,
        scores.c.p_r * scores.c.e <= _acceptance.p_r * _acceptance.e + ROUNDING,
    )


def holding(today: date) -> ColumnElement[bool]:
    return and_(standing(today), or_(_acceptance.grade_rank > 0, _acceptance.confirmed_at.is_not(None)))


def not_withdrawn() -> Select[int]:
    """Their points, for a query to start from in place of a whole pipeline's."""
    each = acceptances.alias().c
    return select(each.point_id).where(each.withdrawn_at.is_(None))


def of_point(connection: Connection, point_id: int, today: date) -> list[AcceptanceRow]:
    """Newest first."""
    return _rows(connection, today, _acceptance.point_id == point_id)


def not_ended(connection: Connection, point_ids: Collection[int], today: date) -> list[AcceptanceRow]:
    return [
        row
        for some in bulk.in_chunks(point_ids)
        for row in _rows(
            connection, today, _acceptance.point_id.in_(some), _acceptance.withdrawn_at.is_(None)
        )
    ]


def points_to_settle(connection: Connection, today: date) -> set[int]:
    """Those whose acceptance no longer stands, and is not yet marked as ended."""
    rows = _rows(connection, today, _acceptance.withdrawn_at.is_(None), scores.c.point_id.is_(None))
    return {row.point_id for row in rows}


def _rows(connection: Connection, today: date, *wanted: ColumnElement[bool]) -> list[AcceptanceRow]:
    query = select(acceptances, scores.c.point_id.is_not(None)).outerjoin(scores, standing(today))
    return [
        AcceptanceRow(*row)
        for row in connection.execute(query.where(*wanted).order_by(_acceptance.id.desc()))
    ]


def listed(
    connection: Connection, pipeline_ids: Collection[int], today: date, limit: int | None, offset: int = 0
) -> list[AcceptedRisk]:
    """Those that stand, confirmed or not. The worst grade comes first, and in it the first to expire."""
    place = points.c.id, points.c.pipeline_id, points.c.code, points.c.name, points.c.chainage_km
    query = (
        select(*place, scores.c.provisional, acceptances)
        .join_from(acceptances, scores, standing(today))
        .join(points, points.c.id == _acceptance.point_id)
        .where(one_of(scores.c.point_id, not_withdrawn()), (scores.c.pipeline_id + 0).in_(pipeline_ids))
        .order_by(_acceptance.grade_rank, _acceptance.expires_on, points.c.id)
    )
    return [
        AcceptedRisk._make((*row[:6], AcceptanceRow._make((*row[6:], True))))
        for row in connection.execute(query.limit(limit).offset(offset))
    ]


def add(connection: Connection, **values: Any) -> None:
    connection.execute(insert(acceptances).values(**values))


def change(connection: Connection, acceptance_id: int, **values: Any) -> None:
    connection.execute(update(acceptances).where(_acceptance.id == acceptance_id).values(**values))
