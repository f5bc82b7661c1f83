"""A pipeline's segments, and the geology table."""

from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.pipelines.pages.pipeline_choice import pipeline_context
from geohazard.features.studies.services import segments
from geohazard.features.studies.services.geology import geology_table, set_geology_table
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import number
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("segments", __name__)


@blueprint.get("/segments")
@allow("viewer")
def index() -> ResponseReturnValue:
    return render_template("studies/segments/index.html", **_context())


@blueprint.post("/segments")
@allow("planner")
def change() -> ResponseReturnValue:
    caller, pipeline = current_caller(), pipeline_context()["pipeline"]
    try:
        match request.form.get("form"):
            case "cut":
                count = segments.cut_segments(caller, pipeline.id, number("length_km") or 0)
            case "split":
                count = segments.split_segments(caller, pipeline.id, request.form.getlist("attribute"))
            case "remove":
                count = segments.remove_segments(caller, pipeline.id, request.form["code"])
            case "remove-all":
                count = segments.remove_segments(caller, pipeline.id)
            case _:
                abort(400)
    except Refusal as refusal:
        return refused_form("studies/segments/index.html", refusal, **_context())
    flash(_("Segments now: %(count)s.", count=count))
    return redirect(url_for(".index", pipeline=pipeline.name))


@blueprint.get("/segments/geology")
@allow("viewer")
def geology() -> ResponseReturnValue:
    return render_template("studies/segments/geology.html", table=geology_table(current_caller()))


@blueprint.post("/segments/geology")
@allow("planner")
def change_geology() -> ResponseReturnValue:
    table = geology_table(current_caller())
    was = {grade: request.form.get(f"was-{grade}", type=float) for grade in table}
    try:
        set_geology_table(current_caller(), {grade: number(grade) for grade in table}, was)
    except Refusal as refusal:
        return refused_form("studies/segments/geology.html", refusal, table=table)
    flash(_("The geology table is saved."))
    return redirect(url_for(".geology"))


def _context() -> dict[str, Any]:
    caller, context = current_caller(), pipeline_context()
    if context["pipeline"]:
        context["layout"] = segments.show_layout(caller, context["pipeline"].id, context["rows"])
        context["geology"] = geology_table(caller)
    return context
