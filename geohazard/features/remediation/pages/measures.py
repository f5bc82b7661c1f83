"""The list of measures for each kind, and a point's own options and quotes."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.register.services.points import points
from geohazard.features.remediation.model.measures import MENDS, is_movable, targets_of
from geohazard.features.remediation.pages import measure_forms
from geohazard.features.remediation.services import measures, options
from geohazard.features.remediation.services.currency import (
    convert_costs,
    currency,
    other_currencies,
    set_currency,
)
from geohazard.features.remediation.store.measures import MeasureRow
from geohazard.features.rules.model.catalogue import PARTS
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.services.rules import current_rules
from geohazard.refusal import Forbidden, NotFound, Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import amount, number, sent_version
from geohazard.web.forms import flash_cause, refused_form
from geohazard.web.language import _

blueprint = Blueprint("measures", __name__)
blueprint.add_app_template_global(targets_of, "measure_targets")
blueprint.add_app_template_global(lambda: MENDS, "floor_causes")
blueprint.add_app_template_global(is_movable, "is_movable_answer")
blueprint.add_app_template_global(options.label_of, "measure_label")


@blueprint.get("/measures")
@allow("viewer")
def index() -> ResponseReturnValue:
    return render_template("remediation/measures/list.html", **_list_context())


@blueprint.post("/measures/currency")
@allow("admin")
def change_currency() -> ResponseReturnValue:
    source, was = request.form.get("source"), request.form.get("was", "")
    try:
        if source:
            convert_costs(current_caller(), source, number("rate"), into=was)
        else:
            set_currency(current_caller(), request.form.get("currency"), was=was)
    except Refusal as refusal:
        return refused_form("remediation/measures/list.html", refusal, **_list_context())
    flash(_("The costs are converted.") if source else _("The currency is saved. No amount was converted."))
    return redirect(url_for(".index", kind=request.args.get("kind")))


@blueprint.route("/measures/new", methods=["GET", "POST"])
@allow("planner")
def new() -> ResponseReturnValue:
    kind_id = request.args.get("kind", UNCLASSIFIED)
    context = _form_context(kind_id, None, None)
    if context["kind"] is None and kind_id != UNCLASSIFIED:
        raise NotFound(msg("the catalogue has no such kind"))
    if request.method != "POST":
        return render_template("remediation/measures/form.html", **context)
    try:
        measures.add_measure(current_caller(), kind_id, measure_forms.draft())
    except Refusal as refusal:
        return refused_form("remediation/measures/form.html", refusal, **context)
    return _saved(context["back"])


@blueprint.route("/points/<int:point_id>/options/new", methods=["GET", "POST"])
@allow("planner")
def new_own(point_id: int) -> ResponseReturnValue:
    context = _form_context(UNCLASSIFIED, point_id, None)
    if request.method != "POST":
        return render_template("remediation/measures/form.html", **context)
    try:
        measures.add_own_option(current_caller(), point_id, measure_forms.draft())
    except Refusal as refusal:
        return refused_form("remediation/measures/form.html", refusal, **context)
    return _saved(context["back"])


@blueprint.route("/measures/<int:measure_id>", methods=["GET", "POST"])
@allow("planner")
def edit(measure_id: int) -> ResponseReturnValue:
    measure = measures.show_measure(current_caller(), measure_id)
    context = _form_context(measure.kind, measure.point_id, measure)
    if request.method != "POST":
        return render_template("remediation/measures/form.html", **context)
    try:
        measures.edit_measure(current_caller(), measure_id, sent_version(), measure_forms.draft())
    except Refusal as refusal:
        return refused_form("remediation/measures/form.html", refusal, **context)
    return _saved(context["back"])


@blueprint.post("/measures/<int:measure_id>/<any(retire, restore):action>")
@allow("planner")
def set_retired(measure_id: int, action: str) -> ResponseReturnValue:
    measure = measures.show_measure(current_caller(), measure_id)
    try:
        measures.set_retired(current_caller(), measure_id, sent_version(), action == "retire")
    except Forbidden:
        raise
    except Refusal as refusal:
        flash_cause(refusal.message)
    else:
        flash(_("The measure is withdrawn.") if action == "retire" else _("The measure is offered again."))
    return redirect(_home(measure.kind, measure.point_id))


@blueprint.route("/points/<int:point_id>/quotes/<int:measure_id>", methods=["GET", "POST"])
@allow("planner")
def quote(point_id: int, measure_id: int) -> ResponseReturnValue:
    caller = current_caller()
    trial = next(
        (each for each in options.trials_for_point(caller, point_id) if each.measure.id == measure_id), None
    )
    if trial is None or trial.measure.point_id:
        raise NotFound(msg("this measure is not on the list for the point's kind"))
    context = {
        "trial": trial,
        "point": points.show_point(caller, point_id).point,
        "currency": currency(caller.store),
        "back": _home(trial.measure.kind, point_id),
    }
    if request.method != "POST":
        return render_template("remediation/measures/quote.html", **context)
    try:
        measures.set_quote(
            caller,
            point_id,
            measure_id,
            amount("cost"),
            is_ruled_out="is_ruled_out" in request.form,
            note=request.form.get("note"),
            replaces=sent_version(),
        )
    except Refusal as refusal:
        return refused_form("remediation/measures/quote.html", refusal, **context)
    flash(_("The quote is saved."))
    return redirect(_home(trial.measure.kind, point_id))


def _saved(back: str) -> ResponseReturnValue:
    flash(_("The measure is saved."))
    return redirect(back)


def _home(kind_id: str, point_id: int | None) -> str:
    if point_id:
        return url_for("point.show", point_id=point_id, _anchor="options")
    return url_for(".index", kind=kind_id)


def _list_context() -> dict[str, Any]:
    caller = current_caller()
    catalogue, listed = current_rules(caller).catalogue, measures.list_measures(caller)
    kind_ids = list(dict.fromkeys([*catalogue.kinds_by_id, UNCLASSIFIED, *(each.kind for each in listed)]))
    kind_id = request.args.get("kind") or kind_ids[0]
    if kind_id not in kind_ids:
        raise NotFound(msg("the catalogue has no such kind"))
    shown = [each for each in listed if each.kind == kind_id]
    return {
        "kind_ids": kind_ids,
        "other_currencies": other_currencies(caller.store),
        "kind_id": kind_id,
        "kind": catalogue.kinds_by_id.get(kind_id),
        "measures": sorted(shown, key=lambda each: (each.retired_at is not None, each.cost)),
        "currency": currency(caller.store),
    }


def _form_context(kind_id: str, point_id: int | None, measure: MeasureRow | None) -> dict[str, Any]:
    caller = current_caller()
    point = None if point_id is None else points.show_point(caller, point_id).point
    kind_id = point.kind if point else kind_id
    return {
        "measure": measure,
        "point": point,
        "kind_id": kind_id,
        "kind": current_rules(caller).catalogue.kinds_by_id.get(kind_id),
        "movable_parts": PARTS,
        "currency": currency(caller.store),
        "back": _home(kind_id, point_id),
    }
