"""What is due for a visit, and who inspects which stretch."""

from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common import clock
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.pages.point_filters import filter_context, selection_asked
from geohazard.features.register.services.lists import assignments
from geohazard.features.register.services.lists.due import show_due
from geohazard.refusal import Refusal, Unavailable
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import parsed
from geohazard.web.forms import refused_form
from geohazard.web.language import _

PAGE_POINTS = 50

blueprint = Blueprint("due", __name__, url_prefix="/due")


@blueprint.get("")
@allow("viewer")
def index() -> ResponseReturnValue:
    caller = current_caller()
    context = filter_context() | {"can_assign": caller.can("planner"), "today": clock.today()}
    try:
        due = show_due(caller, selection_asked(), PAGE_POINTS, request.args.get("cursor"))
    except Unavailable:
        raise
    except Refusal as refusal:
        return refused_form("register/due/index.html", refusal, **context)
    return render_template("register/due/index.html", due=due, **context)


def _roster_context(pipeline_id: int | None) -> dict[str, Any]:
    caller = current_caller()
    known = pipelines.list_pipelines(caller)
    if pipeline_id is None and known:
        pipeline_id = known[0].id
    roster = None if pipeline_id is None else assignments.show_roster(caller, pipeline_id)
    return {"pipelines": known, "roster": roster}


@blueprint.get("/stretches")
@blueprint.get("/stretches/<int:pipeline_id>")
@allow("planner")
def stretches(pipeline_id: int | None = None) -> ResponseReturnValue:
    return render_template("register/due/stretches.html", **_roster_context(pipeline_id))


@blueprint.post("/stretches/<int:pipeline_id>")
@allow("planner")
def assign(pipeline_id: int) -> ResponseReturnValue:
    user_id = request.form.get("inspector", 0, type=int)
    parse = pipelines.chainage_parser(current_caller(), pipeline_id)
    try:
        assignments.assign(
            current_caller(),
            pipeline_id,
            user_id,
            parsed("from", parse),
            parsed("to", parse),
        )
    except Refusal as refusal:
        return refused_form("register/due/stretches.html", refusal, **_roster_context(pipeline_id))
    flash(_("The stretch is assigned."))
    return redirect(url_for(".stretches", pipeline_id=pipeline_id))


@blueprint.post("/stretches/<int:pipeline_id>/<int:assignment_id>/remove")
@allow("planner")
def unassign(pipeline_id: int, assignment_id: int) -> ResponseReturnValue:
    assignments.unassign(current_caller(), pipeline_id, assignment_id)
    flash(_("The assignment is removed."))
    return redirect(url_for(".stretches", pipeline_id=pipeline_id))
