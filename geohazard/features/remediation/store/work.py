"""Work orders and their comments. An order is changed only while its point is locked."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, insert, select, update

from geohazard.features.register.store import changes
from geohazard.features.register.store.tables import inspections
from geohazard.features.remediation.store.work_tables import work_comments, work_orders
from geohazard.store.dialects import among
from geohazard.store.precompiled import Keyed

SUBJECT = "work_order"  # in the audit trail, and for attachments
_OF_POINTS = Keyed(select(work_orders).order_by(work_orders.c.id), work_orders.c.point_id)


class OrderRow(NamedTuple):
    id: int
    point_id: int
    pipeline_id: int
    plan_id: int | None
    option_key: str | None
    label: dict[str, str]
    is_monitoring: bool
    description: str | None
    state: str
    owner: str | None
    deadline: date | None
    planned_cost: float | None
    actual_cost: float | None
    assessed_on: date | None
    p_r_before: float | None
    e_before: float | None
    grade_before: str
    p_r_forecast: float | None
    e_forecast: float | None
    grade_forecast: str | None
    catalogue_version: int
    standard_version: int
    opened_by: str
    opened_at: datetime
    started_on: date | None
    done_on: date | None
    marked_done_at: datetime | None
    inspection_id: int | None
    version: int
    currency: str
    mends: list[str] | None
    external_id: str | None
    request: dict[str, Any] | None


class CommentRow(NamedTuple):
    id: int
    order_id: int
    author: str
    at: datetime
    text: str


def by_id(connection: Connection, order_id: int) -> OrderRow | None:
    row = connection.execute(select(work_orders).where(work_orders.c.id == order_id)).first()
    return OrderRow(*row) if row else None


def of_points(connection: Connection, point_ids: Collection[int], states: Collection[str]) -> list[OrderRow]:
    orders = map(OrderRow._make, _OF_POINTS.run(connection, point_ids))
    return [order for order in orders if order.state in states]


def add(connection: Connection, orders: Sequence[Mapping[str, Any]]) -> list[int]:
    if not orders:
        return []
    statement = insert(work_orders).returning(work_orders.c.id, sort_by_parameter_order=True)
    ids = list(connection.scalars(statement, [{**order, "version": 1} for order in orders]))
    _note(connection, ids)
    return ids


def change(connection: Connection, order_id: int, **values: Any) -> None:
    connection.execute(
        update(work_orders)
        .where(work_orders.c.id == order_id)
        .values(version=work_orders.c.version + 1, **values)
    )
    _note(connection, [order_id])


def _note(connection: Connection, order_ids: Sequence[int]) -> None:
    changes.note(connection, changes.WORK_ORDER, order_ids)


def by_external_id(connection: Connection, pipeline_id: int, external_id: str) -> OrderRow | None:
    named = work_orders.c.pipeline_id == pipeline_id, work_orders.c.external_id == external_id
    row = connection.execute(select(work_orders).where(*named)).first()
    return OrderRow(*row) if row else None


def days_inspected(connection: Connection, inspection_ids: Collection[int]) -> dict[int | None, date | None]:
    query = select(inspections.c.id, inspections.c.inspected_on)
    found = connection.execute(query.where(among(connection, inspections.c.id, inspection_ids)))
    return {row.id: row.inspected_on for row in found}


def comments_of(connection: Connection, order_id: int) -> list[CommentRow]:
    query = select(work_comments).where(work_comments.c.order_id == order_id).order_by(work_comments.c.id)
    return [CommentRow(*row) for row in connection.execute(query)]


def add_comment(connection: Connection, order_id: int, author: str, at: datetime, text: str) -> None:
    connection.execute(insert(work_comments).values(order_id=order_id, author=author, at=at, text=text))
