"""Work orders for the crews' own systems: reading them, and changes that are safe to repeat."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from pydantic_core import to_jsonable_python
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import optional_text
from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.register.services.lists import feeds
from geohazard.features.register.services.lists.feeds import FeedPage, Item, Window
from geohazard.features.register.store import points
from geohazard.features.remediation.model.work import STEPS, is_late, steps_from
from geohazard.features.remediation.services import work_orders, work_roles, work_steps
from geohazard.features.remediation.services.work_steps import MAX_TITLE_LENGTH, Details
from geohazard.features.remediation.store import feeds as stored
from geohazard.features.remediation.store import work
from geohazard.features.remediation.store.work import OrderRow
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict, NotFound, Refusal, msg
from geohazard.store.dialects import lock

_DETAILS = tuple(field.name for field in fields(Details))
_AS_STORED = (
    *("id", "external_id", "version", "point_id", "plan_id", "is_monitoring", "state", *_DETAILS),
    *(
        "actual_cost",
        "currency",
        "grade_before",
        "grade_forecast",
        "opened_by",
        "opened_at",
        "started_on",
        "done_on",
    ),
)
_ACCEPTANCE = (
    *("id", "point_id", "grade", "p_r", "e", "reason", "expires_on", "author", "at"),
    *("confirmer", "confirmed_at", "holds", "ending"),
)


def orders_page(caller: Caller, pipeline: str | None, equal: dict[str, object], window: Window) -> FeedPage:
    caller.require("viewer")
    with caller.store.read() as connection:
        seen = feeds.pipeline_names(caller, connection, pipeline)
        rows = stored.orders(connection, seen, equal, window.since, window.after_id, window.limit)
        return feeds.page_of(connection, window, [row.id for row in rows], _items(caller, connection, rows))


def acceptances_page(caller: Caller, pipeline: str | None, window: Window) -> FeedPage:
    caller.require("viewer")
    with caller.store.read() as connection:
        names = feeds.pipeline_names(caller, connection, pipeline)
        rows = stored.every_acceptance(connection, names, clock.today(), window.after_id, window.limit)
        items = [
            {"pipeline": names[pipeline_id], "code": code, "ended_at": row.withdrawn_at}
            | {name: getattr(row, name) for name in _ACCEPTANCE}
            for pipeline_id, code, row in rows
        ]
        return feeds.page_of(connection, window, [row.id for *_, row in rows], to_jsonable_python(items))


def one_order(caller: Caller, order_id: int) -> Item:
    caller.require("viewer")
    with caller.store.read() as connection:
        return _items(caller, connection, [work_orders.with_id(caller, connection, order_id)])[0]


def create(caller: Caller, sent: Mapping[str, Any]) -> tuple[int, bool]:
    """The order's id, and whether it is new. `sent` has every field of the request."""
    pipeline_id, point = feeds.point_with_code(caller, sent["pipeline"], sent["code"])
    if point is None:
        raise NotFound(msg("there is no such point"))
    external_id = optional_text("external_id", sent["external_id"], MAX_TITLE_LENGTH)
    request = to_jsonable_python({name: value for name, value in sent.items() if value is not None})

    def earlier(connection: Connection) -> OrderRow | None:
        work_roles.require(caller, connection, "propose")
        order = work.by_external_id(connection, pipeline_id, external_id) if external_id else None
        if order and order.request != request:
            raise _taken()
        return order

    # Before the option is looked up, since a late retry may find it no longer on offer.
    with caller.store.read() as connection:
        if order := earlier(connection):
            return order.id, False
    item = work_steps.item_of(caller, point.id, sent["option"], sent["title"], sent["planned_cost"])
    with caller.store.write() as connection:
        rules.held_in_force(caller.store, connection)
        lock(connection, "order", pipeline_id, external_id)
        if order := earlier(connection):
            return order.id, False
        details = Details(**{name: sent[name] for name in _DETAILS})
        return work_steps.propose_in(
            caller, connection, item, details, external_id=external_id, request=request
        ), True


def update(caller: Caller, order_id: int, version: int, sent: Mapping[str, Any]) -> None:
    """`sent` has only the fields to change. An edit and a step are made together, or not at all."""
    caller.require("inspector")
    wanted: dict[str, Any] = {
        name: (value.strip() or None) if isinstance(value, str) else value
        for name, value in sent.items()
        if name not in ("on", "note")
    }
    external_id = optional_text("external_id", wanted.get("external_id"), MAX_TITLE_LENGTH)
    with caller.store.write() as connection:
        rules.held_in_force(caller.store, connection)
        lock(connection, "order", work_orders.with_id(caller, connection, order_id).pipeline_id, external_id)
        order, point = work_steps.locked(caller, connection, order_id, None)
        if (wanted.get("state"), order.state) == ("done", "verified"):
            del wanted["state"]  # a visit verified it before the retry came
        changes = {name: value for name, value in wanted.items() if value != getattr(order, name)}
        if not changes:
            return
        if order.version != version:
            raise stale_edit()
        step = _step_to(order, changes.pop("state")) if "state" in changes else None
        actual_cost = wanted.get("actual_cost", order.actual_cost)
        if step == "finish":
            changes.pop("actual_cost", None)  # whoever may finish the work may give its cost
        if changes:
            work_roles.require(caller, connection, "edit")
            if (
                "external_id" in changes
                and external_id
                and work.by_external_id(connection, order.pipeline_id, external_id)
            ):
                raise _taken()
            edited = order._replace(**changes)
            details = Details(**{name: getattr(edited, name) for name in _DETAILS})
            work_steps.edit_in(
                caller, connection, order, details, edited.actual_cost, external_id=edited.external_id
            )
        if step:
            work_roles.require(caller, connection, step)
            work_steps.step_in(
                caller, connection, order, point, step, sent.get("on"), actual_cost, sent.get("note")
            )


def _step_to(order: OrderRow, state: str | None) -> str:
    if state == "verified":
        raise Refusal.at("state", msg("only an inspection verifies work"))
    for step in steps_from(order.state):
        if STEPS[step].target == state:
            return step
    raise Conflict(msg("the order cannot take this step in its present state"))


def _taken() -> Refusal:
    return Conflict.at("external_id", msg("belongs to an order with other content"))


def _items(caller: Caller, connection: Connection, orders: Sequence[OrderRow]) -> list[Item]:
    names, today = feeds.pipeline_names(caller, connection, None), clock.today()
    places = {point.id: point for point in points.by_ids(connection, {order.point_id for order in orders})}
    items: list[Item] = to_jsonable_python(
        [
            {name: getattr(order, name) for name in _AS_STORED}
            | {name: getattr(places[order.point_id], name) for name in ("code", "lon", "lat", "chainage_km")}
            | {
                "pipeline": names[order.pipeline_id],
                "option": order.option_key,
                "title": order.label["en"] or order.label["zh"],
                "title_zh": order.label["zh"] or order.label["en"],
                "is_late": is_late(order.state, order.deadline, today),
            }
            for order in orders
        ]
    )
    return items
