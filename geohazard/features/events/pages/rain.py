"""Rain gauges: the list, an upload, and each gauge's record and threshold."""

from contextlib import suppress
from typing import Any

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.events.model.rain import Threshold, spells
from geohazard.features.events.pages.rain_chart import rain_chart
from geohazard.features.events.services import gauges
from geohazard.features.pipelines.pages.pipeline_choice import pipeline_context
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import number, sent_version
from geohazard.web.forms import refused_form
from geohazard.web.language import _

blueprint = Blueprint("rain", __name__)

_COMPARED_MM = (25, 50, 100)


@blueprint.get("/rain")
@allow("viewer")
def index() -> ResponseReturnValue:
    context = pipeline_context()
    found = context["pipeline"] and gauges.list_gauges(current_caller(), context["pipeline"].id)
    return render_template("events/rain/index.html", found=found, **context)


@blueprint.get("/rain/<int:gauge_id>")
@allow("viewer")
def gauge(gauge_id: int) -> ResponseReturnValue:
    return render_template("events/rain/gauge.html", **_context(gauge_id))


@blueprint.post("/rain/<int:gauge_id>")
@allow("planner")
def change(gauge_id: int) -> ResponseReturnValue:
    caller, form = current_caller(), request.form
    try:
        match form.get("form"):
            case "threshold" if "save" not in form:
                return render_template("events/rain/gauge.html", **_context(gauge_id, is_trial=True))
            case "threshold":
                gauges.set_threshold(caller, gauge_id, sent_version(), form.get("rule"), number("daily_mm"))
            case "reach":
                gauges.set_reach(
                    caller, gauge_id, sent_version(), number("lon"), number("lat"), number("radius_km")
                )
            case _:
                abort(400)
    except Refusal as refusal:
        return refused_form("events/rain/gauge.html", refusal, **_context(gauge_id))
    flash(_("The gauge is saved, and its events are up to date."))
    return redirect(url_for(".gauge", gauge_id=gauge_id))


def _context(gauge_id: int, is_trial: bool = False) -> dict[str, Any]:
    stored, pipeline, series, settings = gauges.show_gauge(current_caller(), gauge_id)
    shown = stored.threshold
    if is_trial:
        shown = gauges.threshold_for(series, settings, request.form.get("rule"), number("daily_mm"))
    compared = [shown, stored.threshold, *(Threshold("daily", mm) for mm in _COMPARED_MM)]
    with suppress(Refusal):  # the record is too short or too dry
        compared.append(gauges.threshold_for(series, settings, "lhasa"))
    years = sorted({day.year for day in series})
    year = request.args.get("year", type=int)
    year = year if year in years else None
    return {
        "gauge": stored,
        "pipeline": pipeline,
        "series": series,
        "days_read": sum(mm is not None for mm in series.values()),
        "shown": shown,
        "is_trial": is_trial,
        "fired": {each: spells(series, each) for each in compared if each},
        "percentile": settings.antecedent_percentile,
        "years": years,
        "year": year,
        "chart": rain_chart(series, shown, year),
        "can_edit": current_caller().can("planner"),
    }
