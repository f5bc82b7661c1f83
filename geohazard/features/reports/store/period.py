"""What happened on a pipeline in a period: points that became high or ceased to be, verified work, and money."""

from datetime import date, time, timedelta
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, and_, case, func, or_, select, union

from geohazard.common import clock
from geohazard.features.register.model.floors import RED_FLAG
from geohazard.features.register.store.floor_tables import floor_history
from geohazard.features.register.store.inspections import last_day_when
from geohazard.features.register.store.tables import inspections, points, scores
from geohazard.features.remediation.store.work_tables import work_orders
from geohazard.features.reports.store.census import Census
from geohazard.store.subqueries import one_of

_order = work_orders.c


class Period(NamedTuple):
    """Both days are included."""

    since: date
    until: date
    is_past: bool  # it ended before today


class Named(NamedTuple):
    points: int
    first: list[tuple[str, str | None, int]]  # code, name and present grade's rank, worst first


class Money(NamedTuple):
    currency: str
    planned: float  # for orders whose deadline fell in the period
    spent: float  # on orders that were finished in it


def became_high(
    connection: Connection, pipeline_id: int, period: Period, most: int, census: Census | None = None
) -> Named:
    still_high = and_(scores.c.grade_rank == 0, scores.c.high_since >= period.since)
    if period.is_past:
        lasting = and_(still_high, scores.c.high_since <= period.until)
        passing = and_(_was_high(period.until + timedelta(1)), ~_was_high(period.since))
        return _named(connection, pipeline_id, most, lasting | passing)
    count = census.high_since(period.since) if census else None
    return _named(connection, pipeline_id, most, still_high, count=count)


def no_longer_high(
    connection: Connection, pipeline_id: int, period: Period, most: int, census: Census | None = None
) -> Named:
    """Those that were high when the period began, and not at its end."""
    since = period.since
    if period.is_past:
        return _named(
            connection, pipeline_id, most, _was_high(since), ~_was_high(period.until + timedelta(1))
        )
    floored = _on_high_floor(since)
    among = select(union(census.may_have_been_high(since), floored).subquery().c[0]) if census else None
    was_high = and_(scores.c.inspected_on >= since, _found_high(since)) | points.c.id.in_(floored)
    return _named(connection, pipeline_id, most, scores.c.grade_rank + 0 > 0, was_high, among=among)


def _was_high(day: date) -> ColumnElement[bool]:
    """As that day began. A point that was lowered, or scored under newer rules, needs a later visit to count."""
    ever_since = func.coalesce(scores.c.high_since, date.max) < day
    by_answers = and_(func.coalesce(scores.c.inspected_on, date.min) >= day, _found_high(day))
    return or_(ever_since, by_answers, points.c.id.in_(_on_high_floor(day)))


def _found_high(day: date) -> ColumnElement[bool]:
    """By its last inspection before that day."""
    visit = inspections.c
    last_scored_on = last_day_when(
        lambda of: and_(of.c.status == "accepted", of.c.p_r.is_not(None), of.c.inspected_on < day)
    )
    found = select(visit.id).where(
        visit.point_id == points.c.id,
        visit.inspected_on >= func.coalesce(last_scored_on, date.min),
        visit.inspected_on < day,
        visit.grade == "high",
        visit.status == "accepted",
    )
    return found.exists()


def _on_high_floor(day: date) -> Select[int]:
    floor, visit = floor_history.c, inspections.alias().c
    had_not_ended = or_(floor.ended_at.is_(None), floor.ended_at >= clock.moment_on(day, time.min))
    # A red flag's row ends when the visit that cleared it arrives, which may be long after that visit.
    cleared = select(visit.id).where(
        visit.point_id == floor.point_id,
        visit.inspected_on > floor.observed_on,
        visit.inspected_on < day,
        visit.status == "accepted",
        visit.p_r.is_not(None),
        ~visit.provisional,
        visit.grade != "high",
    )
    held = or_(floor.cause != RED_FLAG, ~cleared.exists())
    return select(floor.point_id).where(floor.grade == "high", floor.observed_on < day, had_not_ended, held)


def work_verified(connection: Connection, pipeline_id: int, period: Period, most: int) -> Named:
    day = select(inspections.c.inspected_on).where(inspections.c.id == _order.inspection_id).scalar_subquery()
    verified = select(_order.point_id).where(_order.state == "verified", _lies_in(day, period))
    return _named(connection, pipeline_id, most, among=verified)


def money(connection: Connection, pipeline_id: int, period: Period) -> list[Money]:
    is_due = _order.deadline.between(period.since, period.until)
    was_planned = is_due & _order.state.not_in(("proposed", "cancelled"))
    sums = (
        func.coalesce(func.sum(case((holds, cost))), 0.0)
        for holds, cost in (
            (was_planned, _order.planned_cost),
            (_lies_in(_order.done_on, period), _order.actual_cost),
        )
    )
    query = select(_order.currency, *sums).where(_order.pipeline_id == pipeline_id).group_by(_order.currency)
    return [Money(*row) for row in connection.execute(query.order_by(_order.currency)) if row[1] or row[2]]


def _lies_in(day: ColumnElement[date], period: Period) -> ColumnElement[bool]:
    """A site further east may already have tomorrow."""
    return day.between(period.since, period.until if period.is_past else date.max)


def _named(
    connection: Connection,
    pipeline_id: int,
    most: int,
    *conditions: ColumnElement[bool],
    among: Select[Any] | None = None,
    count: int | None = None,
) -> Named:
    """`among` gives the few ids that can meet the conditions. With a known `count`, it stops at the last name."""
    if count == 0:
        return Named(0, [])
    query = (
        select(points.c.code, points.c.name, scores.c.grade_rank).join_from(scores, points).where(*conditions)
    )
    if among is None:
        query = query.where(scores.c.pipeline_id == pipeline_id)
    else:
        query = query.where(one_of(scores.c.point_id, among), scores.c.pipeline_id + 0 == pipeline_id)
    if count is None:
        query = query.add_columns(func.count().over())
    rows = connection.execute(
        query.order_by(scores.c.grade_rank, scores.c.minus_risk, points.c.id).limit(most)
    ).all()
    return Named(count or (rows[0][-1] if rows else 0), [row[:3] for row in rows])
