"""One work order. Routes admit an inspector; the services ask for the role that each step needs."""

from functools import partial
from typing import Any

from flask import Blueprint, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common import clock
from geohazard.common.money import money_in
from geohazard.features.register.pages.photo_forms import attach_each
from geohazard.features.register.services.points import attachments, point_explanation, points
from geohazard.features.remediation.services import options, work_notes, work_roles, work_steps, work_views
from geohazard.features.remediation.store.work import OrderRow
from geohazard.files.dates import parse_date
from geohazard.refusal import Problem, Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import amount, parsed, sent_version
from geohazard.web.forms import flash_cause, merge_with_stored, refused_form
from geohazard.web.language import _
from geohazard.web.panels import load_panels

_FAR_TIMES = 3

blueprint = Blueprint("work_order", __name__)


@blueprint.get("/work/new")
@allow("inspector")
def new() -> ResponseReturnValue:
    caller = current_caller()
    caller.require(work_roles.show_roles(caller)["propose"])
    return render_template("remediation/work/new.html", **_new_context())


@blueprint.post("/work/new")
@allow("inspector")
def propose() -> ResponseReturnValue:
    form, point_id = request.form, request.args.get("point", 0, type=int)
    try:
        order_id = work_steps.propose(
            current_caller(), point_id, form.get("option"), form.get("title"), _details()
        )
    except Refusal as refusal:
        return refused_form("remediation/work/new.html", refusal, **_new_context())
    flash(_("The work is proposed."))
    return _back(order_id)


def _details() -> work_steps.Details:
    form, deadline = request.form, parsed("deadline", parse_date)
    return work_steps.Details(form.get("owner"), deadline, amount("planned_cost"), form.get("description"))


def _as_typed(order: OrderRow) -> dict[str, str]:
    """The fields of its form, as details.html fills them."""
    costs = {"planned_cost": order.planned_cost, "actual_cost": order.actual_cost}
    texts = {"owner": order.owner, "deadline": order.deadline, "description": order.description}
    typed_costs = {name: "" if cost is None else f"{cost:.15g}" for name, cost in costs.items()}
    return typed_costs | {name: str(text or "") for name, text in texts.items()}


def _query_far_costs(order: OrderRow, **costs: float | None) -> None:
    """A slip of the decimal mark is asked about once. The same figure again is meant."""
    if not (planned := order.planned_cost):
        return
    far = {
        name: cost
        for name, cost in costs.items()
        if cost and 0 < cost <= work_steps.MAX_COST and cost != getattr(order, name)
        if not 1 / _FAR_TIMES <= cost / planned <= _FAR_TIMES
    }
    g.queried_costs = str(far)
    if far and request.form.get("queried_costs") != g.queried_costs:
        problems = [
            Problem(
                msg(
                    "%(amount)s is far from the planned %(planned)s; if it is right, send it again",
                    amount=money_in(order.currency, cost),
                    planned=money_in(order.currency, planned),
                ),
                column=name,
            )
            for name, cost in far.items()
        ]
        raise Refusal.of(problems)


def _new_context() -> dict[str, Any]:
    caller = current_caller()
    card = points.show_point(caller, request.args.get("point", 0, type=int))
    return {
        "card": card,
        "options": options.options_for_point(caller, card.point.id),
        "mitigate_by": point_explanation.mitigate_by(card),
        "owners": work_views.suggest_owners(caller, card.point.pipeline_id),
    }


@blueprint.get("/work/<int:order_id>")
@allow("viewer")
def show(order_id: int) -> ResponseReturnValue:
    return render_template("remediation/work/order.html", **_context(order_id))


def _context(order_id: int) -> dict[str, Any]:
    shown = work_views.show_order(current_caller(), order_id)
    return {
        "work": shown,
        "documents": attachments.attached_to(current_caller(), "work_order", [order_id])[order_id],
        "panels": load_panels(shown.order, "work_order.main"),
        "order": shown.order,
        "card": shown.point_card,
        "point": shown.point_card.point,
        "mitigate_by": point_explanation.mitigate_by(shown.point_card),
        "owners": work_views.suggest_owners(current_caller(), shown.order.pipeline_id),
        "today": clock.today(),
    }


def _back(order_id: int, anchor: str | None = None) -> ResponseReturnValue:
    return redirect(url_for(".show", order_id=order_id, _anchor=anchor))


@blueprint.post("/work/<int:order_id>/steps/<step>")
@allow("inspector")
def step(order_id: int, step: str) -> ResponseReturnValue:
    try:
        if (actual_cost := amount("actual_cost")) is not None:
            _query_far_costs(work_views.show_order(current_caller(), order_id).order, actual_cost=actual_cost)
        work_steps.take_step(
            current_caller(),
            order_id,
            sent_version(),
            step,
            on=parsed("on", parse_date),
            actual_cost=actual_cost,
            note=request.form.get("note"),
        )
    except Refusal as refusal:
        context = _context(order_id)
        if step not in context["work"].steps:
            flash_cause(refusal.message)
        return refused_form("remediation/work/order.html", refusal, **context)
    return _back(order_id)


@blueprint.post("/work/<int:order_id>/edit")
@allow("inspector")
def edit(order_id: int) -> ResponseReturnValue:
    try:
        order = work_views.show_order(current_caller(), order_id).order
        merge_with_stored(_as_typed(order), order.version)
        details, actual_cost = _details(), amount("actual_cost")
        _query_far_costs(order, planned_cost=details.planned_cost, actual_cost=actual_cost)
        work_steps.edit_order(current_caller(), order_id, sent_version(), details, actual_cost)
    except Refusal as refusal:
        context = _context(order_id)
        if not context["work"].may_edit:
            raise
        return refused_form("remediation/work/order.html", refusal, **context)
    flash(_("The order is saved."))
    return _back(order_id)


@blueprint.post("/work/<int:order_id>/comments")
@allow("inspector")
def comment(order_id: int) -> ResponseReturnValue:
    try:
        work_notes.add_comment(current_caller(), order_id, request.form.get("text"))
    except Refusal as refusal:
        return refused_form("remediation/work/order.html", refusal, **_context(order_id))
    return _back(order_id, "comments")


@blueprint.post("/work/<int:order_id>/files")
@allow("inspector")
def attach(order_id: int) -> ResponseReturnValue:
    attach_each(partial(work_notes.attach, current_caller(), order_id))
    return _back(order_id)


@blueprint.post("/work/<int:order_id>/files/remove")
@allow("inspector")
def detach(order_id: int) -> ResponseReturnValue:
    work_notes.detach(current_caller(), order_id, request.form.get("sha256", ""))
    return _back(order_id, "documents")
