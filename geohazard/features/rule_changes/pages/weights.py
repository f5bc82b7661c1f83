"""Rounds in which experts compare a part's indexes in pairs."""

from collections.abc import Callable
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common.pairwise import SAATY, Comparison
from geohazard.features.rule_changes.services import rule_drafts, weight_rounds
from geohazard.features.rules.model.catalogue import PARTS
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import sent_version
from geohazard.web.forms import refused_form
from geohazard.web.language import _, pick
from geohazard.web.pairwise_form import read_comparisons

blueprint = Blueprint("weights", __name__, url_prefix="/weights")


def _index_context() -> dict[str, Any]:
    caller = current_caller()
    draft = rule_drafts.show_draft(caller, "catalogue").rulebook if caller.can_change_shared() else None
    return {"rounds": weight_rounds.list_rounds(caller), "draft": draft, "PARTS": PARTS}


def _round_context(round_id: int) -> dict[str, Any]:
    caller = current_caller()
    view = weight_rounds.show_round(caller, round_id)
    return {
        "view": view,
        "labels": [pick(item.label) for item in view.items],
        "scale": SAATY,
        "fillable": weight_rounds.fillable_ids(caller, [sheet for sheet, _opinion in view.experts]),
    }


def _sheet_context(round_id: int, sheet_id: int) -> dict[str, Any]:
    context = _round_context(round_id)
    expert = context["view"].expert(sheet_id)
    comparisons = {pair: Comparison(step) for pair, step in expert.sheet.steps_by_pair.items()}
    return context | {"expert": expert, "comparisons": comparisons}


def _on_round(round_id: int, act: Callable[[], str | None]) -> ResponseReturnValue:
    """`act` may give the address to go on to."""
    try:
        return redirect(act() or url_for(".show", round_id=round_id))
    except Refusal as refusal:
        return refused_form("rule_changes/weights/round.html", refusal, **_round_context(round_id))


@blueprint.get("")
@allow("viewer")
def index() -> ResponseReturnValue:
    return render_template("rule_changes/weights/index.html", **_index_context())


@blueprint.post("")
@allow("planner")
def open_round() -> ResponseReturnValue:
    form = request.form
    try:
        round_id = weight_rounds.open_round(current_caller(), form.get("kind", ""), form.get("part", ""))
    except Refusal as refusal:
        return refused_form("rule_changes/weights/index.html", refusal, **_index_context())
    return redirect(url_for(".show", round_id=round_id))


@blueprint.get("/<int:round_id>")
@allow("viewer")
def show(round_id: int) -> ResponseReturnValue:
    return render_template("rule_changes/weights/round.html", **_round_context(round_id))


@blueprint.post("/<int:round_id>/experts")
@allow("inspector")
def join(round_id: int) -> ResponseReturnValue:
    def act() -> str:
        sheet_id = weight_rounds.join(current_caller(), round_id, request.form.get("expert"))
        return url_for(".sheet", round_id=round_id, sheet_id=sheet_id)

    return _on_round(round_id, act)


@blueprint.get("/<int:round_id>/experts/<int:sheet_id>")
@allow("viewer")
def sheet(round_id: int, sheet_id: int) -> ResponseReturnValue:
    return render_template("rule_changes/weights/sheet.html", **_sheet_context(round_id, sheet_id))


@blueprint.post("/<int:round_id>/experts/<int:sheet_id>")
@allow("inspector")
def save(round_id: int, sheet_id: int) -> ResponseReturnValue:
    caller, version = current_caller(), sent_version()
    size = len(weight_rounds.show_round(caller, round_id).items)
    try:
        steps = {pair: given.step for pair, given in read_comparisons(request.form, size, SAATY).items()}
        weight_rounds.save_sheet(caller, round_id, sheet_id, version, steps)
    except Refusal as refusal:
        return refused_form("rule_changes/weights/sheet.html", refusal, **_sheet_context(round_id, sheet_id))
    flash(_("The comparisons are saved."))
    return redirect(url_for(".sheet", round_id=round_id, sheet_id=sheet_id))


@blueprint.post("/<int:round_id>/experts/<int:sheet_id>/count")
@allow("planner")
def count(round_id: int, sheet_id: int) -> ResponseReturnValue:
    left_out = "leave_out" in request.form
    return _on_round(
        round_id, lambda: weight_rounds.set_left_out(current_caller(), round_id, sheet_id, left_out)
    )


@blueprint.post("/<int:round_id>/state")
@allow("planner")
def close(round_id: int) -> ResponseReturnValue:
    closed = "close" in request.form
    return _on_round(round_id, lambda: weight_rounds.set_closed(current_caller(), round_id, closed))


@blueprint.post("/<int:round_id>/draft")
@allow("planner")
def put_in_draft(round_id: int) -> ResponseReturnValue:
    def act() -> str:
        weight_rounds.put_in_draft(current_caller(), round_id, sent_version())
        flash(_("The weights are in the draft catalogue. No grade changes until it is published."))
        return url_for("rules.show", name="catalogue")

    return _on_round(round_id, act)
