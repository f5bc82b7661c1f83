"""What the pages about work show."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.points import points
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.register.store.rows import InspectionRow
from geohazard.features.remediation.model.work import OPEN, steps_from
from geohazard.features.remediation.services import work_orders, work_roles
from geohazard.features.remediation.store import acceptances, work, work_lists
from geohazard.features.remediation.store.acceptances import AcceptanceRow, AcceptedRisk
from geohazard.features.remediation.store.work import SUBJECT, CommentRow, OrderRow
from geohazard.features.remediation.store.work_lists import FlaggedPoint, ListedOrder, WorkFilter
from geohazard.store import audit, pipeline_limits
from geohazard.store.audit import AuditRow

PAGE_ROWS = 50


class OrderCard(NamedTuple):
    order: OrderRow
    point_card: PointCard
    verifying: InspectionRow | None
    comments: list[CommentRow]
    history: Sequence[AuditRow]  # newest first
    steps: list[str]  # those that the caller may take now
    may_edit: bool


class PointWork(NamedTuple):
    orders: list[ListedOrder]
    acceptances: list[AcceptanceRow]  # newest first
    allowed: set[str]

    @property
    def is_in_hand(self) -> bool:
        mitigating = any(each.order.state in OPEN and not each.order.is_monitoring for each in self.orders)
        return mitigating or any(each.holds for each in self.acceptances)


def show_order(caller: Caller, order_id: int) -> OrderCard:
    with caller.store.read() as connection:
        order = work_orders.with_id(caller, connection, order_id)
        comments = work.comments_of(connection, order_id)
        history = audit.history(connection, SUBJECT, order_id)
        allowed = work_roles.allowed(caller, connection)
    card = points.show_point(caller, order.point_id)
    verifying = next(
        (inspection for inspection in card.inspections if inspection.id == order.inspection_id), None
    )
    steps = [step for step in steps_from(order.state) if step in allowed]
    return OrderCard(order, card, verifying, comments, history, steps, "edit" in allowed)


def work_of_point(caller: Caller, connection: Connection, point_id: int) -> PointWork:
    orders = work_orders.of_point(connection, point_id)
    accepted = acceptances.of_point(connection, point_id, clock.today())
    return PointWork(orders, accepted, work_roles.allowed(caller, connection))


def list_orders(caller: Caller, wanted: WorkFilter, page: int | None = 1) -> list[ListedOrder]:
    """Like the lists below: one page, and one row more if another page follows. With None, every row."""
    with caller.store.read() as connection:
        wanted = replace(wanted, pipeline_ids=pipelines.visible_ids(caller, connection, wanted.pipeline_ids))
        return work_lists.orders(connection, wanted, clock.today(), *(_window(page) if page else (None, 0)))


def list_unattended(
    caller: Caller, pipeline_ids: Collection[int] | None = None, page: int = 1
) -> list[FlaggedPoint]:
    with caller.store.read() as connection:
        seen = pipelines.visible_ids(caller, connection, pipeline_ids)
        return work_lists.unattended(connection, seen, clock.today(), *_window(page))


def list_accepted(
    caller: Caller, pipeline_ids: Collection[int] | None = None, page: int = 1
) -> list[AcceptedRisk]:
    with caller.store.read() as connection:
        seen = pipelines.visible_ids(caller, connection, pipeline_ids)
        return acceptances.listed(connection, seen, clock.today(), *_window(page))


def _window(page: int) -> tuple[int, int]:
    return PAGE_ROWS + 1, (page - 1) * PAGE_ROWS


def suggest_owners(caller: Caller, pipeline_id: int) -> list[str]:
    with caller.store.read() as connection:
        if not caller.can("inspector") or not pipelines.sees(caller, connection, pipeline_id):
            return []
        return list(pipeline_limits.inspectors_of(connection, pipeline_id).values())


def orders_to_approve(caller: Caller) -> int:
    with caller.store.read() as connection:
        seen = [each.id for each in pipelines.visible(caller, connection)]
        return work_lists.count_proposed(connection, seen)
