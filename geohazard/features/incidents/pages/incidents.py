"""A pipeline's incidents, how they are counted, and the rates that result."""

from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.incidents.model.causes import CAUSE_LABELS
from geohazard.features.incidents.services import incidents
from geohazard.features.pipelines.pages.pipeline_choice import pipeline_context
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import number, sent_version
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("incidents", __name__)
_CAUSE_FIELD = "cause:"


@blueprint.get("/incidents")
@allow("viewer")
def index() -> ResponseReturnValue:
    return render_template("incidents/index.html", **_context())


@blueprint.post("/incidents")
@allow("planner")
def change() -> ResponseReturnValue:
    caller, pipeline, form = current_caller(), pipeline_context()["pipeline"], request.form
    try:
        match form.get("form"):
            case "counting":
                causes = {
                    name.removeprefix(_CAUSE_FIELD): form[name]
                    for name in form
                    if name.startswith(_CAUSE_FIELD)
                }
                incidents.set_counting(
                    caller, pipeline.id, sent_version(), number("first_year"), number("last_year"), causes
                )
            case "mark":
                left_out = "leave_out" in form
                incidents.set_left_out(
                    caller, pipeline.id, form["leave_out" if left_out else "count"], left_out
                )
            case "remove-all":
                incidents.remove_incidents(caller, pipeline.id)
            case _:
                abort(400)
    except Refusal as refusal:
        return refused_form("incidents/index.html", refusal, **_context())
    flash(_("The failure rates are up to date."))
    return redirect(url_for(".index", pipeline=pipeline.name, page=request.args.get("page", type=int)))


def _context() -> dict[str, Any]:
    context: dict[str, Any] = pipeline_context()
    context |= {"cause_labels": CAUSE_LABELS}
    if context["pipeline"]:
        context["record"] = incidents.show_record(current_caller(), context["pipeline"].id)
    return context
