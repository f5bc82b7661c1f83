"""A pipeline's pipe data and in-line runs, and the limits that turn them into grades."""

from functools import partial
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.integrity.model.inline import TYPE_LABELS
from geohazard.features.integrity.model.limits import IntegrityLimits
from geohazard.features.integrity.model.pipe import WELD_LABELS
from geohazard.features.integrity.services import (
    inline_runs,
    limit_editing,
    pipe_data,
    section_import,
)
from geohazard.features.pipelines.pages.pipeline_choice import PAGE_ROWS, pipeline_context
from geohazard.files.cells import parse_number
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import page_asked, parsed_fields
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("pipe", __name__, url_prefix="/pipe")


@blueprint.route("", methods=["GET", "POST"])
@allow("viewer", write="planner")
def index() -> ResponseReturnValue:
    caller, context = current_caller(), pipeline_context()
    pipeline = context["pipeline"]
    if request.method == "POST":
        section_import.remove_sections(caller, pipeline.id)
        return redirect(url_for(".index", pipeline=pipeline.name))
    if pipeline:
        context["sections"] = pipe_data.list_sections(caller, pipeline.id)
        context["runs"] = inline_runs.list_runs(caller, pipeline.id)
    return render_template("integrity/index.html", weld_labels=WELD_LABELS, **context)


@blueprint.route("/runs/<int:inline_run_id>", methods=["GET", "POST"])
@allow("viewer", write="planner")
def run(inline_run_id: int) -> ResponseReturnValue:
    if request.method != "POST":
        return render_template("integrity/run.html", **_run(inline_run_id))
    caller, form = current_caller(), request.form
    try:
        if feature_id := form.get("feature", type=int):
            inline_runs.set_cleared(
                caller, inline_run_id, feature_id, form.get("reason"), is_cleared="restore" not in form
            )
        else:
            inline_runs.set_withdrawn(
                caller, inline_run_id, form.get("reason"), is_withdrawn="restore" not in form
            )
    except Refusal as refusal:
        return refused_form("integrity/run.html", refusal, **_run(inline_run_id))
    return redirect(url_for(".run", inline_run_id=inline_run_id, page=request.args.get("page", type=int)))


@blueprint.route("/limits", methods=["GET", "POST"])
@allow("viewer", write="planner")
def limits() -> ResponseReturnValue:
    caller, names = current_caller(), list(IntegrityLimits.model_fields)
    if request.method != "POST":
        return render_template("integrity/limits.html", limits=limit_editing.show_limits(caller))
    try:
        started_from = {name: request.form.get(f"was_{name}", type=float) for name in names}
        typed = parsed_fields(dict.fromkeys(names, partial(parse_number, largest=999)))
        limit_editing.set_limits(caller, started_from, typed)
    except Refusal as refusal:
        return refused_form("integrity/limits.html", refusal, limits=limit_editing.show_limits(caller))
    flash(_("The limits are saved, and the grades follow them."))
    return redirect(url_for(".limits"))


def _run(inline_run_id: int) -> dict[str, Any]:
    caller, page = current_caller(), page_asked()
    return {
        "view": inline_runs.show_run(caller, inline_run_id),
        "limits": limit_editing.show_limits(caller),
        "type_labels": TYPE_LABELS,
        "page": page,
        "rows": slice((page - 1) * PAGE_ROWS, page * PAGE_ROWS),
    }
