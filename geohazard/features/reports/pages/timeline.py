"""A point's timeline, to print."""

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.register.services.lists.point_filter_parser import select_points
from geohazard.features.register.services.past.timeline import timeline_of
from geohazard.features.rules.pages.printed_sheet import sheet_context
from geohazard.web.access import allow, current_caller
from geohazard.web.handling.headers import csp_nonce
from geohazard.web.language import current_language

blueprint = Blueprint("timeline", __name__)


@blueprint.get("/points/<int:point_id>/timeline")
@allow("viewer")
def show(point_id: int) -> ResponseReturnValue:
    caller = current_caller()
    past = select_points(caller, {"known_on": request.args.getlist("known_on")}).past
    timeline = timeline_of(caller, point_id, past)
    return render_template(
        "reports/timeline.html",
        sheet=sheet_context(
            timeline.rules, current_language(), timeline.card.pipeline.synthetic, csp_nonce()
        ),
        back=url_for("point.show", point_id=point_id),
        root=request.script_root,
        timeline=timeline,
        card=timeline.card,
    )
