"""The lists of work, and the roles for its steps."""

from pathlib import Path
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common import clock
from geohazard.common.text import optional_text
from geohazard.features.pipelines.pages.pipeline_choice import pipeline_asked
from geohazard.features.pipelines.services import pipelines
from geohazard.features.remediation.model.work import OPEN, STATES, is_late
from geohazard.features.remediation.pages import work_labels
from geohazard.features.remediation.pages.work_sheet import sheet_of
from geohazard.features.remediation.services import (
    acceptances,
    plan_spending,
    work_orders,
    work_roles,
    work_views,
)
from geohazard.features.remediation.store.work import OrderRow
from geohazard.features.remediation.store.work_lists import WorkFilter
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.files.plain_xlsx import write_xlsx
from geohazard.refusal import Refusal
from geohazard.store.columns import MAX_ID
from geohazard.web.access import allow, current_caller
from geohazard.web.downloads import XLSX_TYPE, download
from geohazard.web.form_fields import page_asked
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("work", __name__)
blueprint.add_app_template_global(lambda: work_labels, "work_labels")
blueprint.add_app_template_global(lambda rank: GRADE_ORDER[rank], "grade_of_rank")
blueprint.add_app_template_filter(work_labels.order_title)

_MAX_SEARCH_LENGTH = 200


@blueprint.app_template_test("late")
def _is_late(order: OrderRow) -> bool:
    return is_late(order.state, order.deadline, clock.today())


@blueprint.get("/work")
@allow("viewer")
def orders() -> ResponseReturnValue:
    caller, context = current_caller(), _list_context()
    rows = work_views.list_orders(caller, _wanted(context["pipeline_ids"]), context["page"])
    quarters = plan_spending.by_quarter(caller, context["pipeline_ids"])
    return render_template("remediation/work/orders.html", rows=rows, quarters=quarters, **context)


@blueprint.get("/work.xlsx")
@allow("viewer")
def workbook() -> ResponseReturnValue:
    caller, pipeline = current_caller(), pipeline_asked()
    rows = work_views.list_orders(caller, _wanted(None if pipeline is None else [pipeline.id]), None)
    sheet = sheet_of(rows, {each.id: each for each in pipelines.list_pipelines(caller)})

    def write(path: Path) -> str:
        write_xlsx(path, sheet)
        return f"{sheet.name} {clock.today()}"

    return download("xlsx", XLSX_TYPE, write)


def _wanted(pipeline_ids: list[int] | None) -> WorkFilter:
    state, plan_id = request.args.get("state"), request.args.get("plan", type=int)
    named = [each for each in STATES if each in request.args.getlist("state")]
    return WorkFilter(
        pipeline_ids,
        states=named or (OPEN if state == "open" else STATES),
        late_only=state == "late",
        text=optional_text("q", request.args.get("q"), _MAX_SEARCH_LENGTH),
        plan_id=None if plan_id is None else max(0, min(plan_id, MAX_ID)),
    )


@blueprint.get("/work/unattended")
@allow("viewer")
def unattended() -> ResponseReturnValue:
    caller, context = current_caller(), _list_context()
    rows = work_views.list_unattended(caller, context["pipeline_ids"], context["page"])
    may_propose = caller.can(work_roles.show_roles(caller)["propose"])
    return render_template("remediation/work/unattended.html", rows=rows, may_propose=may_propose, **context)


@blueprint.get("/work/accepted")
@allow("viewer")
def accepted() -> ResponseReturnValue:
    context = _list_context()
    rows = work_views.list_accepted(current_caller(), context["pipeline_ids"], context["page"])
    return render_template("remediation/work/accepted.html", rows=rows, **context)


def _list_context() -> dict[str, Any]:
    caller, pipeline = current_caller(), pipeline_asked()
    pipeline_ids = None if pipeline is None else [pipeline.id]
    names = {each.id: each.name for each in pipelines.list_pipelines(caller)}
    return {
        "pipeline_name": pipeline and pipeline.name,
        "pipeline_ids": pipeline_ids,
        "pipeline_names": names,
        "pipeline_options": [(name, name) for name in names.values()],
        "figures": work_orders.work_figures(caller, pipeline_ids),
        "page": page_asked(),
        "page_rows": work_views.PAGE_ROWS,
        "today": clock.today(),
    }


@blueprint.get("/work/roles")
@allow("viewer")
def roles() -> ResponseReturnValue:
    return render_template("remediation/work/roles.html", **_roles_context())


@blueprint.post("/work/roles")
@allow("admin")
def set_roles() -> ResponseReturnValue:
    try:
        chosen = {step: request.form[step] for step in work_labels.STEPS if step in request.form}
        if "months" in request.form:
            acceptances.set_months_when_high(current_caller(), request.form.get("months", type=int))
        work_roles.set_roles(current_caller(), chosen)
    except Refusal as refusal:
        return refused_form("remediation/work/roles.html", refusal, **_roles_context())
    flash(_("The roles are saved."))
    return redirect(url_for(".roles"))


def _roles_context() -> dict[str, Any]:
    return {
        "roles": work_roles.show_roles(current_caller()),
        "choices": work_roles.CHOICES,
        "months": acceptances.months_when_high(current_caller()),
    }
