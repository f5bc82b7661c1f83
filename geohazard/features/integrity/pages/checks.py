"""A check of strain or of a span: its form, its calculation sheet, and stress reliefs."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common import clock
from geohazard.features.integrity.model.margin import share_used
from geohazard.features.integrity.model.strain_check import SOIL_SPREAD, VARIANT_LABELS
from geohazard.features.integrity.pages import charts
from geohazard.features.integrity.services import pipe_checks
from geohazard.features.integrity.services.pipe_checks import SORTS, CheckSort
from geohazard.features.register.services.points import points
from geohazard.features.register.services.points.points import PointCard
from geohazard.files.cells import parse_date, parse_number
from geohazard.refusal import Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import parsed, parsed_fields
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("pipe_checks", __name__)
_FORM = "integrity/check_form.html"
_LARGEST_WITH_COMMA = 999  # no figure here but a diameter runs to thousands, so a comma is a decimal mark


@blueprint.route("/points/<int:point_id>/pipe-checks/<any(strain, span):sort_id>", methods=["GET", "POST"])
@allow("planner")
def new(point_id: int, sort_id: str) -> ResponseReturnValue:
    caller, sort = current_caller(), SORTS[sort_id]
    card = points.show_point(caller, point_id)
    if request.method != "POST":
        texts = _texts(pipe_checks.starting_values(caller, card, sort)) | {"holds_on": str(clock.today())}
        return render_template(_FORM, card=card, sort=sort, texts=texts)
    context = {"card": card, "sort": sort, "texts": request.form}
    try:
        given, holds_on = _given(sort), _day("holds_on")
        if "save" not in request.form:  # so Enter calculates, and stores nothing
            return render_template(_FORM, **context, **_shown(*pipe_checks.try_check(caller, sort, given)))
        replaces_id = request.form.get("earlier", type=int) if "replaces" in request.form else None
        name = request.form.get("name")
        check_id = pipe_checks.save_check(caller, point_id, sort, given, holds_on, name, replaces_id)
    except Refusal as refusal:
        return refused_form(_FORM, refusal, **context)
    flash(_("The check is saved."))
    return redirect(url_for(".show", check_id=check_id))


@blueprint.get("/pipe-checks/<int:check_id>/copy")
@allow("planner")
def copy(check_id: int) -> ResponseReturnValue:
    check, card, _evidence = pipe_checks.show_check(current_caller(), check_id)
    texts = _texts(check.inputs | {"name": check.name, "holds_on": str(check.holds_on)})
    texts |= {} if check.withdrawn_at else {"earlier": str(check.id), "replaces": "on"}
    return render_template(_FORM, card=card, sort=SORTS[check.sort], texts=texts)


@blueprint.get("/pipe-checks/<int:check_id>")
@allow("viewer")
def show(check_id: int) -> ResponseReturnValue:
    return render_template("integrity/check.html", **_sheet(check_id))


@blueprint.post("/pipe-checks/<int:check_id>")
@allow("planner")
def withdraw(check_id: int) -> ResponseReturnValue:
    try:
        pipe_checks.withdraw_check(current_caller(), check_id, request.form.get("reason"))
    except Refusal as refusal:
        return refused_form("integrity/check.html", refusal, **_sheet(check_id))
    return redirect(url_for(".show", check_id=check_id))


@blueprint.route("/points/<int:point_id>/stress-reliefs", methods=["GET", "POST"])
@allow("planner")
def reliefs(point_id: int) -> ResponseReturnValue:
    caller = current_caller()
    card = points.show_point(caller, point_id)
    if request.method != "POST":
        return render_template("integrity/reliefs.html", **_reliefs(card))
    try:
        if relief_id := request.form.get("withdraw", type=int):
            pipe_checks.withdraw_relief(caller, point_id, relief_id)
        else:
            pipe_checks.record_relief(caller, point_id, _day("relieved_on"), request.form.get("note"))
    except Refusal as refusal:
        return refused_form("integrity/reliefs.html", refusal, **_reliefs(card))
    return redirect(url_for("point.show", point_id=point_id, _anchor="pipe"))


def _reliefs(card: PointCard) -> dict[str, Any]:
    with current_caller().store.read() as connection:
        return {
            "card": card,
            "reliefs": pipe_checks.evidence_of(connection, card).reliefs,
            "today": clock.today(),
        }


def _given(sort: CheckSort) -> dict[str, Any]:
    parsers: dict[str, Callable[[str], Any]] = {}
    for each in (each for group in sort.groups for each in group.inputs):
        is_small = each.key not in ("diameter_mm", "contents_kg_m3", "length_m") and each.unit != "kN/m"
        parse = partial(parse_number, largest=_LARGEST_WITH_COMMA) if is_small else parse_number
        parsers[each.key] = str if each.choices else parse
    return parsed_fields(parsers)


def _day(field: str) -> date:
    if (day := parsed(field, parse_date)) is None:
        raise Refusal.at(field, msg("must be filled in"))
    return day


def _texts(values: Mapping[str, Any]) -> dict[str, str]:
    return {
        key: value if isinstance(value, str) else f"{value:.10g}"
        for key, value in values.items()
        if value is not None
    }


def _shown(values: Mapping[str, Any], results: Mapping[str, Any]) -> dict[str, Any]:
    shown: dict[str, Any] = {"values": values, "value_texts": _texts(values), "results": results}
    if variants := results.get("variants"):
        shown |= {
            "variant_labels": VARIANT_LABELS,
            "soil_spread": SOIL_SPREAD,
            "shares": {name: share_used(each, values["movement_m"]) for name, each in variants.items()},
            "charts": charts.strain_charts(variants, values["length_m"]),
            "frame": charts,
        }
    return shown


def _sheet(check_id: int) -> dict[str, Any]:
    check, card, evidence = pipe_checks.show_check(current_caller(), check_id)
    return {
        "check": check,
        "card": card,
        "sort": SORTS[check.sort],
        "margin": next((each.margin for each in evidence.strains if each.check.id == check_id), None),
        "relief": next((each for each in evidence.reliefs[-1:] if each.relieved_on >= check.holds_on), None),
        "span": evidence.span,
        "today": clock.today(),
        **_shown(check.inputs, check.results),
    }
