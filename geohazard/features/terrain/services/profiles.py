"""The ground along the route, and along a straight section."""

import math
from typing import NamedTuple

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.common.geodesy import ELLIPSOID
from geohazard.features.terrain.services.ground import Ground, Survey
from geohazard.files.rasters.grid import Cells
from geohazard.refusal import Refusal, msg

LonLat = tuple[float, float]
SECTION_RANGE_M = (10, 5000)
_SECTION_STEPS = 200


class Plane(NamedTuple):
    slope_deg: float
    downhill_deg: float  # from true north


class Section(NamedTuple):
    """From its higher end."""

    start: LonLat
    end: LonLat
    distances_m: Floats
    heights_m: Floats
    survey: Survey
    pipe_m: float | None  # where it meets the route
    pipe_km: float | None


def heights_along(ground: Ground, chainage_km: Floats, cell_m: float = 0.01) -> Floats:
    """NaN where no survey or route reaches. `cell_m` allows coarser and quicker reading."""
    if ground.route is None:
        return np.full(len(chainage_km), np.nan)
    return ground.sample(*ground.route.position(chainage_km), cell_m)[0]


def moved(
    lon: float, lat: float, bearing_deg: Cells | float, distance_m: Cells | float
) -> tuple[Floats, Floats]:
    """Two or more places, so far from this one."""
    bearings, distances = (each.astype(float) for each in np.broadcast_arrays(bearing_deg, distance_m))
    east, north, _ = ELLIPSOID.fwd(
        np.full(bearings.shape, lon), np.full(bearings.shape, lat), bearings, distances
    )
    return np.asarray(east), np.asarray(north)


def plane_at(survey: Survey, lon: float, lat: float, radius_m: float = 15) -> Plane | None:
    """The best plane through a ring round the place, of at least a cell's radius. None at the survey's edge."""
    radius_m, bearings = max(radius_m, survey.cell_m), np.arange(0, 360, 22.5)
    heights_m = survey.heights_at(*moved(lon, lat, bearings, radius_m), survey.level_for(radius_m / 8))
    east, north = (
        float(2 * np.mean(heights_m * way(np.radians(bearings))) / radius_m) for way in (np.sin, np.cos)
    )
    if math.isnan(east):
        return None
    return Plane(
        math.degrees(math.atan(math.hypot(east, north))), math.degrees(math.atan2(-east, -north)) % 360
    )


def line_through(
    ground: Ground, lon: float, lat: float, length_m: float, bearing_deg: float | None = None
) -> tuple[LonLat, LonLat]:
    """The ends of a line with the place at its middle. Without a bearing, it runs straight down the slope."""
    _check_length(length_m)
    if bearing_deg is None:
        survey = next(ground.covering(lon, lat), None)
        if not (plane := survey and plane_at(survey, lon, lat)):
            raise Refusal(msg("no survey of this pipeline has a height at that place"))
        bearing_deg = plane.downhill_deg
    lons, lats = moved(lon, lat, bearing_deg, np.array([-0.5, 0.5]) * length_m)
    return (float(lons[0]), float(lats[0])), (float(lons[1]), float(lats[1]))


def _check_length(length_m: float) -> None:
    low, high = SECTION_RANGE_M
    if not low <= round(length_m, 1) <= high:
        raise Refusal(msg("a section must be from %(low)s to %(high)s m long", low=low, high=high))


def section_between(ground: Ground, start: LonLat, end: LonLat) -> Section:
    """All from one survey, as two may differ by a step. It stops at a gap, and never bridges one."""
    bearing_deg, _, length_m = ELLIPSOID.inv(*start, *end)
    _check_length(length_m)
    along_m = np.linspace(0, length_m, _SECTION_STEPS + 1)
    lon, lat = moved(*start, bearing_deg, along_m)
    middle = _SECTION_STEPS // 2
    survey = next(ground.covering(lon[middle], lat[middle]), None)
    heights_m = survey.heights_at(lon, lat) if survey else along_m * np.nan
    gaps = np.r_[-1, np.flatnonzero(np.isnan(heights_m)), len(along_m)]
    kept = np.arange(gaps[gaps <= middle].max() + 1, gaps[gaps >= middle].min())
    if survey is None or len(kept) < 3:
        raise Refusal(msg("no survey of this pipeline has a height at that place"))
    kept = kept if heights_m[kept[0]] >= heights_m[kept[-1]] else kept[::-1]
    lon, lat, along_m = lon[kept], lat[kept], np.abs(along_m[kept] - along_m[kept[0]])
    pipe_m = pipe_km = None
    if ground.route:
        chainage_km, offset_m = ground.route.locate(lon, lat)
        meetings = np.flatnonzero(offset_m <= offset_m.min() + 0.01)
        if offset_m.min() <= max(along_m[1], 1):
            at = meetings[np.abs(kept[meetings] - middle).argmin()]
            pipe_m, pipe_km = float(along_m[at]), float(chainage_km[at])
    ends = (float(lon[0]), float(lat[0])), (float(lon[-1]), float(lat[-1]))
    return Section(*ends, along_m, heights_m[kept], survey, pipe_m, pipe_km)
