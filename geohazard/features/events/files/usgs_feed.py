"""The USGS GeoJSON earthquake formats: a summary feed, or one event's detail file."""

import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from geohazard.features.events.model.earthquakes import Quake
from geohazard.files.decoding import storable
from geohazard.refusal import Problem, Refusal, TooLarge, msg

MAX_FEED_BYTES = 30 * 10**6
_MAX_ID_LENGTH = 100
_MAX_PLACE_LENGTH = 200
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_EARLIEST_MS, _LATEST_MS = -3e13, 3e13  # about the years 1020 and 2920


class Feed(NamedTuple):
    quakes: list[Quake]
    problems: list[Problem]  # of the features left out; `row` counts features from 1


def read_feed(content: bytes) -> Feed:
    feed = Feed([], [])
    for number, feature in enumerate(_features(content), 1):
        try:
            feed.quakes.append(_quake(feature))
        except Refusal as refusal:
            feed.problems.append(replace(refusal.problems[0], row=number))
    return feed


def _features(content: bytes) -> list[Any]:
    if len(content) > MAX_FEED_BYTES:
        raise TooLarge(msg("the file is larger than %(most)s MB: split it", most=MAX_FEED_BYTES // 10**6))
    if not content.strip():
        raise Refusal(msg("the feed is empty"))
    try:
        document = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise Refusal(msg("the feed is not readable JSON: %(cause)s", cause=str(error))) from None
    match document:
        case {"type": "FeatureCollection", "features": list(features)}:
            return features
        case {"type": "Feature"}:
            return [document]
    raise Refusal(msg("this is not a USGS GeoJSON feed: it has no list of features"))


def _quake(feature: Any) -> Quake:
    if not isinstance(feature, dict) or not isinstance(properties := feature.get("properties"), dict):
        raise Refusal.at("properties", msg("must be filled in"))
    source_id, event_type = _text(feature.get("id")), _text(properties.get("type")).lower()
    if not source_id:
        raise Refusal.at("id", msg("must be filled in"))
    ids = {source_id, *map(str.strip, _text(properties.get("ids")).split(","))} - {""}
    if max(map(len, ids)) > _MAX_ID_LENGTH:
        raise Refusal.at("id", msg("an id has at most %(most)s characters", most=_MAX_ID_LENGTH))
    revised_at = None if properties.get("updated") is None else _moment("updated", properties["updated"])
    quake = Quake(source_id, tuple(sorted(ids)), False, revised_at)
    if _text(properties.get("status")).lower() == "deleted":
        return quake
    if not event_type:
        raise Refusal.at("type", msg("must be filled in"))
    if event_type != "earthquake":
        return quake
    match feature.get("geometry"):
        case {"type": "Point", "coordinates": [lon, lat, *_]}:
            magnitude = properties.get("mag")
            # A search across the antimeridian gives longitudes past 180.
            lon = _number("lon", lon, -360, 360)
            return quake._replace(
                is_earthquake=True,
                occurred_at=_moment("time", properties.get("time")),
                magnitude=None if magnitude is None else _number("mag", magnitude, -10, 10),
                lon=lon if abs(lon) <= 180 else (lon + 180) % 360 - 180,
                lat=_number("lat", lat, -90, 90),
                place=_text(properties.get("place"))[:_MAX_PLACE_LENGTH],
            )
    raise Refusal.at("geometry", msg("an earthquake needs its epicentre as a point"))


def _text(value: Any) -> str:
    return storable(value).strip() if isinstance(value, str) else ""


def _number(name: str, value: Any, low: float, high: float) -> float:
    if type(value) not in (int, float) or not low <= value <= high:
        raise Refusal.at(name, msg("must be a number from %(low)s to %(high)s", low=low, high=high))
    return float(value)


def _moment(name: str, value: Any) -> datetime:
    is_time = type(value) in (int, float) and _EARLIEST_MS <= value <= _LATEST_MS
    # Seconds would read as early 1970, and a fresh earthquake would pass for history.
    if not is_time or 1e9 <= value < 4e9:
        raise Refusal.at(name, msg("must be a time in milliseconds since 1970"))
    return _EPOCH + timedelta(milliseconds=value)
