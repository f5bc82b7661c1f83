"""The Validation page, the proposal of new weights, and incidents that wait to be matched."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common import clock
from geohazard.features.pipelines.pages.pipeline_choice import pipeline_context
from geohazard.features.pipelines.services import pipelines
from geohazard.features.rules.model.standard import GRADES
from geohazard.features.validation.model.record import OUTCOME_LABELS
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import refused_form
from geohazard.web.language import _

# The services are imported by each view, since they load SciPy, which a server need not wait for.
blueprint = Blueprint("validation", __name__, url_prefix="/validation")


@blueprint.get("")
@allow("viewer")
def index() -> ResponseReturnValue:
    from geohazard.features.validation.services import forecast, incident_matching, validating

    caller, asked = current_caller(), {name: request.args.get(name) or None for name in ("pipeline", "kind")}
    found = validating.validate(caller, **asked)
    is_one_line = len(found.pipelines) == 1 and not asked["kind"]
    return render_template(
        "validation/index.html",
        found=found,
        asked=asked,
        choices=pipelines.list_pipelines(caller),
        forecast=None if asked["kind"] else forecast.forecast(caller, found),
        matches=incident_matching.list_matches(caller, found.pipelines[0].id) if is_one_line else None,
        grade_ids=GRADES,
        today=clock.today(),
    )


@blueprint.route("/calibrate", methods=["GET", "POST"])
@allow("planner")
def calibrate() -> ResponseReturnValue:
    from geohazard.features.validation.services import calibrating

    def context() -> dict[str, Any]:
        found = calibrating.calibrate(current_caller())
        return {"found": found, "digest": calibrating.digest_of(found)}

    if request.method != "POST":
        return render_template("validation/calibrate.html", **context())
    try:
        calibrating.put_in_draft(current_caller(), request.form.get("seen", ""))
    except Refusal as refusal:
        return refused_form("validation/calibrate.html", refusal, **context())
    flash(_("The weights are in the draft. Preview it to see which grades would change."))
    return redirect(f"{request.script_root}/catalogue/draft")


@blueprint.route("/incidents", methods=["GET", "POST"])
@allow("viewer", write="planner")
def incidents() -> ResponseReturnValue:
    from geohazard.features.validation.services import incident_matching

    caller, context, form = current_caller(), pipeline_context(), request.form
    pipeline = context["pipeline"]
    context |= {"labels": OUTCOME_LABELS, "match_m": incident_matching.MATCH_M}
    context["matches"] = incident_matching.list_matches(caller, pipeline.id) if pipeline else []
    if request.method != "POST":
        return render_template("validation/incidents.html", **context)
    try:
        if "confirm" in form:
            point_id = form.get("confirm", 0, type=int)
            incident_matching.confirm_match(
                caller, pipeline.id, form.get("code", ""), point_id, form.get("outcome", "")
            )
        else:
            incident_matching.set_dismissed(caller, pipeline.id, form.get("code", ""), "dismiss" in form)
    except Refusal as refusal:
        return refused_form("validation/incidents.html", refusal, **context)
    return redirect(url_for(".incidents", pipeline=pipeline.name, page=request.args.get("page", type=int)))
