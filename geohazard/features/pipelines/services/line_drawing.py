"""A route as a map draws it. Longitudes run on past 180° where the route crosses it."""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely

from geohazard.common import geodesy
from geohazard.common.route import Route
from geohazard.common.stationing import METRIC, Stationing

_TOLERANCE_DEG = 1e-5  # about a metre
_TOLERANCE_KM = 0.001


class LineDrawing(NamedTuple):
    """Each entry is lon, lat and chainage in km."""

    path: list[list[float]]
    posts: list[list[Any]]  # unless it is a plain kilometre, a post also has its number and its label


def drawing_of(route: Route | None, stationing: Stationing = METRIC) -> LineDrawing:
    if route is None:
        return LineDrawing([], [])
    numbers = stationing.posts(route.start_km, route.end_km)
    post_km = np.array(sorted(numbers), dtype=float)
    km = np.union1d(route.vertex_km, post_km)
    lon, lat = route.position(km)
    places = np.column_stack([np.unwrap(lon, period=360), lat, km])
    path = shapely.simplify(shapely.linestrings(places), _TOLERANCE_DEG, preserve_topology=False)
    posts = places[np.isin(km, post_km)].round(6).tolist()
    if stationing != METRIC:
        for post, at_km in zip(posts, post_km.tolist(), strict=True):
            post += [numbers[at_km], stationing.text(at_km).replace("+000", "").replace(".000", "")]
    return LineDrawing(shapely.get_coordinates(path, include_z=True).round(6).tolist(), posts)


def measured_path(
    route: Route | None, from_km: float | None, to_km: float | None
) -> list[tuple[float, float, float]]:
    """Part of a route, on which chainage can be read off between any two vertices."""
    if route is None:
        return []
    start_km = route.start_km if from_km is None else max(from_km, route.start_km)
    end_km = route.end_km if to_km is None else min(to_km, route.end_km)
    if end_km <= start_km:
        return []
    post_km = np.arange(math.ceil(start_km), math.floor(end_km) + 1, dtype=float)
    km = np.union1d(route.vertex_km.clip(start_km, end_km), post_km)
    lon, lat = route.position(km)
    places = np.column_stack([np.unwrap(lon, period=360), lat, km])
    along_km = np.concatenate([[0.0], geodesy.steps_m(np.column_stack([lon, lat])).cumsum() / 1000])
    # A marker on a straight run bends the scale but not the line, so both are simplified.
    kept = np.isin(km, post_km)
    for line, tolerance in ((places, _TOLERANCE_DEG), (np.column_stack([along_km, km, km]), _TOLERANCE_KM)):
        simple = shapely.simplify(shapely.linestrings(line), tolerance, preserve_topology=False)
        kept |= np.isin(km, shapely.get_coordinates(simple, include_z=True)[:, 2])
    return list(dict.fromkeys(map(tuple, places[kept].round(6).tolist())))
