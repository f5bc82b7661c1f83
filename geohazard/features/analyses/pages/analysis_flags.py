"""Points whose analysis contradicts their grade."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.analyses.services import analysis_flags
from geohazard.features.analyses.services.analysis_types import analysis_types
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import page_asked
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("analysis_flags", __name__)


@blueprint.get("/review/analyses")
@allow("planner")
def index() -> ResponseReturnValue:
    return render_template("analyses/flags.html", **_context())


@blueprint.post("/review/analyses/<int:point_id>")
@allow("planner")
def clear(point_id: int) -> ResponseReturnValue:
    form = request.form
    try:
        analysis_flags.clear_flag(
            current_caller(),
            point_id,
            form.get("analysis_id", 0, type=int),
            form.get("grade", ""),
            form.get("note"),
        )
    except Refusal as refusal:
        flag = analysis_flags.flag_of_point(current_caller(), point_id).flag
        if flag is None:
            raise
        return refused_form("analyses/flags.html", refusal, **_context(), refused_flag=flag)
    flash(_("The flag is cleared. The grade is unchanged."))
    return redirect(url_for("point.show", point_id=point_id, _anchor="analyses"))


def _context() -> dict[str, object]:
    caller = current_caller()
    return {
        "listed": analysis_flags.list_flags(caller, page_asked()),
        "sorts": analysis_types(caller.store),
    }
