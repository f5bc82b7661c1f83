"""Proposing work, changing an order, and moving it on."""

import math
from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.ranges import check_day
from geohazard.common.text import optional_text, required_text
from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH
from geohazard.features.register.services.points import merging, points
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store.rows import PointRow
from geohazard.features.remediation.model.work import STEPS
from geohazard.features.remediation.services import options, work_orders, work_roles
from geohazard.features.remediation.services.work_notices import announce
from geohazard.features.remediation.services.work_orders import WorkItem
from geohazard.features.remediation.store import work
from geohazard.features.remediation.store.work import SUBJECT, OrderRow
from geohazard.features.rules.model.catalogue import Text
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict, NotFound, Refusal, msg

MAX_TITLE_LENGTH = 200
MAX_COST = 10**13


@dataclass(frozen=True)
class Details:
    owner: str | None = None
    deadline: date | None = None
    planned_cost: float | None = None
    description: str | None = None


def propose(
    caller: Caller, point_id: int, option_key: str | None, title: str | None, details: Details
) -> int:
    """One of the point's options, with its forecast, or else work described by `title`. Returns its id."""
    item = item_of(caller, point_id, option_key, title, details.planned_cost)
    with caller.store.write() as connection:
        return propose_in(caller, connection, item, details)


def propose_in(caller: Caller, connection: Connection, item: WorkItem, details: Details, **more: Any) -> int:
    given = _checked(details)
    del given["planned_cost"]
    work_roles.require(caller, connection, "propose")
    points.with_id(caller, connection, item.point_id)
    return work_orders.insert(caller, connection, [item], state="proposed", **given, **more)[0]


def item_of(
    caller: Caller, point_id: int, key: str | None, title: str | None, cost: float | None
) -> WorkItem:
    if not key:
        title = required_text("title", title, MAX_TITLE_LENGTH)
        return WorkItem(point_id, None, Text(en=title, zh=title), cost)
    option = next((each for each in options.options_for_point(caller, point_id) if each.key == key), None)
    if option is None:
        raise Refusal.at("option", msg("this measure is no longer an option for the point"))
    forecast = option.after.p_r, option.after.e, option.after.grade
    item = WorkItem(point_id, key, option.label, cost, *forecast, option.is_monitoring, option.mends)
    listed = item._replace(cost=option.cost + option.yearly_cost, currency=option.currency)
    return listed if cost is None else item


def edit_order(
    caller: Caller, order_id: int, version: int, details: Details, actual_cost: float | None
) -> None:
    """A closed order can be edited too, since invoices come late."""
    with caller.store.write() as connection:
        work_roles.require(caller, connection, "edit")
        edit_in(caller, connection, locked(caller, connection, order_id, version)[0], details, actual_cost)


def edit_in(
    caller: Caller,
    connection: Connection,
    order: OrderRow,
    details: Details,
    actual_cost: float | None,
    **more: Any,
) -> None:
    """For a locked order, and a caller who may edit."""
    given = _checked(details) | {"actual_cost": _cost("actual_cost", actual_cost)} | more
    changes = {name: value for name, value in given.items() if value != getattr(order, name)}
    if "planned_cost" in changes and order.state != "proposed":
        work_roles.require(caller, connection, "approve")  # the sum is what was approved
    if order.done_on and actual_cost is None:
        raise Refusal.at("actual_cost", msg("must be filled in"))
    if changes:
        work.change(connection, order.id, **changes)
        before = {name: getattr(order, name) for name in changes}
        caller.audit(connection, "edit", SUBJECT, order.id, before=_plain(before), after=_plain(changes))


def take_step(
    caller: Caller,
    order_id: int,
    version: int,
    step: str,
    *,
    on: date | None = None,
    actual_cost: float | None = None,
    note: str | None = None,
) -> None:
    """`on` is the day on site that work started or finished, today by default."""
    if step not in STEPS:
        raise NotFound(msg("there is no such step"))
    with caller.store.write() as connection:
        work_roles.require(caller, connection, step)
        rules.held_in_force(caller.store, connection)
        order, point = locked(caller, connection, order_id, version)
        step_in(caller, connection, order, point, step, on, actual_cost, note)


def step_in(
    caller: Caller,
    connection: Connection,
    order: OrderRow,
    point: PointRow,
    step: str,
    on: date | None,
    actual_cost: float | None,
    note: str | None,
) -> None:
    """For a locked order, under held rules, and a caller who may take the step."""
    note = optional_text("note", note, MAX_NOTE_LENGTH)
    if order.state not in STEPS[step].sources:
        raise Conflict(msg("the order cannot take this step in its present state"))
    if step in ("approve", "start"):
        points.check_in_service(point)
    if step in ("cancel", "reopen") and not note:
        raise Refusal.at("note", msg("must be filled in"))
    changes = _changes(order, step, on or clock.today(), _cost("actual_cost", actual_cost))
    work.change(connection, order.id, state=STEPS[step].target, **changes)
    caller.audit(connection, step, SUBJECT, order.id, note=note, after=_plain(changes))
    announce(connection, step, [order.id])
    if step in ("finish", "reopen"):  # for its date of visit, and a visit already made
        current_score.refresh_points(connection, [point.id])


def _changes(order: OrderRow, step: str, on: date, actual_cost: float | None) -> dict[str, Any]:
    if step == "start":
        return {"started_on": check_day("on", on, clock.today())}
    if step == "reopen":
        return {"done_on": None, "marked_done_at": None}
    if step != "finish":
        return {}
    if order.started_on and on < order.started_on:
        raise Refusal.at(
            "on", msg("lies before the work started, on %(day)s", day=order.started_on.isoformat())
        )
    # Otherwise the inspection that called for the work would verify it.
    if order.assessed_on and on < order.assessed_on:
        cause = msg(
            "lies before the inspection of %(day)s that the order rests on", day=order.assessed_on.isoformat()
        )
        raise Refusal.at("on", cause)
    if actual_cost is None:
        raise Refusal.at("actual_cost", msg("must be filled in"))
    return {
        "done_on": check_day("on", on, clock.today()),
        "marked_done_at": clock.now(),
        "actual_cost": actual_cost,
    }


def locked(
    caller: Caller, connection: Connection, order_id: int, version: int | None
) -> tuple[OrderRow, PointRow]:
    point_id = work_orders.with_id(caller, connection, order_id).point_id
    point = merging.survivor(connection, points.with_id(caller, connection, point_id, lock=True))
    order = work_orders.with_id(caller, connection, order_id)  # again, now that nobody else can change it
    if version not in (None, order.version):
        raise stale_edit()
    return order, point


def _checked(details: Details) -> dict[str, Any]:
    return {
        "owner": optional_text("owner", details.owner, MAX_TITLE_LENGTH),
        "deadline": details.deadline and check_day("deadline", details.deadline),
        "planned_cost": _cost("planned_cost", details.planned_cost),
        "description": optional_text("description", details.description, MAX_NOTE_LENGTH),
    }


def _cost(field: str, amount: float | None) -> float | None:
    if amount is not None and not (math.isfinite(amount) and 0 <= amount <= MAX_COST):
        raise Refusal.at(field, msg("must be from %(low)s to %(high)s", low=0, high=f"{MAX_COST:,}"))
    return amount


def _plain(values: dict[str, Any]) -> dict[str, Any]:
    """For the audit trail, whose rows have their own time."""
    return {
        name: value.isoformat() if isinstance(value, date) else value
        for name, value in values.items()
        if name != "marked_done_at"
    }
