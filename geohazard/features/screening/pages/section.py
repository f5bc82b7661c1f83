"""A section of the ground through a point or a place, and the stability analysis that it starts."""

import math
from typing import Any

import numpy as np
import shapely
from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common import geodesy
from geohazard.features.analyses.files.section_text import write_section
from geohazard.features.pipelines.pages.pipeline_choice import pipeline_context
from geohazard.features.register.services.points import points
from geohazard.features.screening.store import findings
from geohazard.features.terrain.services import profiles
from geohazard.features.terrain.services.ground import Ground, open_ground
from geohazard.features.terrain.services.profiles import Section
from geohazard.refusal import Refusal, msg
from geohazard.web.access import allow, current_caller

blueprint = Blueprint("section", __name__)
_USUAL_LENGTH_M = 300.0
_POINT_WITHIN_M = 100
_WIDTH, _MOST_HEIGHT = 600, 360


@blueprint.get("/screening/section")
@allow("viewer")
def show() -> ResponseReturnValue:
    """Through `point`, or `lon` and `lat`; down the fall line unless there is a `bearing`."""
    caller, asked = current_caller(), request.args
    lon, lat, bearing = (asked.get(name, math.nan, type=float) for name in ("lon", "lat", "bearing"))
    length_m, point = asked.get("length", _USUAL_LENGTH_M, type=float), None
    if point_id := asked.get("point", type=int):
        card = points.show_point(caller, point_id)
        pipeline, point, lon, lat = card.pipeline, card.point, card.point.lon, card.point.lat
    else:
        pipeline = pipeline_context()["pipeline"]
    context: dict[str, Any] = {"pipeline": pipeline, "point": point, "length_m": length_m}
    try:
        if pipeline is None or not (abs(lon) <= 180 and abs(lat) <= 90):
            raise Refusal(msg("open a section from a point, or draw one on the map"))
        with open_ground(caller, pipeline.id) as ground:
            ends = profiles.line_through(
                ground, lon, lat, length_m, bearing if math.isfinite(bearing) else None
            )
            section = profiles.section_between(ground, *ends)
            site = point or _nearest_site(ground, section)
    except Refusal as refusal:
        return render_template("screening/section.html", cause=refusal.message, **context)
    context |= {"section": section, "site": site, "drawing": _drawing(section)}
    context["bearing_deg"] = geodesy.ELLIPSOID.inv(*section.start, *section.end)[0] % 360
    if site and caller.can("planner"):
        context["analysis_address"] = url_for(
            "analysis_form.new", point_id=site.id, **_analysis_fields(section)
        )
    return render_template("screening/section.html", **context)


def _nearest_site(ground: Ground, section: Section) -> findings.Site | None:
    if ground.route is None:
        return None
    lon, lat = np.linspace(section.start, section.end, 60).T
    km = ground.route.locate(lon, lat)[0]
    with current_caller().store.read() as connection:
        sites = findings.sites_of(connection, ground.pipeline.id, (km.min() - 0.2, km.max() + 0.2))
    away_m = {s: geodesy.distances_m(lon, lat, 0 * lon + s.lon, 0 * lat + s.lat).min() for s in sites}
    return min((s for s in sites if away_m[s] <= _POINT_WITHIN_M), key=away_m.__getitem__, default=None)


def _analysis_fields(section: Section) -> dict[str, Any]:
    """The shape only. The soil, the firm base and the cover are for the engineer to give."""
    line, tolerance_m = shapely.linestrings(section.distances_m, section.heights_m), 0.1
    while len(corners := shapely.get_coordinates(shapely.simplify(line, tolerance_m))) > 50:
        tolerance_m *= 1.5
    pipe = {} if section.pipe_m is None else {"pipe_x_m": round(section.pipe_m, 1)}
    return {"sort": "bishop", "layers[1].top": write_section(corners.round(2).tolist()), **pipe}


def _drawing(section: Section) -> dict[str, Any]:
    """At one scale across and up, so that angles are true."""
    low_m, high_m, length_m = section.heights_m.min(), section.heights_m.max(), section.distances_m[-1]
    scale = min(_WIDTH / length_m, _MOST_HEIGHT / max(high_m - low_m, 1))
    x, y = section.distances_m * scale, (high_m - section.heights_m) * scale
    power = 10 ** math.floor(math.log10(90 / scale))
    step_m = power * max(each for each in (1, 2, 5) if each * power <= 90 / scale)
    levels_m = np.arange(math.floor(low_m / step_m), high_m / step_m + 0.2) * step_m
    pipe_x = None if section.pipe_m is None else section.pipe_m * scale
    return {
        "width": round(x[-1], 1),
        "height": round(max(y.max(), (high_m - levels_m[0]) * scale) + 24, 1),
        "line": " ".join(f"{across:.1f},{down:.1f}" for across, down in zip(x, y, strict=True)),
        "across": [(round(each * scale, 1), f"{each:g}") for each in np.arange(0, length_m + 0.01, step_m)],
        "levels": [(round((high_m - each) * scale, 1), f"{each:g}") for each in levels_m],
        "pipe": None if pipe_x is None else (round(pipe_x, 1), round(np.interp(pipe_x, x, y), 1)),
        "drop_m": high_m - low_m,
    }
