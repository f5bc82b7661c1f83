"""Overriding a grade, and undoing mistakes: a wrong inspection, or a wrong merge."""

from datetime import date
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.register.services.inspections import voiding
from geohazard.features.register.services.points import overrides, points, unmerging
from geohazard.features.register.services.points.points import PointCard
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import flash_cause, refused_form
from geohazard.web.language import _

blueprint = Blueprint("corrections", __name__)


@blueprint.get("/points/<int:point_id>/override")
@allow("viewer")
def override(point_id: int) -> ResponseReturnValue:
    return render_template("register/points/override.html", **_override_context(point_id))


@blueprint.post("/points/<int:point_id>/override")
@allow("planner")
def decide_override(point_id: int) -> ResponseReturnValue:
    caller, form = current_caller(), request.form
    override_id = form.get("override", 0, type=int)
    points.show_point(caller, point_id)
    try:
        if form.get("form") == "confirm":
            overrides.confirm_lowering(caller, point_id, override_id)
            flash(_("The override is in force."))
        elif form.get("form") == "withdraw":
            overrides.withdraw_override(caller, point_id, override_id, form.get("reason"))
            flash(_("The override is withdrawn."))
        elif (expires_on := form.get("expires_on", type=date.fromisoformat)) is None:
            raise Refusal.at("expires_on", msg("must be a date, written YYYY-MM-DD"))
        else:
            grade, seen = form.get("grade", ""), form.get("inspection", type=int)
            waits = overrides.override_grade(caller, point_id, grade, form.get("reason"), expires_on, seen)
            flash(
                _("The lower grade waits for a second planner.") if waits else _("The override is in force.")
            )
    except Refusal as refusal:
        if not refusal.problems:  # its form may no longer be on the page
            flash_cause(refusal.message)
        return refused_form("register/points/override.html", refusal, **_override_context(point_id))
    return redirect(url_for("point.show", point_id=point_id))


@blueprint.route("/points/<int:point_id>/inspections/<int:inspection_id>/void", methods=["GET", "POST"])
@allow("planner")
def void(point_id: int, inspection_id: int) -> ResponseReturnValue:
    caller, form = current_caller(), request.form
    shown = _void_context(points.show_point(caller, point_id), inspection_id)
    if request.method != "POST":
        return render_template("register/points/void.html", **shown)
    try:
        if "reinstate" in form:
            voiding.reinstate_inspection(caller, point_id, inspection_id, form.get("reason"))
            flash(_("The inspection counts again."))
        else:
            into = form.get("into", "").strip() or None
            holder = voiding.void_inspection(caller, point_id, inspection_id, form.get("reason"), into)
            flash(
                _("The inspection is moved to %(code)s.", code=holder.code)
                if into
                else _("The inspection is voided.")
            )
    except Refusal as refusal:
        return refused_form("register/points/void.html", refusal, **shown)
    return redirect(url_for("point.show", point_id=point_id))


@blueprint.post("/points/<int:point_id>/unmerge")
@allow("planner")
def unmerge(point_id: int) -> ResponseReturnValue:
    try:
        unmerging.undo_merge(current_caller(), point_id, request.form.get("reason"))
    except NotFound:
        raise
    except Refusal as refusal:
        flash_cause(refusal.message)
    else:
        flash(_("The merge is undone. Check the inspections and the work of both points."))
    return redirect(url_for("point.show", point_id=point_id))


def waiting_lowering(caller: Caller, connection: Connection, card: PointCard) -> dict[str, Any] | None:
    waiting = [each for each in overrides.list_overrides(caller, connection, card.point.id) if each.waits]
    return {"waiting": waiting[0]} if waiting else None


def _override_context(point_id: int) -> dict[str, Any]:
    caller = current_caller()
    card = points.show_point(caller, point_id)
    with caller.store.read() as connection:
        return {"card": card, "overrides": overrides.list_overrides(caller, connection, point_id)}


def _void_context(card: PointCard, inspection_id: int) -> dict[str, Any]:
    visit = next((each for each in card.inspections if each.id == inspection_id), None)
    if visit is None:
        raise NotFound(msg("there is no such inspection"))
    return {"card": card, "visit": visit, "after": voiding.score_if_reversed(card, visit)}
