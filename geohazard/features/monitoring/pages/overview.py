"""The Monitoring page, and the map's instruments and scatterers."""

from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.monitoring.model.alarms import LEVEL_LABELS
from geohazard.features.monitoring.pages.panels import WORDS
from geohazard.features.monitoring.services import satellite, views
from geohazard.features.pipelines.pages.pipeline_choice import pipeline_context
from geohazard.features.register.services.lists.point_filter_parser import parse_box
from geohazard.web.access import allow, current_caller
from geohazard.web.language import translate

blueprint = Blueprint("monitoring", __name__, url_prefix="/monitoring")


@blueprint.route("", methods=["GET", "POST"])
@allow("viewer", write="planner")
def index() -> ResponseReturnValue:
    caller, context = current_caller(), pipeline_context()
    pipeline = context["pipeline"]
    if request.method == "POST":
        satellite.remove_track(caller, pipeline.id, request.form.get("track", ""))
        return redirect(url_for(".index", pipeline=pipeline.name))
    overview = pipeline and views.show_overview(caller, pipeline.id)
    return render_template(
        "monitoring/index.html", overview=overview, most=views.MOST_LISTED, **WORDS, **context
    )


@blueprint.get("/<int:pipeline_id>/sites")
@allow("viewer")
def sites(pipeline_id: int) -> dict[str, Any]:
    return {
        "items": [
            {
                "code": score.code,
                "lon": score.lon,
                "lat": score.lat,
                "instruments": [
                    {"id": own.id, "name": own.name, "alarm": alarm and translate(LEVEL_LABELS[alarm.level])}
                    for own, _, alarm in standings
                ],
            }
            for score, standings in views.monitored_points(current_caller(), pipeline_id)
        ]
    }


@blueprint.get("/<int:pipeline_id>/scatterers")
@allow("viewer")
def scatterers(pipeline_id: int) -> dict[str, Any]:
    box = parse_box(request.args.get("bbox", "-180,-90,180,90"))
    return {"items": satellite.in_view(current_caller(), pipeline_id, box)}
