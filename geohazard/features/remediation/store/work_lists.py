"""Lists and totals of work, and the points that have none."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, case, func, or_, select, union

from geohazard.features.register.store.tables import inspections, points, scores, tallies
from geohazard.features.register.store.tallies import MATRIX_GRID
from geohazard.features.remediation.model.work import COMMITTED, OPEN, STATES, UNFINISHED
from geohazard.features.remediation.store.acceptances import holding, not_withdrawn
from geohazard.features.remediation.store.work import OrderRow
from geohazard.features.remediation.store.work_tables import acceptances, work_orders
from geohazard.store.dialects import contains
from geohazard.store.subqueries import one_of

_order = work_orders.c


@dataclass(frozen=True)
class WorkFilter:
    pipeline_ids: Collection[int] | None = None
    states: Collection[str] = STATES
    late_only: bool = False
    text: str | None = None  # in the point's code or name, or the owner
    plan_id: int | None = None
    point_id: int | None = None


class ListedOrder(NamedTuple):
    order: OrderRow
    code: str
    name: str | None
    chainage_km: float | None
    is_retired: bool
    verified_on: date | None
    p_r_result: float | None
    e_result: float | None
    grade_result: str | None
    result_is_provisional: bool | None


class FlaggedPoint(NamedTuple):
    """A high point with no work in hand."""

    id: int
    pipeline_id: int
    code: str
    name: str | None
    kind: str
    chainage_km: float | None
    grade_rank: int
    provisional: bool
    high_since: date | None
    mitigate_by: date | None


class StateTotal(NamedTuple):
    state: str
    orders: int
    late: int
    committed: float
    spent: float
    currency: str


class OrderMoney(NamedTuple):
    plan_id: int | None
    state: str
    currency: str
    planned_cost: float | None
    actual_cost: float | None
    deadline: date | None
    opened_at: datetime
    started_on: date | None
    done_on: date | None


def money(
    connection: Connection, pipeline_ids: Collection[int], plan_ids: Collection[int] | None = None
) -> list[OrderMoney]:
    query = select(*(_order[name] for name in OrderMoney._fields)).where(_order.pipeline_id.in_(pipeline_ids))
    rows = connection.execute(query if plan_ids is None else query.where(_order.plan_id.in_(plan_ids)))
    return list(map(OrderMoney._make, rows))


def _late(today: date) -> ColumnElement[bool]:
    return _order.state.in_(UNFINISHED) & (_order.deadline < today)


def orders(
    connection: Connection, wanted: WorkFilter, today: date, limit: int | None = None, offset: int = 0
) -> list[ListedOrder]:
    """Unfinished ones by deadline, then those that wait for a visit, then the closed ones, latest first."""
    place = points.c.code, points.c.name, points.c.chainage_km, points.c.retired_at.is_not(None)
    result = (inspections.c[name] for name in ("inspected_on", "p_r", "e", "grade", "provisional"))
    query = (
        select(work_orders, *place, *result)
        .join_from(work_orders, points, points.c.id == _order.point_id)
        .outerjoin(inspections, inspections.c.id == _order.inspection_id)
        .where(_order.state.in_(wanted.states))
    )
    if wanted.pipeline_ids is not None:
        query = query.where(_order.pipeline_id.in_(wanted.pipeline_ids))
    if wanted.late_only:
        query = query.where(_late(today))
    if wanted.text:
        searched = points.c.code, points.c.name, _order.owner
        query = query.where(or_(*(contains(connection, column, wanted.text) for column in searched)))
    if wanted.plan_id is not None:
        query = query.where(_order.plan_id == wanted.plan_id)
    if wanted.point_id is not None:
        query = query.where(_order.point_id == wanted.point_id)
    unfinished = _order.state.in_(UNFINISHED)
    query = query.order_by(
        case((unfinished, 0), (_order.state == "done", 1), else_=2),
        case((unfinished, _order.deadline)).nulls_last(),
        _order.id.desc(),
    )
    width = len(OrderRow._fields)
    rows = connection.execute(query.limit(limit).offset(offset))
    return [ListedOrder(OrderRow(*row[:width]), *row[width:]) for row in rows]


def totals(connection: Connection, pipeline_ids: Collection[int], today: date) -> list[StateTotal]:
    to_pay = _order.planned_cost - func.coalesce(_order.actual_cost, 0.0)
    query = select(
        _order.state,
        func.count(),
        func.count(case((_late(today), 1))),
        func.sum(case((_order.state.in_(COMMITTED) & (to_pay > 0), to_pay), else_=0.0)),
        func.coalesce(func.sum(_order.actual_cost), 0.0),
        _order.currency,
    )
    query = query.where(_order.pipeline_id.in_(pipeline_ids)).group_by(_order.state, _order.currency)
    return [StateTotal(*row) for row in connection.execute(query)]


def count_proposed(connection: Connection, pipeline_ids: Collection[int]) -> int:
    query = select(func.count()).where(_order.state == "proposed", _order.pipeline_id.in_(pipeline_ids))
    return connection.execute(query).scalar_one()


def _mitigating() -> Select[Any]:
    """Monitoring lowers no risk, so it leaves a point in want of work."""
    return select(_order.point_id).where(_order.state.in_(OPEN), ~_order.is_monitoring)


def points_with_work(connection: Connection, pipeline_id: int) -> list[int]:
    return list(connection.scalars(_mitigating().where(_order.pipeline_id == pipeline_id)))


def _flagged(pipeline_ids: Collection[int]) -> Select[Any]:
    known = points.c.id, points.c.pipeline_id, points.c.code, points.c.name, points.c.kind
    scored = (
        scores.c.chainage_km,
        scores.c.grade_rank,
        scores.c.provisional,
        scores.c.high_since,
        scores.c.mitigate_by,
    )
    return select(*known, *scored).join_from(scores, points).where(scores.c.pipeline_id.in_(pipeline_ids))


def _unattended(pipeline_ids: Collection[int], today: date) -> Select[Any]:
    return _flagged(pipeline_ids).where(
        scores.c.grade_rank == 0,
        ~_mitigating().where(_order.point_id == scores.c.point_id).correlate(scores).exists(),
        ~select(acceptances.c.id).where(holding(today)).correlate(scores).exists(),
    )


def unattended(
    connection: Connection, pipeline_ids: Collection[int], today: date, limit: int, offset: int = 0
) -> list[FlaggedPoint]:
    """High points with neither work nor an acceptance, the longest high first."""
    query = _unattended(pipeline_ids, today).order_by(scores.c.high_since, scores.c.minus_risk, points.c.id)
    return [FlaggedPoint._make(row) for row in connection.execute(query.limit(limit).offset(offset))]


def count_unattended(connection: Connection, pipeline_ids: Collection[int], today: date) -> int:
    """The tally of high points less the few that are attended to, so that it reads no others."""
    high = select(func.coalesce(func.sum(tallies.c.points), 0)).where(
        tallies.c.grid == MATRIX_GRID, tallies.c.pipeline_id.in_(pipeline_ids), tallies.c.grade_rank == 0
    )
    is_accepted = select(acceptances.c.id).where(holding(today)).correlate(scores).exists()
    attended = select(func.count()).where(
        one_of(scores.c.point_id, select(union(_mitigating(), not_withdrawn()).subquery().c.point_id)),
        (scores.c.pipeline_id + 0).in_(pipeline_ids),
        scores.c.grade_rank + 0 == 0,
        scores.c.point_id.in_(_mitigating()) | is_accepted,
    )
    return int(connection.execute(select(high.scalar_subquery() - attended.scalar_subquery())).scalar_one())


def count_past_mitigation(connection: Connection, pipeline_ids: Collection[int], today: date) -> int:
    """High points past their deadline, those accepted as they are aside."""
    query = select(func.count()).where(
        scores.c.pipeline_id.in_(pipeline_ids),
        scores.c.grade_rank == 0,
        scores.c.mitigate_by < today,
        ~select(acceptances.c.id).where(holding(today)).correlate(scores).exists(),
    )
    return connection.execute(query).scalar_one()
