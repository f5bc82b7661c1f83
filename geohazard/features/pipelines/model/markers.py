"""Kilometre markers: where they stand along a route, and whether they agree with it."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from geohazard.common import geodesy
from geohazard.common.arrays import Floats
from geohazard.common.route import Route
from geohazard.common.stationing import KM_PER, Stationing

FARTHEST_M = 500
SAME_PLACE_KM = 0.001
_END_BASE_M = 10.0
# Slopes and bends that a drawn route leaves out do not explain more than this.
_MAX_STRETCH = 1.5
_STRETCH_SLACK_KM = 0.05
_MEASURE_SLACK = 0.2  # small enough to tell miles from kilometres


class Marker(NamedTuple):
    chainage_km: float
    lon: float
    lat: float


class Sited(NamedTuple):
    marker: Marker
    along_km: float  # at true scale from the route's first vertex
    offset_m: float

    @property
    def is_near(self) -> bool:
        return self.offset_m <= FARTHEST_M

    def precedes(self, other: "Sited") -> bool:
        is_lower = self.marker.chainage_km < other.marker.chainage_km
        return is_lower and self.along_km + SAME_PLACE_KM < other.along_km


def site(route: Route, markers: Sequence[Marker]) -> list[Sited]:
    """In order of chainage. A marker just past an end is measured along the route's prolongation."""
    if not markers:
        return []
    ordered, plain = sorted(markers), route.calibrated([], [])
    _, lon, lat = np.array(ordered).T
    along_km, offset_m = plain.locate(lon, lat)
    base_m = min(_END_BASE_M, plain.length_km * 1000)
    for end_km, outward in ((0.0, -1), (plain.length_km, 1)):
        past = np.abs(along_km - end_km) < 1e-9
        if past.any():
            inside = plain.position(np.full(past.sum(), end_km - outward * base_m / 1000))
            inside_m = geodesy.distances_m(lon[past], lat[past], *inside)
            past_m = (inside_m**2 - offset_m[past] ** 2 - base_m**2) / (2 * base_m)  # the law of cosines
            along_km[past] += outward * np.clip(past_m, 0, offset_m[past]) / 1000
    return list(map(Sited, ordered, along_km.tolist(), offset_m.tolist()))


def calibrate(route: Route, markers: Sequence[Marker]) -> Route:
    """Markers that a new route has left far behind take no part."""
    near = [each for each in site(route, markers) if each.is_near]
    return route.calibrated([each.along_km for each in near], [each.marker.chainage_km for each in near])


def first_disorder(sited: Sequence[Sited]) -> tuple[Marker, Marker] | None:
    pairs = pairwise(sorted(each for each in sited if each.is_near))
    return next(((low.marker, high.marker) for low, high in pairs if not low.precedes(high)), None)


def runs_backwards(sited: Sequence[Sited]) -> bool:
    return len(sited) > 1 and all(low.along_km > high.along_km for low, high in pairwise(sorted(sited)))


def out_of_order(new: Sequence[Sited], fixed: Sequence[Sited]) -> set[Sited]:
    """The fewest new markers to leave out, so that one mistyped row does not put the blame on the rest."""
    fixed = sorted(fixed)
    tails: list[Sited] = []
    before: dict[Sited, Sited | None] = {}
    for each in sorted(new):
        at = bisect_left(fixed, each)
        if (at and not fixed[at - 1].precedes(each)) or (at < len(fixed) and not each.precedes(fixed[at])):
            continue
        length = bisect_left(tails, each.along_km - SAME_PLACE_KM, key=lambda tail: tail.along_km)
        before[each] = tails[length - 1] if length else None
        if length == len(tails) or each.along_km < tails[length].along_km:
            tails[length : length + 1] = [each]
    left_out = set(new)
    last = tails[-1] if tails else None
    while last:
        left_out.remove(last)
        last = before[last]
    return left_out


def stretched(sited: Sequence[Sited]) -> list[tuple[Sited, Sited]]:
    """Neighbours whose chainages differ by much more, or much less, than the route between them."""
    found = []
    for low, high in pairwise(sorted(each for each in sited if each.is_near)):
        spans_km = high.marker.chainage_km - low.marker.chainage_km, high.along_km - low.along_km
        if max(spans_km) > _MAX_STRETCH * min(spans_km) + _STRETCH_SLACK_KM:
            found.append((low, high))
    return found


def counted_on(route: Route, posted: Sequence[Marker], stationing: Stationing) -> list[float | None]:
    """The stored chainage of each marker, or None where the count jumps over it.

    Where a chainage occurs twice, the marker's own place along the route says which is meant.
    """
    if not stationing.equations or not posted:
        return [marker.chainage_km for marker in posted]
    _, lon, lat = np.array(posted).T
    measured_km = route.locate(lon, lat)[0].tolist()
    found: list[float | None] = [None] * len(posted)
    drift_km = 0.0
    for at in sorted(range(len(posted)), key=measured_km.__getitem__):
        if places_km := stationing.places_km(posted[at].chainage_km):
            km = places_km[int(np.argmin(np.abs(np.array(places_km) - measured_km[at] - drift_km)))]
            found[at], drift_km = round(km, 4), km - measured_km[at]
    return found


def from_measures(route: Route, measures: Floats) -> tuple[str, list[Marker]] | None:
    """The unit of a route's M values, and as few markers as give the same chainage to a metre.

    None unless they run the route's way, in a unit that its length bears out.
    """
    if len(measures) < 2:
        return None
    along_km, offset_m = route.calibrated([], []).locate(measures[:, 0], measures[:, 1])
    on_route = offset_m < 1
    along_km, firsts = np.unique(along_km[on_route].round(5), return_index=True)
    lon, lat, m = measures[on_route][firsts].T
    if len(m) < 2 or not m[-1] > m[0]:
        return None
    km_per_m = float(np.median(np.diff(along_km) / np.maximum(np.diff(m), 1e-12)))
    unit = next((unit for unit, km in KM_PER.items() if abs(km_per_m / km - 1) < _MEASURE_SLACK), None)
    if unit is None:
        return None
    km = m * KM_PER[unit]
    scale = shapely.simplify(shapely.linestrings(along_km, km), SAME_PLACE_KM / 2, preserve_topology=False)
    kept = np.isin(along_km, shapely.get_coordinates(scale)[:, 0])
    columns = (km[kept].round(4), lon[kept].round(8), lat[kept].round(8))
    return unit, list(map(Marker, *(column.tolist() for column in columns)))
