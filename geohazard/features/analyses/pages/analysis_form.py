"""Making a stability analysis: the choice of method, the form, and its drawing as it is typed."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.analyses.model.analysis_types import AnalysisType
from geohazard.features.analyses.pages import analysis_wording
from geohazard.features.analyses.pages.form_document import AnalysisForm
from geohazard.features.analyses.services import analyses
from geohazard.features.analyses.services.analysis_types import analysis_types
from geohazard.features.register.services.points import points
from geohazard.features.register.services.points.points import PointCard
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.forms import refused_form
from geohazard.web.frame import render_fragment
from geohazard.web.language import _

blueprint = Blueprint("analysis_form", __name__)


@blueprint.get("/points/<int:point_id>/analyses/new")
@allow("planner")
def new(point_id: int) -> ResponseReturnValue:
    card = points.show_point(current_caller(), point_id)
    if "sort" in request.args:
        # Another page may fill some fields in through the address, as a section of the ground does.
        chosen = _chosen_type()
        known = {
            key: f"{value:g}" for key, value in analyses.pipe_figures(current_caller(), point_id).items()
        }
        form = AnalysisForm.sent(chosen, AnalysisForm.empty(chosen).texts() | known | request.args.to_dict())
        form.rows = form.rows or AnalysisForm.empty(chosen).rows
        return render_template("analyses/form.html", **_context(card, form))
    types, kind = analysis_types(current_caller().store).values(), card.point.kind
    fitting = sorted((each for each in types if kind in each.fits), key=lambda each: each.fits[kind])
    others = [each for each in types if each not in fitting]
    return render_template("analyses/choose.html", card=card, fitting=fitting, others=others)


@blueprint.get("/analyses/<int:analysis_id>/copy")
@allow("planner")
def copy(analysis_id: int) -> ResponseReturnValue:
    row, analysis_type, _result = analyses.show_analysis(current_caller(), analysis_id)
    card = points.show_point(current_caller(), row.point_id)
    form = AnalysisForm.holding(analysis_type, analyses.copy_analysis(current_caller(), analysis_id))
    return render_template("analyses/form.html", **_context(card, form) | {"name": row.name})


@blueprint.post("/points/<int:point_id>/analyses/new")
@allow("planner")
def save(point_id: int) -> ResponseReturnValue:
    caller, sent = current_caller(), request.form
    card, form = points.show_point(caller, point_id), AnalysisForm.sent(_chosen_type(), sent)
    if "add_row" in sent or "remove_row" in sent:
        if "add_row" in sent:
            form.add_row()
        form.remove_row(sent.get("remove_row", 0, type=int))
        return render_template("analyses/form.html", rows_changed=True, **_context(card, form))
    document, unreadable = form.read()
    try:
        if unreadable:
            raise Refusal.of(unreadable)
        analysis_id = analyses.save_analysis(caller, point_id, document, sent.get("name"))
    except Refusal as refusal:
        return refused_form("analyses/form.html", refusal, **_context(card, form))
    flash(_("The analysis is saved. It does not change the point's grade."))
    return redirect(url_for("analysis.show", analysis_id=analysis_id))


@blueprint.post("/points/<int:point_id>/analyses/preview")
@allow("planner")
def preview(point_id: int) -> dict[str, str]:
    """The drawing and the factors for the form as it stands. Nothing is stored."""
    shown = _preview(point_id, AnalysisForm.sent(_chosen_type(), request.form))
    return {"html": render_fragment("analyses/preview.html", **shown)}


def _chosen_type() -> AnalysisType:
    if analysis_type := analysis_types(current_caller().store).get(request.values.get("sort", "")):
        return analysis_type
    raise NotFound(msg("there is no such method"))


def _preview(point_id: int, form: AnalysisForm) -> dict[str, Any]:
    document, unreadable = form.read()
    result = analyses.try_analysis(current_caller(), point_id, document, influences=False)
    texts, names = form.texts(), analysis_wording.field_names(form.analysis_type)
    faults, blanks = list(unreadable), []
    for problem in result.problems:
        column = problem.column or ""
        # A field that has not been reached yet is no mistake.
        if problem.message == "must be filled in" and column in names:
            blanks += [] if texts.get(column, "").strip() else [names[column]]
        else:
            faults.append(problem)
    described = [analysis_wording.described(form.analysis_type, fault) for fault in faults]
    return {"result": result, "faults": described, "blanks": blanks}


def _context(card: PointCard, form: AnalysisForm) -> dict[str, Any]:
    return {
        "card": card,
        "form": form,
        "name": request.form.get("name"),
        "spread_keys": [field.key for field in form.analysis_type.row_fields if field.key.startswith("sd_")],
        **_preview(card.point.id, form),
    }
