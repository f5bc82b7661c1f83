"""Reading a request's query. The standard asks for 400 on an unknown or unusable parameter."""

import math
import re
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime
from typing import TypeVar

from flask import request

from geohazard.common.text import MAX_NAME_LENGTH, optional_text
from geohazard.features.exchange.services.ogc_features import FeatureQuery
from geohazard.features.register.model.selection import Box
from geohazard.features.register.services.lists.point_filter_parser import parse_box
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.refusal import Refusal, msg

USUAL_LIMIT = 1000
MAX_PER_PAGE = 10_000
FORMATS = ("json", "geojson")
_LARGEST_ID = 2**62
# An unescaped "+" arrives as a space.
_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)(T\d\d:\d\d:\d\d(?:\.\d+)?)?(Z|[-+ ]\d\d:\d\d)?", re.ASCII)

Value = TypeVar("Value")


def allow_only(*names: str) -> None:
    for name, values in request.args.lists():
        if name not in (*names, "f"):
            known = ", ".join((*names, "f"))
            raise Refusal.at(name, msg("is no parameter here; these are: %(names)s", names=known))
        if len(values) > 1:
            raise Refusal.at(name, msg("may be given only once"))
    if request.args.get("f", "json").lower() not in FORMATS:
        raise Refusal.at("f", msg("must be one of: %(choices)s", choices=", ".join(FORMATS)))


def items_query(filters: Sequence[str]) -> FeatureQuery:
    allow_only("limit", "after", "bbox", "datetime", *filters)
    return FeatureQuery(
        limit=min(_read("limit", lambda text: _whole(text, 1)) or USUAL_LIMIT, MAX_PER_PAGE),
        after_id=_read("after", lambda text: _whole(text, 0)) or 0,
        box=_read("bbox", _box),
        days=_read("datetime", _days),
        pipeline=_read("pipeline", str) or _read("name", str),
        code=_read("code", str),
        kinds=_read("kind", lambda text: tuple(text.split(","))) or (),
        grades=_read("grade", _grades) or (),
    )


def _read(name: str, parse: Callable[[str], Value]) -> Value | None:
    if name not in request.args:  # `get` would build an error, and catch it
        return None
    text = optional_text(name, request.args[name], MAX_NAME_LENGTH)
    try:
        return parse(text) if text else None
    except Refusal as refusal:
        raise Refusal.at(name, refusal.message) from refusal


def _whole(text: str, least: int) -> int:
    if not (text.isascii() and text.isdigit() and int(text) >= least):
        raise Refusal(msg("must be a whole number of at least %(least)s", least=least))
    return min(int(text), _LARGEST_ID)


def _grades(text: str) -> tuple[str, ...]:
    if not set(text.split(",")) <= set(GRADE_ORDER):
        raise Refusal(msg("must be one of: %(choices)s", choices=", ".join(GRADE_ORDER)))
    return tuple(text.split(","))


def _box(text: str) -> Box:
    parts = text.split(",")
    try:
        if len(parts) == 6:  # nothing stored has a height
            top, bottom = float(parts.pop(5)), float(parts.pop(2))
            if not -math.inf < bottom <= top < math.inf:
                raise ValueError(text)
        box = parse_box(",".join(parts))
        if box.south > box.north:
            raise ValueError(text)
    except ValueError:
        raise Refusal(msg("must be west,south,east,north, or west,south,bottom,east,north,top")) from None
    return box


def _days(text: str) -> tuple[date, date]:
    """An inspection lasts its whole day, in UTC."""
    try:
        start, end = text.split("/") if "/" in text else (text, text)
        first, last = _moment(start), _moment(end)
        # A bare day at the end lasts until its midnight.
        if not (first or last) or (
            first and last and first > last and (len(end) > 10 or first.date() > last.date())
        ):
            raise ValueError(text)
    except (ValueError, OverflowError):
        raise Refusal(msg("must be an RFC 3339 day or time, or START/END with .. for an open end")) from None
    return first.date() if first else date.min, last.date() if last else date.max


def _moment(text: str) -> datetime | None:
    if text in ("", ".."):
        return None
    if not (match := _MOMENT.fullmatch(text.upper())):
        raise ValueError(text)
    if match[1].startswith("0000"):  # QGIS's open start
        return datetime.min.replace(tzinfo=UTC)
    zone = (match[3] or "Z").replace(" ", "+").replace("Z", "+00:00")
    return datetime.fromisoformat(match[1] + (match[2] or "T00:00:00") + zone).astimezone(UTC)
