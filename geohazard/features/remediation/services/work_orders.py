"""Opening work orders, and what other parts ask about them. An order never changes a score."""

from collections.abc import Collection, Sequence
from datetime import date
from itertools import starmap
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.money import money_in
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.points import points
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store import scores
from geohazard.features.remediation.model.work import OPEN, STATES
from geohazard.features.remediation.services import work_roles
from geohazard.features.remediation.services.currency import currency_in
from geohazard.features.remediation.services.work_notices import announce
from geohazard.features.remediation.store import acceptances, work, work_lists
from geohazard.features.remediation.store.work import SUBJECT, OrderRow
from geohazard.features.remediation.store.work_lists import ListedOrder, WorkFilter
from geohazard.features.rules.model.catalogue import Text
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict, NotFound, msg
from geohazard.store import audit
from geohazard.store.columns import MAX_ID


class WorkItem(NamedTuple):
    """Work at one point, with the score that it should bring."""

    point_id: int
    option_key: str | None
    label: Text
    cost: float | None
    p_r_after: float | None = None
    e_after: float | None = None
    grade_after: str | None = None
    is_monitoring: bool = False
    mends: tuple[str, ...] = ()
    deadline: date | None = None
    currency: str | None = None  # of `cost`, where it may not be today's


class WorkFigures(NamedTuple):
    by_state: dict[str, int]  # every state, in order
    late: int
    committed: float  # planned for approved and running work, and not yet spent
    spent: float  # actual costs, those of cancelled work included
    high_without_order: int
    # The two sums above are in today's currency. Orders in earlier ones are never added to them.
    committed_by_currency: dict[str, float]
    spent_by_currency: dict[str, float]

    @property
    def committed_text(self) -> str:
        return " + ".join(starmap(money_in, self.committed_by_currency.items()))

    @property
    def spent_text(self) -> str:
        return " + ".join(starmap(money_in, self.spent_by_currency.items()))

    @property
    def open(self) -> int:
        return sum(self.by_state[state] for state in OPEN)


def open_for_plan(
    caller: Caller, connection: Connection, plan_id: int, items: Sequence[WorkItem], owner: str | None = None
) -> list[int]:
    """The orders start approved. Returns their ids."""
    work_roles.require(caller, connection, "approve")
    return insert(caller, connection, items, state="approved", plan_id=plan_id, owner=owner)


def insert(caller: Caller, connection: Connection, items: Sequence[WorkItem], **given: Any) -> list[int]:
    """`given` sets columns of every order. Without a deadline, a high point's is its date for mitigation."""
    if not items:
        return []
    current = rules.held_in_force(caller.store, connection)
    point_ids = [item.point_id for item in items]
    _lock_and_check(caller, connection, items, may_renew="plan_id" in given)
    standing = scores.of_points(connection, point_ids)
    days = work.days_inspected(
        connection, [row.inspection_id for row in standing.values() if row.inspection_id]
    )
    orders, currency = [], currency_in(connection)
    for item in items:
        score = standing[item.point_id]
        mitigate_by = score.mitigate_by
        orders.append(
            given
            | {
                "point_id": item.point_id,
                "pipeline_id": score.pipeline_id,
                "option_key": item.option_key,
                "label": item.label.model_dump(mode="json"),
                "is_monitoring": item.is_monitoring,
                "deadline": given.get("deadline") or item.deadline or mitigate_by,
                "planned_cost": item.cost,
                "currency": item.currency or currency,
                "mends": list(item.mends) or None,
                "assessed_on": days.get(score.inspection_id),
                "p_r_before": score.p_r,
                "e_before": score.e,
                "grade_before": GRADE_ORDER[score.grade_rank],
                "p_r_forecast": item.p_r_after,
                "e_forecast": item.e_after,
                "grade_forecast": item.grade_after,
                "catalogue_version": current.catalogue_version,
                "standard_version": current.standard_version,
                "opened_by": caller.name,
                "opened_at": clock.now(),
            }
        )
    order_ids = work.add(connection, orders)
    details = {
        order_id: {"plan_id": given.get("plan_id"), "planned_cost": item.cost}
        for order_id, item in zip(order_ids, items, strict=True)
    }
    action = "approve" if given["state"] == "approved" else "propose"
    audit.record(connection, caller.name, action, SUBJECT, details)
    announce(connection, action, order_ids)
    return order_ids


def _lock_and_check(
    caller: Caller, connection: Connection, items: Sequence[WorkItem], *, may_renew: bool
) -> None:
    """A plan may order the next year of monitoring while this year's still runs."""
    point_ids = [item.point_id for item in items]
    seen = set(pipelines.visible_ids(caller, connection))
    locked = {point.id: point for point in point_table.by_ids(connection, point_ids, lock=True)}
    ordered = {(order.point_id, order.option_key) for order in work.of_points(connection, point_ids, OPEN)}
    for item in items:
        point = locked.get(item.point_id)
        if point is None or point.pipeline_id not in seen:
            raise NotFound(msg("there is no such point"))
        points.check_in_service(point)
        if (
            item.option_key
            and (point.id, item.option_key) in ordered
            and not (may_renew and item.is_monitoring)
        ):
            raise Conflict(msg("%(code)s already has an open order for this measure", code=point.code))


def with_id(caller: Caller, connection: Connection, order_id: int) -> OrderRow:
    """Every look-up of an order by its id goes through here."""
    order = work.by_id(connection, order_id) if 0 < order_id <= MAX_ID else None
    if order is None or order.pipeline_id not in pipelines.visible_ids(caller, connection):
        raise NotFound(msg("there is no such work order"))
    return order


def points_in_hand(connection: Connection, pipeline_id: int) -> dict[int, Literal["work", "accepted"]]:
    """Points with open work other than monitoring, or with an acceptance that holds."""
    in_hand: dict[int, Literal["work", "accepted"]] = {}
    for point in acceptances.listed(connection, [pipeline_id], clock.today(), None):
        if point.acceptance.holds:
            in_hand[point.id] = "accepted"
    for point_id in work_lists.points_with_work(connection, pipeline_id):
        in_hand[point_id] = "work"
    return in_hand


def of_point(connection: Connection, point_id: int) -> list[ListedOrder]:
    return work_lists.orders(connection, WorkFilter(point_id=point_id), clock.today())


def work_figures(caller: Caller, pipeline_ids: Collection[int] | None = None) -> WorkFigures:
    """Without `pipeline_ids`, for all that the caller sees."""
    today = clock.today()
    with caller.store.read() as connection:
        seen = pipelines.visible_ids(caller, connection, pipeline_ids)
        totals = work_lists.totals(connection, seen, today)
        unattended = work_lists.count_unattended(connection, seen, today)
        currency = currency_in(connection)
    committed, spent = {currency: 0.0}, {currency: 0.0}
    for total in totals:
        for sums, amount in ((committed, total.committed), (spent, total.spent)):
            if amount:
                sums[total.currency] = sums.get(total.currency, 0.0) + amount
    return WorkFigures(
        {state: sum(total.orders for total in totals if total.state == state) for state in STATES},
        sum(total.late for total in totals),
        committed[currency],
        spent[currency],
        unattended,
        committed,
        spent,
    )
