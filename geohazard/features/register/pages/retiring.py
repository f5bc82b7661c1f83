"""Retiring, restoring and merging points."""

from typing import Any

from flask import Blueprint, flash, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.register.services.points import merging, points, retiring
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import page_asked, sent_version
from geohazard.web.forms import refused_form
from geohazard.web.language import _
from geohazard.web.panels import load_panels

blueprint = Blueprint("retiring", __name__)


@blueprint.get("/points/retired")
@allow("viewer")
def retired() -> ResponseReturnValue:
    page = page_asked()
    shown, more = retiring.list_retired(current_caller(), page)
    return render_template("register/review/retired.html", retired=shown, page=page, more=more)


def _retire_context(point_id: int) -> dict[str, Any]:
    card = points.show_point(current_caller(), point_id)
    return {"card": card, "panels": load_panels(card, "retire.alerts")}


@blueprint.get("/points/<int:point_id>/retire")
@allow("planner")
def retire_form(point_id: int) -> ResponseReturnValue:
    return render_template("register/review/retire.html", **_retire_context(point_id))


@blueprint.post("/points/<int:point_id>/retire")
@allow("planner")
def retire(point_id: int) -> ResponseReturnValue:
    caller, form = current_caller(), request.form
    try:
        retiring.retire_point(caller, point_id, sent_version(), form.get("reason"))
    except Refusal as refusal:
        return refused_form("register/review/retire.html", refusal, **_retire_context(point_id))
    flash(_("The point is retired."))
    return redirect(url_for("point.show", point_id=point_id))


@blueprint.post("/points/<int:point_id>/restore")
@allow("planner")
def restore(point_id: int) -> ResponseReturnValue:
    retiring.restore_point(current_caller(), point_id)
    flash(_("The point is restored."))
    return redirect(url_for("point.show", point_id=point_id))


@blueprint.get("/points/<int:point_id>/merge")
@allow("planner")
def merge_form(point_id: int) -> ResponseReturnValue:
    context = _merge_context(point_id, request.args.get("into", ""))
    if "refusal" in g:
        return refused_form("register/review/merge.html", g.refusal, **context)
    return render_template("register/review/merge.html", **context)


@blueprint.post("/points/<int:point_id>/merge")
@allow("planner")
def merge(point_id: int) -> ResponseReturnValue:
    into = request.form.get("into", "")
    try:
        kept = merging.merge_points(current_caller(), point_id, into, request.form.get("grade", ""))
    except Refusal as refusal:
        return refused_form("register/review/merge.html", refusal, **_merge_context(point_id, into))
    flash(_("The two points are merged."))
    return redirect(url_for("point.show", point_id=kept.id))


def _merge_context(point_id: int, into: str) -> dict[str, Any]:
    caller = current_caller()
    card = points.show_point(caller, point_id)
    try:
        plan = merging.preview_merge(caller, point_id, into) if into else None
    except Refusal as refusal:
        plan, g.refusal = None, refusal
    suggested = merging.suggest_duplicates(caller, point_id)
    return {"card": card, "into": into, "plan": plan, "near": suggested, "near_m": merging.SUGGESTED_WITHIN_M}
