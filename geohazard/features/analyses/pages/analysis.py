"""A saved stability analysis, and the limits of the stability classes."""

from dataclasses import asdict, fields
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.analyses.model.results import SCENARIOS
from geohazard.features.analyses.model.stability import Limits
from geohazard.features.analyses.pages.analysis_wording import influence_bars
from geohazard.features.analyses.pages.form_document import AnalysisForm
from geohazard.features.analyses.services import analyses
from geohazard.features.register.services.points import points
from geohazard.files.numerals import parse_number
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import refused_form
from geohazard.web.language import _, pick

blueprint = Blueprint("analysis", __name__)

_MAX_BARS = 10
_LARGEST_FACTOR = 100  # so that "1,050" is read as 1.05


@blueprint.get("/analyses/<int:analysis_id>")
@allow("viewer")
def show(analysis_id: int) -> ResponseReturnValue:
    row, analysis_type, result = analyses.show_analysis(current_caller(), analysis_id)
    middle = (result.worst.factor or 0) if result.worst else 0
    return render_template(
        "analyses/analysis.html",
        card=points.show_point(current_caller(), row.point_id),
        row=row,
        analysis_type=analysis_type,
        result=result,
        form=AnalysisForm.holding(analysis_type, row.inputs),
        bars=influence_bars(analysis_type, result.influences[:_MAX_BARS], middle),
        has_strength=bool(analysis_type.strengths),
        scenario_options=[(key, pick(label)) for key, label in SCENARIOS.items()],
        **_back_calculation(row.inputs),
    )


@blueprint.post("/analyses/<int:analysis_id>/withdraw")
@allow("planner")
def withdraw(analysis_id: int) -> ResponseReturnValue:
    analyses.withdraw_analysis(current_caller(), analysis_id)
    return redirect(url_for(".show", analysis_id=analysis_id))


@blueprint.get("/stability-classes")
@allow("viewer")
def limits() -> ResponseReturnValue:
    return render_template("analyses/limits.html", limits=asdict(analyses.show_limits(current_caller())))


@blueprint.post("/stability-classes")
@allow("admin")
def set_limits() -> ResponseReturnValue:
    try:
        analyses.set_limits(current_caller(), _sent_limits("was_"), _sent_limits(""))
    except Refusal as refusal:
        in_force = asdict(analyses.show_limits(current_caller()))
        return refused_form("analyses/limits.html", refusal, limits=in_force)
    flash(_("The limits are saved."))
    return redirect(url_for(".limits"))


def _back_calculation(document: dict[str, Any]) -> dict[str, Any]:
    scenario, factor = request.args.get("scenario", "natural"), request.args.get("factor", "1.00")
    shown: dict[str, Any] = {"asked": {"scenario": scenario, "factor": factor}}
    if "factor" in request.args:
        try:
            wanted = parse_number(factor, largest=_LARGEST_FACTOR)
            shown["strengths"] = analyses.back_calculate(current_caller(), document, scenario, wanted)
        except Refusal as refusal:
            shown["back_fault"] = refusal.cause
    return shown


def _sent_limits(prefix: str) -> Limits:
    values = []
    for name in (prefix + field.name for field in fields(Limits)):
        try:
            values.append(parse_number(request.form.get(name, ""), largest=_LARGEST_FACTOR))
        except Refusal as refusal:
            raise Refusal.at(name, refusal.message) from refusal
    return Limits(*values)
