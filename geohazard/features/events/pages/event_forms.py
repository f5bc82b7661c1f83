"""Reading the forms of events."""

import re
from datetime import UTC, datetime, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import shapely
from flask import request

from geohazard.common import clock
from geohazard.features.events.model import reach as reaches
from geohazard.features.events.model.reach import Area, ChainageRange, Circle, Reach
from geohazard.features.pipelines.services.pipelines import chainage_parser
from geohazard.refusal import Refusal, msg
from geohazard.web.access import current_caller
from geohazard.web.form_fields import number, parsed

MAX_CORNERS = 2000


def pipeline_id() -> int | None:
    text = request.form.get("pipeline", "")
    if text and not (text.isdecimal() and len(text) < 18):
        raise Refusal.at("pipeline", msg("there is no such pipeline"))
    return int(text) if text else None


def _zone() -> tzinfo | None:
    if not (name := request.form.get("zone")):
        return clock.chosen_zone() or UTC
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise Refusal.at("zone", msg("the server does not know this time zone; use UTC")) from None


def now() -> datetime:
    """By the form's calendar or the site's, whichever is ahead: that morning's visits must not clear it."""
    return max(clock.on_site(clock.now()), clock.now().astimezone(_zone()), key=datetime.date)


def moment(field: str) -> datetime | None:
    """In the time zone that the form names."""
    if not (text := request.form.get(field, "").strip()):
        return None
    zone = _zone()
    try:
        at = datetime.strptime(text.replace(" ", "T"), "%Y-%m-%dT%H:%M").replace(tzinfo=zone)
    except ValueError:
        raise Refusal.at(field, msg("give a day and a time, as YYYY-MM-DD HH:MM")) from None
    if not 1900 <= at.year <= 9000:
        raise Refusal.at(field, msg("give a day and a time, as YYYY-MM-DD HH:MM"))
    return at


def reach() -> Reach:
    shape = request.form.get("shape")
    found = _circle() if shape == "circle" else _area() if shape == "area" else _stretch()
    try:
        reaches.check(found)
    except Refusal as refusal:
        raise with_form_names(refusal) from None
    return found


def with_form_names(refusal: Refusal) -> Refusal:
    """The services name their arguments, and the form its fields."""
    names = {"from_km": "from", "to_km": "to", "area": "corners", "first_day": "occurred_at"}
    for problem in refusal.problems:
        if problem.column in names:
            return Refusal.at(names[problem.column], problem.message)
        if problem.column == "reach":
            return Refusal(problem.message)
    return refusal


def _required_number(field: str) -> float:
    if (value := number(field)) is None:
        raise Refusal.at(field, msg("click the map, or type a number"))
    return value


def _circle() -> Circle:
    return Circle(*map(_required_number, ("lon", "lat", "radius_km")))


def _stretch() -> ChainageRange:
    if (chosen := pipeline_id()) is None:
        raise Refusal.at("pipeline", msg("choose the pipeline of the stretch, or click it on the map"))
    parse = chainage_parser(current_caller(), chosen)
    return ChainageRange(chosen, parsed("from", parse), parsed("to", parse))


def _pairs(field: str) -> list[tuple[float, float]]:
    pairs = []
    for line, text in enumerate(request.form.get(field, "").splitlines(), 1):
        if text.strip():
            try:
                first, second = map(float, re.split(r"[\s,;，]+", text.strip()))
            except ValueError:
                raise Refusal.at(field, msg("line %(line)s must hold two numbers", line=line)) from None
            pairs.append((first, second))
    return pairs


def _area() -> Area:
    corners = _pairs("corners")
    if not 3 <= len(corners) <= MAX_CORNERS:
        raise Refusal.at("corners", msg("an area takes from 3 to %(most)s corners", most=MAX_CORNERS))
    if not all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in corners):
        raise Refusal.at("corners", msg("give the corners as longitude and latitude"))
    return Area(shapely.Polygon(corners).wkb)


def settings() -> dict[str, Any]:
    figures = ("deadline_hours", "history_days", "antecedent_days", "antecedent_percentile")
    return {field: number(field) for field in figures} | {
        "kinds_not_rain_driven": request.form.getlist("kinds_not_rain_driven"),
    }
