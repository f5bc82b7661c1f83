"""Pipelines: their details, routes and stations."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast, get_args

from flask import Blueprint, abort, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.common.ranges import check_range
from geohazard.common.route_joining import WIDEST_GAP_M
from geohazard.common.stationing import Units
from geohazard.common.text import MAX_NAME_LENGTH, optional_text
from geohazard.core.checks import check_choice
from geohazard.features.pipelines.pages import marker_forms
from geohazard.features.pipelines.pages.route_sketch import sketch_of
from geohazard.features.pipelines.services import markers, pipelines, stationing
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.pipelines.services.pipelines import PipelineDetails
from geohazard.features.pipelines.services.route_import import import_route
from geohazard.features.rules.services import rules
from geohazard.files.cells import parse_latitude, parse_longitude, parse_number
from geohazard.refusal import Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import file_on_disk, parsed, parsed_fields, sent_crs, sent_version
from geohazard.web.forms import refused_form
from geohazard.web.language import _, pick, translate
from geohazard.web.panels import load_panels

_MAX_GAP_M = 100_000

blueprint = Blueprint("pipelines", __name__)


@blueprint.get("/pipelines")
@allow("viewer")
def index() -> ResponseReturnValue:
    known = pipelines.list_pipelines(current_caller())
    return render_template(
        "pipelines/index.html",
        pipelines=known,
        routes=pipelines.list_route_summaries(current_caller()),
        panels=load_panels(known, "pipelines.row"),
        products=_products(),
    )


@blueprint.route("/pipelines/new", methods=["GET", "POST"])
@allow("planner")
def new() -> ResponseReturnValue:
    if request.method != "POST":
        return render_template("pipelines/new.html", products=_products())
    try:
        added = pipelines.add_pipeline(current_caller(), _details())
    except Refusal as refusal:
        return refused_form("pipelines/new.html", refusal, products=_products())
    flash(_("%(name)s is added. Upload its route next.", name=added.name))
    return redirect(url_for(".show", pipeline_id=added.id))


@blueprint.get("/pipelines/<int:pipeline_id>")
@allow("viewer")
def show(pipeline_id: int) -> ResponseReturnValue:
    return render_template("pipelines/pipeline.html", **_shown(pipeline_id))


@blueprint.post("/pipelines/<int:pipeline_id>")
@allow("planner")
def change(pipeline_id: int) -> ResponseReturnValue:
    """The page's forms all post here, so that a refused one comes back at the page's own address."""
    actions = {
        "details": _edit,
        "route": _upload_route,
        "station": _add_station,
        "remove": _remove_station,
        "stationing": _set_stationing,
    }
    action = (actions | marker_forms.ACTIONS).get(request.form.get("form", "")) or abort(400)
    try:
        action(pipeline_id)
    except Refusal as refusal:
        return refused_form("pipelines/pipeline.html", refusal, **_shown(pipeline_id))
    return redirect(url_for(".show", pipeline_id=pipeline_id))


def _shown(pipeline_id: int) -> dict[str, Any]:
    line = pipelines.show_line(current_caller(), pipeline_id)
    return {
        "line": line,
        "panels": load_panels(line.pipeline, "pipeline.actions", "pipeline.side"),
        "route": pipelines.list_route_summaries(current_caller()).get(pipeline_id),
        "markers": markers.list_markers(current_caller(), pipeline_id),
        "sketch": sketch_of(line),
        "products": _products(),
        "equations": stationing.equation_texts(line.pipeline.stationing),
        "usual_gap_m": WIDEST_GAP_M,
    }


def _products() -> dict[str, str]:
    states = rules.current_rules(current_caller()).catalogue.factor("PH").states
    return {state.id: pick(state.label) for state in states}


def _edit(pipeline_id: int) -> None:
    details = _details()
    pipelines.edit_pipeline(current_caller(), pipeline_id, sent_version(), details)
    flash(_("The changes to %(name)s are saved.", name=details.name.strip()))


def _set_stationing(pipeline_id: int) -> None:
    units = request.form.get("units", "")
    check_choice("units", units, get_args(Units))
    equations = request.form.get("equations", "").splitlines()
    warnings = stationing.set_stationing(
        current_caller(), pipeline_id, sent_version(), cast(Units, units), equations
    )
    flash(_("The units and station equations are saved."))
    for warning in warnings:
        flash(translate(warning), "warning")


def _upload_route(pipeline_id: int) -> None:
    pipeline = pipelines.show_line(current_caller(), pipeline_id).pipeline
    with file_on_disk(msg("choose the file that holds the route"), "route", "geojson") as (path, file_name):
        result = import_route(
            current_caller(),
            path,
            pipeline.name,
            crs=sent_crs(),
            reverse="reverse" in request.form,
            widest_gap_m=_widest_gap_m(),
            source_file=file_name,
            sheet=optional_text("sheet", request.form.get("sheet"), MAX_NAME_LENGTH),
            use_measures="use_measures" in request.form,
        )
    flash(
        _(
            "The route is saved. It is %(length)s long.",
            length=pipeline.stationing.length_text(result["length_km"]),
        )
    )
    for warning in result["warnings"]:
        flash(translate(warning), "warning")


def _widest_gap_m() -> float:
    gap_m = parsed("gap", parse_number)
    check_range("gap", gap_m, 0, _MAX_GAP_M)
    return WIDEST_GAP_M if gap_m is None else gap_m


def _add_station(pipeline_id: int) -> None:
    name = request.form.get("name", "")
    position = Position(
        *_numbers(
            lon=parse_longitude,
            lat=parse_latitude,
            chainage=pipelines.chainage_parser(current_caller(), pipeline_id),
        )
    )
    if (position.lon is None) != (position.lat is None):
        blank = "lon" if position.lon is None else "lat"
        raise Refusal.at(blank, msg("give both longitude and latitude, or a chainage"))
    pipelines.add_station(current_caller(), pipeline_id, name, position)
    flash(_("The station %(name)s is added.", name=name.strip()))


def _remove_station(pipeline_id: int) -> None:
    stations = pipelines.show_line(current_caller(), pipeline_id).stations
    station = next((each for each in stations if str(each.id) == request.form.get("station")), None)
    if station is None:
        flash(_("That station was already removed."), "info")
        return
    pipelines.remove_station(current_caller(), pipeline_id, station.id)
    # With its position, so that a slip of the hand can be undone.
    position = f"{station.place.lon:.6f}, {station.place.lat:.6f}"
    flash(_("The station %(name)s, at %(position)s, is removed.", name=station.name, position=position))


def _details() -> PipelineDetails:
    # No wall is 1,000 mm and no pressure 1,000 MPa, so a comma there is a decimal mark.
    small_number = partial(parse_number, largest=999)
    figures = _numbers(diameter_mm=parse_number, wall_mm=small_number, pressure_mpa=small_number)
    return PipelineDetails(request.form.get("name", ""), request.form.get("product"), *figures)


def _numbers(**parser_by_field: Callable[[str], float]) -> list[float | None]:
    return list(parsed_fields(parser_by_field).values())
