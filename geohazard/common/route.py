"""A pipeline's route: from coordinates to chainage and offset, and back."""

import copy
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from geohazard.common import geodesy
from geohazard.common.arrays import Floats
from geohazard.common.nearest import NearestOnLine
from geohazard.refusal import Refusal, msg

# A chord this long lies within 5 mm of the ground.
_MAX_STEP_M = 500.0
# Lengths are shown to the metre, so the end as shown must be on the route.
_END_SLACK_KM = 0.001
# Longer than any route, so that chainage runs on at true scale beyond the outer markers.
_RUN_ON_KM = 100_000.0
_SAME_GROUND_M = 500.0  # further from a route, it is another hillside


class Route:
    """Between two vertices the route is straight in longitude and latitude, as GeoJSON defines a line."""

    def __init__(self, coordinates: Floats) -> None:
        """Rows of longitude and latitude in WGS 84, from the start of the chainage."""
        self.coordinates = geodesy.without_repeats(np.asarray(coordinates, dtype=float)[:, :2])
        if len(self.coordinates) < 2:
            raise Refusal(msg("a route needs at least two different positions"))
        self._vertices = _densified(self.coordinates)
        self._along_km = np.concatenate([[0.0], geodesy.steps_m(self._vertices).cumsum() / 1000])
        self._vertices_m = geodesy.in_space_m(*self._vertices.T)
        self.length_km = float(self._along_km[-1])
        self.start_km, self.end_km = 0.0, self.length_km
        self._knots: tuple[Floats, Floats] | None = None  # true distances, and their chainages
        self._original: Route | None = None  # of a calibrated copy, which shares its search index

    def calibrated(self, along_km: Sequence[float], chainage_km: Sequence[float]) -> "Route":
        """The same line, with these chainages at these true distances from its start. Both must rise."""
        original = self._original or self
        route = copy.copy(original)
        route._original = original
        if along_km:
            along, marked = (
                np.array([km[0] - _RUN_ON_KM, *km, km[-1] + _RUN_ON_KM]) for km in (along_km, chainage_km)
            )
            route._knots = along, marked
            ends_km = route._chainage_km(np.array([0.0, self.length_km]))
            route.start_km, route.end_km = ends_km.round(6).tolist()
        return route

    def _chainage_km(self, along_km: Floats) -> Floats:
        return along_km if self._knots is None else np.asarray(np.interp(along_km, *self._knots))

    @cached_property
    def _nearest(self) -> NearestOnLine:
        return NearestOnLine(self._vertices_m)

    @property
    def vertex_km(self) -> Floats:
        """The chainage of each place where the line may bend, or its scale change."""
        if self._knots is None:
            return self._along_km
        along_km = np.union1d(self._along_km, self._knots[0].clip(0, self.length_km))
        return self._chainage_km(along_km)

    def locate(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        """The chainage in km of the nearest place on the route, and the distance to it in metres."""
        segments, shares = (self._original or self)._nearest.find(geodesy.in_space_m(lon, lat))
        along_km = self._along_km[segments] * (1 - shares) + self._along_km[segments + 1] * shares
        feet_m = self._vertices_m[:, segments] * (1 - shares) + self._vertices_m[:, segments + 1] * shares
        return self._chainage_km(along_km), geodesy.distances_m(lon, lat, *geodesy.on_ground(feet_m))

    def position(self, chainage_km: Floats) -> tuple[Floats, Floats]:
        """Longitude and latitude; NaN beyond the ends."""
        along_km = np.asarray(chainage_km, dtype=float)
        on_route = (along_km >= self.start_km - _END_SLACK_KM) & (along_km <= self.end_km + _END_SLACK_KM)
        if self._knots is not None:
            along_km = np.asarray(np.interp(along_km, self._knots[1], self._knots[0]))
        places_m = np.array([np.interp(along_km, self._along_km, axis) for axis in self._vertices_m])
        return geodesy.on_ground(np.where(on_route, places_m, np.nan))

    def carried_from(self, old: "Route", chainage_km: Floats) -> Floats:
        """This route's chainage at the same ground. Routes that share none leave the figures alone.

        A detour is divided in proportion. Past the shared ground chainage runs on, so that a return to the old
        route loses nothing.
        """
        was_km = np.union1d(
            np.linspace(old.start_km, old.end_km, 500), chainage_km.clip(old.start_km, old.end_km)
        )
        now_km, offset_m = self.locate(*old.position(was_km))
        is_abreast = (now_km > self.start_km + _END_SLACK_KM) & (now_km < self.end_km - _END_SLACK_KM)
        is_shared = offset_m <= np.where(is_abreast, _SAME_GROUND_M, 1)
        was_km, now_km = was_km[is_shared], now_km[is_shared]
        if len(was_km) < 2:
            return chainage_km
        past_km = chainage_km - chainage_km.clip(was_km[0], was_km[-1])
        return np.asarray(np.interp(chainage_km, was_km, now_km) + np.sign(now_km[-1] - now_km[0]) * past_km)


def _between(start: Floats, end: Floats, count: int) -> Floats:
    step = np.array([(end[0] - start[0] + 180) % 360 - 180, end[1] - start[1]])  # the short way past 180°
    return np.asarray(start + np.outer(np.arange(1, count + 1) / (count + 1), step))


def _densified(line: Floats) -> Floats:
    pieces = np.ceil(geodesy.steps_m(line) / _MAX_STEP_M).astype(int)
    long_steps = np.flatnonzero(pieces > 1)
    if not long_steps.size:
        return line
    between = [_between(line[step], line[step + 1], pieces[step] - 1) for step in long_steps]
    return np.insert(line, (long_steps + 1).repeat(pieces[long_steps] - 1), np.concatenate(between), axis=0)
