"""What happened on a pipeline since a day: points that became high or ceased to be, verified work, and money."""

from datetime import date, time
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, and_, case, func, select

from geohazard.common import clock
from geohazard.features.register.store.floor_tables import floor_history
from geohazard.features.register.store.inspections import last_day_when
from geohazard.features.register.store.tables import inspections, points, scores
from geohazard.features.remediation.store.work_tables import work_orders

_order = work_orders.c


class Named(NamedTuple):
    points: int
    first: list[tuple[str, str | None, int]]  # code, name and present grade's rank, worst first


class Money(NamedTuple):
    currency: str
    planned: float  # for orders whose deadline fell in the period
    spent: float  # on orders that were finished in it


def became_high(connection: Connection, pipeline_id: int, since: date, most: int) -> Named:
    return _named(connection, pipeline_id, most, scores.c.grade_rank == 0, scores.c.high_since >= since)


def no_longer_high(connection: Connection, pipeline_id: int, since: date, most: int) -> Named:
    """Those that were high when the period began, by their last inspection or by a floor."""
    visit = inspections.c
    last_scored_on = last_day_when(
        lambda of: and_(of.c.status == "accepted", of.c.p_r.is_not(None), of.c.inspected_on < since)
    )
    was_high = select(visit.id).where(
        visit.point_id == points.c.id,
        visit.inspected_on >= func.coalesce(last_scored_on, date.min),
        visit.inspected_on < since,
        visit.grade == "high",
        visit.status == "accepted",
    )
    by_answers = and_(scores.c.inspected_on >= since, was_high.exists())
    floor = floor_history.c
    by_floor = select(floor.point_id).where(
        floor.grade == "high", floor.observed_on < since, floor.ended_at >= clock.moment_on(since, time.min)
    )
    return _named(
        connection, pipeline_id, most, scores.c.grade_rank > 0, by_answers | points.c.id.in_(by_floor)
    )


def work_verified(connection: Connection, pipeline_id: int, since: date, most: int) -> Named:
    verified = select(_order.point_id).join(inspections, inspections.c.id == _order.inspection_id)
    verified = verified.where(_order.state == "verified", inspections.c.inspected_on >= since)
    return _named(connection, pipeline_id, most, points.c.id.in_(verified))


def money(connection: Connection, pipeline_id: int, since: date, today: date) -> list[Money]:
    was_planned = _order.deadline.between(since, today) & _order.state.not_in(("proposed", "cancelled"))
    sums = (
        func.coalesce(func.sum(case((holds, cost))), 0.0)
        for holds, cost in ((was_planned, _order.planned_cost), (_order.done_on >= since, _order.actual_cost))
    )
    query = select(_order.currency, *sums).where(_order.pipeline_id == pipeline_id).group_by(_order.currency)
    return [Money(*row) for row in connection.execute(query.order_by(_order.currency)) if row[1] or row[2]]


def _named(connection: Connection, pipeline_id: int, most: int, *conditions: ColumnElement[bool]) -> Named:
    query = select(points.c.code, points.c.name, scores.c.grade_rank, func.count().over())
    query = query.join_from(scores, points).where(scores.c.pipeline_id == pipeline_id, *conditions)
    rows = connection.execute(
        query.order_by(scores.c.grade_rank, scores.c.minus_risk, points.c.id).limit(most)
    ).all()
    return Named(rows[0][3] if rows else 0, [(code, name, rank) for code, name, rank, _ in rows])
