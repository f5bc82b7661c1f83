"""Plans: making, steering, comparing, approving and downloading them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.points import points
from geohazard.features.remediation.model.plan_model import Choices, Terms
from geohazard.features.remediation.pages import plan_forms
from geohazard.features.remediation.pages.plan_chart import chart_of, year_chart_of
from geohazard.features.remediation.pages.plan_sheets import REASONS, missed_text, sheets_of, why_text
from geohazard.features.remediation.services import plan_approval, plan_views, plans
from geohazard.features.remediation.services.currency import currency
from geohazard.files.plain_xlsx import write_xlsx
from geohazard.refusal import Conflict, Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.downloads import XLSX_TYPE, download
from geohazard.web.form_fields import page_asked, sent_version
from geohazard.web.forms import refused_form
from geohazard.web.language import _

PAGE_ITEMS = 50
MAX_PRINTED_ITEMS = 2000
MAX_MARKS = 1000

blueprint = Blueprint("plans", __name__, url_prefix="/plans")
blueprint.add_app_template_global(why_text, "why_planned")
blueprint.add_app_template_global(missed_text)


def _list_context() -> dict[str, Any]:
    caller = current_caller()
    return {
        "usual_terms": Terms(),
        "plans": plan_views.list_plans(caller),
        "pipelines": [(each.id, each.name) for each in pipelines.list_pipelines(caller)],
        "currency": currency(caller.store),
    }


def _plan_context(plan_id: int) -> dict[str, Any]:
    caller = current_caller()
    plan = plan_views.show_plan(caller, plan_id)
    context = {
        "plan": plan,
        "currency": currency(caller.store),
        "can_edit": caller.can("planner") and not plan.row.approved_at,
    }
    if plan.solved is None:
        return context
    totals, details = plan.solved.totals, plan.solved.details
    page_items = MAX_PRINTED_ITEMS if "all" in request.args else PAGE_ITEMS
    last_page = max(1, -(-len(details.items) // page_items))
    page = page_asked(last_page)
    return context | {
        "chart": chart_of(plan.row.budget, totals, details) if totals.is_plain else None,
        "year_chart": year_chart_of(totals, details) if len(totals.years) > 1 else None,
        "cells": [{(p, c): n for p, c, n in cells} for cells in (details.cells_before, details.cells_after)],
        "items": sorted(details.items, key=lambda item: item.year)[
            (page - 1) * page_items : page * page_items
        ],
        "first_item": (page - 1) * page_items + 1,
        "page": page,
        "last_page": last_page,
        "apart": {label: [s for s, why in details.apart if why == key] for key, label in REASONS.items()},
        "marks": details.items[:MAX_MARKS],
    }


def _act(plan_id: int, action: Callable[[], int | None], done: str) -> ResponseReturnValue:
    """`action` may return another plan to go to."""
    try:
        next_id = action() or plan_id
    except Refusal as refusal:
        return refused_form("remediation/plans/plan.html", refusal, **_plan_context(plan_id))
    flash(done)
    return redirect(url_for(".show", plan_id=next_id))


@blueprint.get("")
@allow("viewer")
def index() -> ResponseReturnValue:
    return render_template("remediation/plans/index.html", **_list_context())


@blueprint.post("")
@allow("planner")
def add() -> ResponseReturnValue:
    try:
        plan_id = plans.add_plan(
            current_caller(),
            request.form.get("pipeline", 0, type=int),
            *plan_forms.name_and_budget(),
            Choices(terms=plan_forms.terms() or Terms()),
        )
    except Refusal as refusal:
        return refused_form("remediation/plans/index.html", refusal, **_list_context())
    return redirect(url_for(".show", plan_id=plan_id))


@blueprint.get("/compare")
@allow("viewer")
def compare() -> ResponseReturnValue:
    try:
        comparison = plan_views.compare_plans(current_caller(), request.args.getlist("plan", type=int))
    except Refusal as refusal:
        return refused_form("remediation/plans/index.html", refusal, comparing=True, **_list_context())
    return render_template("remediation/plans/compare.html", comparison=comparison)


@blueprint.get("/<int:plan_id>")
@allow("viewer")
def show(plan_id: int) -> ResponseReturnValue:
    return render_template("remediation/plans/plan.html", **_plan_context(plan_id))


@blueprint.post("/<int:plan_id>")
@allow("planner")
def revise(plan_id: int) -> ResponseReturnValue:
    caller = current_caller()
    if "later_years" in request.form:
        return _act(plan_id, lambda: plans.plan_later_years(caller, plan_id), _("The plan is saved."))
    if "as_copy" in request.form:
        return _act(
            plan_id,
            lambda: plans.copy_plan(caller, plan_id, *plan_forms.name_and_budget(), plan_forms.terms()),
            _("This is the copy."),
        )
    return _act(
        plan_id,
        lambda: plans.revise_plan(
            caller, plan_id, sent_version(), *plan_forms.name_and_budget(), plan_forms.terms()
        ),
        _("The plan is saved."),
    )


@blueprint.get("/<int:plan_id>/point")
@allow("planner")
def point(plan_id: int) -> ResponseReturnValue:
    try:
        context = _point_context(plan_id, request.args.get("code", ""))
    except Refusal as refusal:
        return refused_form("remediation/plans/plan.html", refusal, **_plan_context(plan_id))
    return render_template("remediation/plans/point.html", **context)


def _point_context(plan_id: int, code: str) -> dict[str, Any]:
    caller = current_caller()
    site, offers, watches = plan_views.offers_at(caller, plan_id, code)
    plan = plan_views.show_plan(caller, plan_id)
    return {
        "plan": plan,
        "site": site,
        "offers": offers,
        "watches": watches,
        "currency": currency(caller.store),
    }


@blueprint.post("/<int:plan_id>/points/<int:point_id>")
@allow("planner")
def choose(plan_id: int, point_id: int) -> ResponseReturnValue:
    caller, form = current_caller(), request.form
    try:
        funded = form.getlist("funded") if "funds" in form else None
        plans.choose(
            caller, plan_id, sent_version(), point_id, form.get("choice", ""), form.get("reason"), funded
        )
    except Refusal as refusal:
        if any(problem.column == "reason" for problem in refusal.problems):
            code = points.show_point(caller, point_id).point.code
            return refused_form("remediation/plans/point.html", refusal, **_point_context(plan_id, code))
        return refused_form("remediation/plans/plan.html", refusal, **_plan_context(plan_id))
    flash(_("The plan is saved."))
    return redirect(url_for(".show", plan_id=plan_id))


@blueprint.post("/<int:plan_id>/approve")
@allow("planner")
def approve(plan_id: int) -> ResponseReturnValue:
    done = _("The plan is approved, and its work orders are open.")
    return _act(
        plan_id,
        lambda: plan_approval.approve_plan(
            current_caller(), plan_id, sent_version(), request.form.get("owner")
        ),
        done,
    )


@blueprint.post("/<int:plan_id>/remove")
@allow("planner")
def remove(plan_id: int) -> ResponseReturnValue:
    plans.remove_plan(current_caller(), plan_id, sent_version())
    flash(_("The draft is deleted."))
    return redirect(url_for(".index"))


@blueprint.get("/<int:plan_id>.xlsx")
@allow("viewer")
def workbook(plan_id: int) -> ResponseReturnValue:
    plan = plan_views.show_plan(current_caller(), plan_id)
    if plan.solved is None:
        raise Conflict(msg("the plan is not solved yet"))
    sheets = sheets_of(plan, plan.solved)

    def write(path: Path) -> str:
        write_xlsx(path, *sheets)
        return plan.row.name

    return download("xlsx", XLSX_TYPE, write)
