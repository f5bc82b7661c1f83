"""Adding a point, and correcting its name, position and kind."""

from collections.abc import Callable, Mapping
from typing import Any

from flask import Blueprint, flash, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.services.points import points
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.services import rules
from geohazard.files.chainages import read_chainage_km
from geohazard.files.coordinates.degrees import parse_latitude, parse_longitude
from geohazard.refusal import NotFound, Problem, Refusal, msg
from geohazard.web import formats
from geohazard.web.access import allow, current_caller
from geohazard.web.form_fields import sent_version
from geohazard.web.forms import refused_form
from geohazard.web.language import _, translate

blueprint = Blueprint("point_form", __name__)

# Further than this from the route, a slip of the finger is likelier than a hazard.
_FAR_M = 5_000
_PARSERS: dict[str, Callable[[str], float]] = {
    "lon": parse_longitude,
    "lat": parse_latitude,
}


@blueprint.route("/points/new", methods=["GET", "POST"])
@allow("inspector")
def new() -> ResponseReturnValue:
    caller, form = current_caller(), request.form
    known = pipelines.list_pipelines(caller)
    wanted = form.get("pipeline") or request.args.get("pipeline")
    pipeline = pipelines.match_name(known, wanted) if wanted else known[0] if len(known) == 1 else None
    names = [(each.name, each.name) for each in known]
    shown = {"pipelines": known, "names": names, "pipeline": pipeline, "kinds": _kind_options()}
    if request.method != "POST":
        return render_template("register/points/new.html", **shown)
    try:
        if pipeline is None and wanted:
            raise NotFound.at("pipeline", msg("there is no such pipeline"))
        if pipeline is None:
            raise Refusal.at("pipeline", msg("choose a pipeline"))
        kind = form.get("kind", UNCLASSIFIED)
        point = points.add_point(
            caller, pipeline.id, _position(form, pipeline), kind, form.get("code"), form.get("name")
        )
    except Refusal as refusal:
        return refused_form("register/points/new.html", refusal, **shown)
    flash(_("Point %(code)s is added. Inspect it to give it a grade.", code=point.code))
    _warn_if_far(point)
    return redirect(url_for("point.show", point_id=point.id))


@blueprint.route("/points/<int:point_id>/edit", methods=["GET", "POST"])
@allow("planner")
def edit(point_id: int) -> ResponseReturnValue:
    caller, form = current_caller(), request.form
    card = points.show_point(caller, point_id)
    before = card.point
    if request.method != "POST":
        return render_template("register/points/edit.html", card=card, kinds=_kind_options())
    version = sent_version()
    try:
        position = _position(form, card.pipeline)
        stays = (position.lon, position.lat) == (before.lon, before.lat)
        points.correct_point(
            caller, point_id, version, form.get("name"), form.get("kind", ""), None if stays else position
        )
    except Refusal as refusal:
        card = points.show_point(caller, point_id)
        return refused_form("register/points/edit.html", refusal, card=card, kinds=_kind_options())
    flash(_("The point is saved."))
    if not stays:
        _warn_if_far(points.show_point(caller, point_id).point)
    return redirect(url_for("point.show", point_id=point_id))


@blueprint.get("/points/place")
@allow("inspector")
def place() -> dict[str, Any]:
    """Where a form's position lies, while it is typed. A half-typed one is no error."""
    caller = current_caller()
    try:
        pipeline = pipelines.match_name(pipelines.list_pipelines(caller), request.args.get("pipeline", ""))
        if pipeline is None:
            raise NotFound(msg("choose a pipeline"))
        found = linear_referencing.place(
            pipelines.show_line(caller, pipeline.id).route, _position(request.args, pipeline)
        )
    except Refusal as refusal:
        return {"place": None, "text": formats.sentence(translate(refusal.cause))}
    if found.offset_m is None:
        text = _("This pipeline has no route yet, so the point has no chainage.")
    else:
        along, away = formats.chainage(found.chainage_km, pipeline), formats.offset(found.offset_m, pipeline)
        text = _("%(chainage)s, %(offset)s from the route", chainage=along, offset=away)
    return {"place": found._asdict(), "text": text}


def _kind_options() -> list[tuple[str, str]]:
    kinds = [kind.id for kind in rules.current_rules(current_caller()).catalogue.kinds]
    return [(kind, formats.kind_label(kind)) for kind in (UNCLASSIFIED, *kinds)]


def _position(fields: Mapping[str, str], pipeline: PipelineRow) -> Position:
    """`by` says which fields count. Without it, coordinates win."""
    by = fields.get("by") or (
        "chainage" if fields.get("chainage") and not fields.get("lon") else "coordinates"
    )
    values: dict[str, float] = {}
    problems = []
    for name in ("chainage",) if by == "chainage" else ("lon", "lat"):
        if not (text := fields.get(name, "").strip()):
            problems.append(Problem(msg("give both longitude and latitude, or a chainage"), column=name))
            continue
        try:
            values[name] = (
                _PARSERS[name](text) if name in _PARSERS else read_chainage_km(text, pipeline.stationing)
            )
        except Refusal as refusal:
            problems.append(Problem(refusal.message, column=name))
    if problems:
        raise Refusal.of(problems)
    return Position(values.get("lon"), values.get("lat"), values.get("chainage"))


def _warn_if_far(point: PointRow) -> None:
    if point.offset_m is not None and point.offset_m > _FAR_M:
        away = f"{point.offset_m / 1000:,.1f}"
        flash(_("This point lies %(km)s km from the route. Check its position.", km=away), "warning")
