"""Blind rounds: opening one, grading its sites, and its results."""

from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.points import attachments, point_explanation
from geohazard.features.rules.model.standard import GRADES
from geohazard.features.validation.services import blind_rounds
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import flash_cause, refused_form
from geohazard.web.language import _

blueprint = Blueprint("blind_rounds", __name__, url_prefix="/validation/rounds")


@blueprint.route("", methods=["GET", "POST"])
@allow("viewer", write="planner")
def index() -> ResponseReturnValue:
    caller, form = current_caller(), request.form
    context: dict[str, Any] = {
        "rounds": blind_rounds.list_rounds(caller),
        "choices": pipelines.list_pipelines(caller),
    }
    if request.method != "POST":
        return render_template("validation/rounds.html", **context)
    try:
        round_id = blind_rounds.open_round(
            caller, form.get("pipeline", 0, type=int), form.get("size", 0, type=int)
        )
    except Refusal as refusal:
        return refused_form("validation/rounds.html", refusal, **context)
    flash(_("The round is open. Send this page's address to the engineers."))
    return redirect(url_for(".show", blind_round_id=round_id))


@blueprint.route("/<int:blind_round_id>", methods=["GET", "POST"])
@allow("viewer", write="planner")
def show(blind_round_id: int) -> ResponseReturnValue:
    caller = current_caller()
    if request.method != "POST":
        return render_template("validation/round.html", view=blind_rounds.show_round(caller, blind_round_id))
    if "close" in request.form:
        blind_rounds.close_round(caller, blind_round_id)
    else:
        blind_rounds.set_withdrawn(caller, blind_round_id, "withdraw" in request.form)
    return redirect(url_for(".show", blind_round_id=blind_round_id))


@blueprint.route("/<int:blind_round_id>/sites/<int:site_number>", methods=["GET", "POST"])
@allow("inspector")
def site(blind_round_id: int, site_number: int) -> ResponseReturnValue:
    """The page names neither the point nor its place, by which its grade could be looked up."""
    caller = current_caller()
    view = blind_rounds.show_round(caller, blind_round_id)
    if not 1 <= site_number <= len(view.sites):
        abort(404)
    inspection = view.sites[site_number - 1]
    if request.method != "POST":
        return render_template(
            "validation/site.html",
            view=view,
            number=site_number,
            inspection=inspection,
            lines=point_explanation.answer_lines(view.rules.catalogue, inspection.kind, inspection.answers),
            photos=attachments.attached_to(caller, "inspection", [inspection.id]).get(inspection.id, []),
            grade_ids=GRADES,
        )
    try:
        blind_rounds.give_grade(caller, blind_round_id, inspection.id, request.form.get("grade") or None)
    except Refusal as refusal:
        flash_cause(refusal.message)
    else:
        if site_number < len(view.sites):
            return redirect(url_for(".site", blind_round_id=blind_round_id, site_number=site_number + 1))
    return redirect(url_for(".show", blind_round_id=blind_round_id))
