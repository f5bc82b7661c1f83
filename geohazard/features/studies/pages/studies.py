"""The list of studies, starting and copying one, and its results."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.pipelines.pages.pipeline_choice import pipeline_asked
from geohazard.features.pipelines.services import pipelines
from geohazard.features.studies.pages import study_forms
from geohazard.features.studies.pages.shown_study import ShownStudy, shown_study
from geohazard.features.studies.services import studies
from geohazard.features.studies.services.segment_studies import show_segment_study
from geohazard.features.studies.services.segments import undivided_pipelines
from geohazard.features.studies.services.study_methods import segment_methods
from geohazard.features.studies.services.study_values import start_study
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import sent_version
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("studies", __name__, url_prefix="/studies")
blueprint.add_app_template_filter(study_forms.worded, "worded")
blueprint.add_app_template_filter(study_forms.as_typed, "as_typed")


@blueprint.get("")
@allow("viewer")
def index() -> ResponseReturnValue:
    caller, asked = current_caller(), pipeline_asked()
    return render_template(
        "studies/list.html",
        studies=studies.list_studies(caller, None if asked is None else asked.id),
        pipelines={pipeline.id: pipeline for pipeline in pipelines.list_pipelines(caller)},
        methods=segment_methods(),
    )


@blueprint.route("/new", methods=["GET", "POST"])
@allow("planner")
def new() -> ResponseReturnValue:
    caller, form = current_caller(), request.form
    choices = [(pipeline.id, pipeline.name) for pipeline in pipelines.list_pipelines(caller)]
    context = {"pipelines": choices, "methods": segment_methods(), "undivided": undivided_pipelines(caller)}
    if request.method != "POST":
        return render_template("studies/new.html", **context)
    try:
        study_id = start_study(
            caller, form.get("pipeline", 0, type=int), form.get("method", ""), form.get("name")
        )
    except Refusal as refusal:
        return refused_form("studies/new.html", refusal, **context)
    return redirect(url_for("study_steps.indexes", study_id=study_id))


@blueprint.get("/<int:study_id>")
@allow("viewer")
def show(study_id: int) -> ResponseReturnValue:
    if studies.show_study(current_caller(), study_id).row.method == studies.REPAIR:
        return redirect(url_for("repairs.show", study_id=study_id))
    study = show_segment_study(current_caller(), study_id)
    shown = shown_study(study) if study.outcome else None
    stretch = _stretch_on_route(shown) if shown else None
    return render_template("studies/results.html", study=study, shown=shown, stretch=stretch)


def _stretch_on_route(shown: ShownStudy) -> tuple[float, float] | None:
    """The chainages between which a map can draw the study."""
    route = pipelines.show_line(current_caller(), shown.study.pipeline.id).route
    if route is None or not shown.is_on_route:
        return None
    from_km = max(route.start_km, min(each.from_km for each in shown.segments))
    to_km = min(route.end_km, max(each.to_km for each in shown.segments))
    return (from_km, to_km) if from_km < to_km else None


@blueprint.route("/<int:study_id>/<any(copy, rename, remove):action>", methods=["GET", "POST"])
@allow("planner")
def manage(study_id: int, action: str) -> ResponseReturnValue:
    caller, name = current_caller(), request.form.get("name")
    context = {"row": studies.show_study(caller, study_id).row, "action": action}
    if request.method != "POST":
        return render_template("studies/manage.html", **context)
    try:
        if action == "copy":
            study_id = studies.copy_study(caller, study_id, name)
            flash(_("This is the copy. Changes to it leave the original as it is."))
        elif action == "rename":
            studies.rename_study(caller, study_id, sent_version(), name)
        else:
            studies.remove_study(caller, study_id, sent_version())
            flash(_("The study is deleted."))
            return redirect(url_for(".index"))
    except Refusal as refusal:
        return refused_form("studies/manage.html", refusal, **context)
    return redirect(url_for(".show", study_id=study_id))
