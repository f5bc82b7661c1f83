"""The page on which a planner accepts measured answers in bulk."""

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.pipelines.pages.pipeline_choice import pipeline_context
from geohazard.features.screening.services import desk_review
from geohazard.features.terrain.services.ground import open_ground
from geohazard.store.columns import MAX_ID
from geohazard.web.access import allow, current_caller
from geohazard.web.language import _, translate

blueprint = Blueprint("desk_review", __name__)


@blueprint.route("/screening/answers", methods=["GET", "POST"])
@allow("planner")
def index() -> ResponseReturnValue:
    caller, context = current_caller(), pipeline_context()
    pipeline, after_id = context["pipeline"], max(0, min(request.args.get("after", 0, type=int), MAX_ID))
    if request.method == "POST":
        tickets = set(request.form.getlist("ticket"))
        accepted = desk_review.accept_offers(caller, pipeline.id, tickets, translate)
        flash(_("Points answered by desk review: %(count)s.", count=accepted))
        if left := len(tickets) - accepted:
            flash(
                _("Left alone, as they have changed since the page was shown: %(count)s.", count=left),
                "warning",
            )
        return redirect(url_for(".index", pipeline=pipeline.name, after=after_id or None))
    if pipeline and (surveys := open_ground(caller, pipeline.id).surveys):
        gaps, next_id = desk_review.list_gaps(caller, pipeline.id, after_id)
        context |= {"surveys": surveys, "gaps": gaps, "next_id": next_id}
    return render_template("screening/answers.html", **context)
