"""The ground that an event reaches."""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from geohazard.common.arrays import Floats
from geohazard.common.geodesy import ELLIPSOID, distances_m
from geohazard.common.ranges import check_range
from geohazard.common.route import Route
from geohazard.features.register.model.selection import Box
from geohazard.refusal import Refusal, msg

MAX_RADIUS_KM = 5000
WORLD = Box(-180.0, -90.0, 180.0, 90.0)
_LEAST_RADIUS_OF_EARTH_KM = 6335  # of curvature, so that a box drawn with it is never too small
_HAIR_KM = 0.0005  # chainage is shown to the metre


class Circle(NamedTuple):
    lon: float
    lat: float
    radius_km: float


class Area(NamedTuple):
    """Polygons in WGS 84. An edge takes the short way round, and longitudes may run on past 180°."""

    wkb: bytes


class ChainageRange(NamedTuple):
    """Both ends are included. Without them it is the whole pipeline, with any points that have no chainage."""

    pipeline_id: int
    from_km: float | None = None
    to_km: float | None = None

    def ends_km(self) -> tuple[float, float] | None:
        if self.from_km is None and self.to_km is None:
            return None
        low, high = -1e9 if self.from_km is None else self.from_km, 1e9 if self.to_km is None else self.to_km
        return low - _HAIR_KM, high + _HAIR_KM

    def rerouted(self, old: Route, new: Route) -> "ChainageRange":
        """The same ground. An open end stays open, and changes sides if the route is reversed."""
        given = self.from_km, self.to_km
        ends_km = [
            edge if km is None else km for km, edge in zip(given, (old.start_km, old.end_km), strict=True)
        ]
        first, last = new.carried_from(old, np.array(ends_km)).round(4).tolist()
        moved = [None if km is None else now for km, now in zip(given, (first, last), strict=True)]
        return ChainageRange(self.pipeline_id, *(moved if first <= last else moved[::-1]))


Reach = Circle | Area | ChainageRange


def check(reach: Reach) -> None:
    if isinstance(reach, Circle):
        for field, value, limit in (("lon", reach.lon, 180), ("lat", reach.lat, 90)):
            check_range(field, value, -limit, limit)
        if not 0 < reach.radius_km <= MAX_RADIUS_KM:
            raise Refusal.at("radius_km", msg("must be over 0 and at most %(high)s", high=MAX_RADIUS_KM))
    elif isinstance(reach, Area):
        _polygons(reach)
    else:
        for field, km in (("from_km", reach.from_km), ("to_km", reach.to_km)):
            check_range(field, km, -100_000, 100_000)
        if reach.from_km is not None and reach.to_km is not None and reach.to_km < reach.from_km:
            raise Refusal.at("to_km", msg("must lie beyond the start of the stretch"))


def _polygons(area: Area) -> list[shapely.Polygon]:
    """Each in one piece, with longitudes that do not jump."""
    with np.errstate(invalid="ignore"):
        shape = shapely.from_wkb(area.wkb, on_invalid="ignore")
    no_area = Refusal.at("area", msg("draw an area with at least three corners, whose sides do not cross"))
    if shape is None or shape.is_empty or shape.geom_type not in ("Polygon", "MultiPolygon"):
        raise no_area
    if not (np.abs(shapely.get_coordinates(shape)) <= (720, 90)).all():
        raise Refusal.at("area", msg("give the corners as longitude and latitude"))
    found = []
    for part in shapely.get_parts(shape):
        if part.is_empty:
            raise no_area
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(part)]
        for ring in rings:
            ring[:, 0] = np.unwrap(ring[:, 0], period=360)
            ring[:, 0] -= 360 * round((ring[0, 0] - rings[0][:, 0].mean()) / 360)
        polygon = shapely.Polygon(rings[0], rings[1:])
        if not polygon.is_valid or abs(rings[0][0, 0] - rings[0][-1, 0]) > 180:
            raise no_area
        found.append(polygon)
    return found


def _wrapped(west: float, south: float, east: float, north: float) -> Box:
    hair = 1e-9
    if east - west >= 359:
        return Box(-180.0, south, 180.0, north)
    return Box((west - hair + 180) % 360 - 180, south, (east + hair + 180) % 360 - 180, north)


def box_of(reach: Reach) -> Box:
    """It holds all of the reach."""
    if isinstance(reach, ChainageRange):
        return WORLD
    if isinstance(reach, Area):
        return _wrapped(*map(float, shapely.total_bounds(_polygons(reach))))
    angle = reach.radius_km / _LEAST_RADIUS_OF_EARTH_KM
    south, north = reach.lat - math.degrees(angle), reach.lat + math.degrees(angle)
    if south <= -90 or north >= 90:
        return Box(-180.0, max(south, -90.0), 180.0, min(north, 90.0))
    half_deg = math.degrees(math.asin(min(1, math.sin(angle) / math.cos(math.radians(reach.lat)))))
    return _wrapped(reach.lon - half_deg, south, reach.lon + half_deg, north)


def covers(reach: Reach, lon: Floats, lat: Floats, chainage_km: Floats) -> NDArray[np.bool_]:
    """The edge is inside. A stretch takes the points to be of its pipeline; no chainage is NaN."""
    if isinstance(reach, ChainageRange):
        ends = reach.ends_km()
        return (
            np.ones(len(lon), bool) if ends is None else (chainage_km >= ends[0]) & (chainage_km <= ends[1])
        )
    if isinstance(reach, Circle):
        centre = np.full(len(lon), float(reach.lon)), np.full(len(lon), float(reach.lat))
        return distances_m(*centre, lon, lat) <= reach.radius_km * 1000
    inside = np.zeros(len(lon), bool)
    for polygon in _polygons(reach):
        shapely.prepare(polygon)
        turns = np.ceil((polygon.bounds[0] - lon) / 360)
        inside |= shapely.intersects_xy(polygon, lon + 360 * turns, lat)
    return inside


def as_document(reach: Reach | None) -> dict[str, Any] | None:
    if reach is None:
        return None
    if isinstance(reach, Area):
        return {"shape": "area", "wkb": reach.wkb.hex()}
    return {"shape": "circle" if isinstance(reach, Circle) else "stretch", **reach._asdict()}


def from_document(document: dict[str, Any] | None) -> Reach | None:
    if document is None:
        return None
    if document["shape"] == "area":
        return Area(bytes.fromhex(document["wkb"]))
    if document["shape"] == "circle":
        return Circle(document["lon"], document["lat"], document["radius_km"])
    return ChainageRange(document["pipeline_id"], document["from_km"], document["to_km"])


def outline(reach: Circle | Area) -> shapely.Polygon | shapely.MultiPolygon:
    """For drawing. Longitudes run on past 180°, so that it stays in one piece."""
    if isinstance(reach, Area):
        return shapely.MultiPolygon(_polygons(reach))
    same = np.ones(72)
    bearings = np.arange(360, 0, -5.0)
    lon, lat, _ = ELLIPSOID.fwd(same * reach.lon, same * reach.lat, bearings, same * reach.radius_km * 1000)
    return shapely.Polygon(np.column_stack([reach.lon + (lon - reach.lon + 180) % 360 - 180, lat]))
