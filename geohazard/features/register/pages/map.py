"""The map, and the JSON that maps draw."""

from functools import cache
from typing import Any

from flask import Blueprint, render_template, request, url_for
from markupsafe import Markup
from xstatic.pkg import leaflet

from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.services.line_drawing import drawing_of
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.pages.point import facts_of
from geohazard.features.register.services.lists import map_clusters
from geohazard.features.register.services.lists.outlines import outlines_of
from geohazard.features.register.services.lists.point_filter_parser import select_points
from geohazard.features.register.services.lists.sheet_bands import bands_along
from geohazard.features.register.services.points import points
from geohazard.features.register.store.lists.ranked_points import RankedPoint
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.services.rules import current_rules
from geohazard.refusal import Refusal, msg
from geohazard.resources import STATIC
from geohazard.web import formats
from geohazard.web.access import allow, current_caller
from geohazard.web.folium_map import MAX_ZOOM, map_parts
from geohazard.web.language import translate
from geohazard.web.panels import load_panels
from geohazard.web.script_modules import modules_under

# The first three and the box are answered from the tallies, without reading every point in view.
_FILTERS = ("pipeline", "kind", "grade", "pending", "bbox", "status", "as_of", "known_on", "from", "to")
_LATER_PARTS = "js/map/later_parts.js"
_STYLES = ("css/map.css", "css/points.css", "css/map_page.css")
_MAX_KM = 100_000

blueprint = Blueprint("map", __name__, static_folder=leaflet.BASE_DIR, static_url_path="/static/leaflet")
blueprint.add_app_template_global(map_parts)


@blueprint.get("/")
@allow("viewer")
def show() -> str:
    caller = current_caller()
    known = pipelines.list_pipelines(caller)
    if not known:
        return render_template("register/map_empty.html")
    extent = map_clusters.extent_of_points(caller, None)
    first_modules = modules_under("js/map/page.js")
    later_modules = _LATER_PARTS, *modules_under(_LATER_PARTS, "js/frame.js")
    panels = load_panels(None, "map.layers")
    return render_template(
        "register/map.html",
        pipelines=known,
        panels=panels,
        styles=_joined_styles(*_STYLES, *panels.style_files()),
        kinds=[*(kind.id for kind in current_rules(caller).catalogue.kinds), UNCLASSIFIED],
        selection=_selection(),
        has_points=extent is not None,
        modules=first_modules,
        later_modules=[
            url_for("static", filename=each) for each in later_modules if each not in first_modules
        ],
        frame_scripts=[
            url_for("bootstrap.static", filename="umd/popper.min.js"),
            url_for("bootstrap.static", filename="js/bootstrap.min.js"),
            url_for("static", filename="js/frame.js"),
        ],
        # With one pipeline, the script need not ask for these before it can ask for the points.
        only={"line": line(known[0].id), "bbox": extent} if len(known) == 1 else None,
    )


@blueprint.get("/map/pipelines/<int:pipeline_id>")
@allow("viewer")
def line(pipeline_id: int) -> dict[str, Any]:
    pipeline, route, stations = pipelines.show_line(current_caller(), pipeline_id)
    return {
        "id": pipeline.id,
        "name": pipeline.name,
        **drawing_of(route, pipeline.stationing)._asdict(),
        "stationing": pipeline.stationing,
        "stations": [{"name": station.name, **station.place._asdict()} for station in stations],
    }


@blueprint.get("/map/pipelines/<int:pipeline_id>/strip")
@allow("viewer")
def strip(pipeline_id: int) -> dict[str, Any]:
    start_km, end_km = (request.args.get(name, type=float) for name in ("start_km", "end_km"))
    window_km = None if start_km is None or end_km is None else (start_km, end_km)
    if window_km and not -_MAX_KM <= window_km[0] < window_km[1] <= _MAX_KM:
        raise Refusal.at("end_km", msg("must be from %(low)s to %(high)s", low="start_km", high=_MAX_KM))
    found = map_clusters.risk_strip(current_caller(), pipeline_id, _selection(), window_km)
    return {"stretch_km": found.stretch_km, "stretches": list(found.counts.items())}


@blueprint.get("/map/pipelines/<int:pipeline_id>/bands")
@allow("viewer")
def bands(pipeline_id: int) -> dict[str, Any]:
    return {
        "bands": [
            {
                "id": band.id,
                "label": translate(band.label),
                "key": [(colour, translate(words)) for colour, words in band.key],
                "marks": [mark._asdict() | {"words": translate(mark.words)} for mark in band.marks],
            }
            for band in bands_along(current_caller(), pipeline_id)
        ]
    }


@blueprint.get("/map/find")
@allow("viewer")
def find() -> dict[str, Any]:
    caller = current_caller()
    sought = select_points(caller, {key: request.args.getlist(key) for key in ("q", "pipeline")})
    point = map_clusters.find_point(caller, sought)
    return {"point": _shown(point) if point else None}


@blueprint.get("/map/points/<int:point_id>")
@allow("viewer")
def point_panel(point_id: int) -> dict[str, Any]:
    card = points.show_point(current_caller(), point_id)
    panels = load_panels(card, "point.trend", "point.next", "point.due")
    return {"html": render_template("register/map_point.html", panels=panels, **facts_of(card))}


@blueprint.get("/map/extent")
@allow("viewer")
def extent() -> dict[str, Any]:
    return {"bbox": map_clusters.extent_of_points(current_caller(), _selection().pipeline_ids)}


@blueprint.get("/map/view")
@allow("viewer")
def view() -> dict[str, Any]:
    zoom = request.args.get("zoom", type=float)
    if zoom is None or not 0 <= zoom <= MAX_ZOOM:
        raise Refusal.at("zoom", msg("must be from %(low)s to %(high)s", low=0, high=MAX_ZOOM))
    found = map_clusters.map_view(current_caller(), _selection(), zoom)
    return {
        "points": [_shown(point) for point in found.points],
        "clusters": [
            {"lon": each.centre[0], "lat": each.centre[1], "counts": each.counts, "pending": each.pending}
            for each in found.clusters
        ],
        "worst": [_shown(point) for point in found.worst],
        "counts": found.counts,
        "main_pipeline_id": found.main_pipeline_id,
    }


@blueprint.get("/map/outlines")
@allow("viewer")
def outlines() -> dict[str, Any]:
    found = outlines_of(current_caller(), request.args.getlist("point", type=int))
    return {str(point_id): geometry for point_id, geometry in found.items()}


@cache
def _joined_styles(*filenames: str) -> Markup:
    return Markup("".join((STATIC / each).read_text(encoding="utf-8") for each in filenames))


def _selection() -> Selection:
    return select_points(
        current_caller(), {key: request.args.getlist(key) for key in _FILTERS}, as_posted=True
    )


def _shown(point: RankedPoint) -> dict[str, Any]:
    fields = point.as_json()
    del fields["attributes"]
    return fields | {
        "pipeline_id": point.pipeline_id,
        "next_due": point.next_due and point.next_due.isoformat(),
        "kind_label": formats.kind_label(point.kind),
        "chainage_text": formats.chainage(point.chainage_km, point),
        "offset_text": formats.offset(point.offset_m, point),
        "p_r_text": formats.p_r(point.p_r),
        "e_text": formats.e_figure(point.e),
        "p_r_min_text": formats.p_r(point.p_r_min),
    }
