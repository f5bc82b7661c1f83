"""Points so near one another that they may be the same hazard."""

from collections.abc import Sequence
from math import cos, radians
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common.geodesy import ELLIPSOID
from geohazard.features.register.model.selection import Box
from geohazard.features.register.store.lists import review
from geohazard.features.register.store.rows import PointRow

_SHORTEST_DEGREE_M = 110_000


class Neighbour(NamedTuple):
    point: PointRow
    distance_m: float


def distance_m(point: PointRow, other: PointRow) -> float:
    return float(ELLIPSOID.inv(point.lon, point.lat, other.lon, other.lat)[2])


def near(
    connection: Connection, points: Sequence[PointRow], within_m: float, most: int
) -> dict[int, list[Neighbour]]:
    """For each point, the others in service on its pipeline, nearest first."""
    candidates = review.in_service_within(connection, [_box_around(point, within_m) for point in points])
    found = {}
    for point in points:
        others = (
            Neighbour(other, distance_m(point, other))
            for other in candidates
            if other.pipeline_id == point.pipeline_id and other.id != point.id
        )
        close = [other for other in others if other.distance_m <= within_m]
        found[point.id] = sorted(close, key=lambda other: (other.distance_m, other.point.id))[:most]
    return found


def _box_around(point: PointRow, radius_m: float) -> Box:
    lat_deg = radius_m / _SHORTEST_DEGREE_M
    south, north = max(-90, point.lat - lat_deg), min(90, point.lat + lat_deg)
    lon_deg = lat_deg / cos(radians(max(-south, north)))
    if lon_deg >= 180:
        return Box(-180, south, 180, north)
    west, east = ((point.lon + step + 180) % 360 - 180 for step in (-lon_deg, lon_deg))
    return Box(west, south, east, north)
