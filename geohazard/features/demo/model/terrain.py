"""Where sites lie along the route: thick and severe in some stretches, sparse and mild in others."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geohazard.common.arrays import Floats
from geohazard.features.demo.model.layout import Layout

# A sphere is close enough to scatter points; the store measures their chainage geodesically.
_METRES_PER_DEGREE = 111_200.0
_STEP_M = 100.0
_STRETCH_M = 7_000.0


@dataclass(frozen=True, slots=True)
class Sites:
    """One entry a site. `severity` and `settlement` are in standard deviations."""

    along_m: Floats
    zone: NDArray[np.intp]
    severity: Floats
    settlement: Floats

    def __getitem__(self, rows: NDArray[np.intp]) -> "Sites":
        return Sites(self.along_m[rows], self.zone[rows], self.severity[rows], self.settlement[rows])


class Terrain:
    def __init__(self, layout: Layout, rng: np.random.Generator) -> None:
        self._zones = layout.zones
        self._lon, self._lat = np.array(layout.route).T
        east = np.diff(self._lon) * np.cos(np.radians(self._lat[1:]))
        north = np.diff(self._lat)
        self._heading = np.arctan2(north, east)
        self._vertex_m = np.append(0, np.cumsum(np.hypot(east, north))) * _METRES_PER_DEGREE

        self._steps_m = np.arange(_STEP_M, self._vertex_m[-1] - _STEP_M, _STEP_M)
        self._roughness = self._smooth_noise(rng)
        self._settlement = self._smooth_noise(rng)
        density = np.array([zone.density for zone in layout.zones])[self._zone_at(self._steps_m)]
        running = np.cumsum(density * np.exp(0.7 * self._roughness))
        self._share_before = (running - running[0]) / (running[-1] - running[0])

    def sites(self, shares: Floats, rng: np.random.Generator) -> Sites:
        """The sites that have these shares of all sites before them."""
        along_m = np.interp(shares, self._share_before, self._steps_m)
        zone = self._zone_at(along_m)
        severity = 0.4 * np.interp(along_m, self._steps_m, self._roughness) + 0.9 * rng.normal(size=len(zone))
        settlement = np.interp(along_m, self._steps_m, self._settlement)
        settlement += np.array([each.settlement for each in self._zones])[zone]
        return Sites(along_m, zone, severity, settlement)

    def positions(self, along_m: Floats, left_m: Floats) -> tuple[Floats, Floats]:
        """Longitudes and latitudes, this far along the route and to its left."""
        heading = self._heading[np.searchsorted(self._vertex_m, along_m) - 1]
        left = left_m / _METRES_PER_DEGREE
        lat = np.interp(along_m, self._vertex_m, self._lat) + left * np.cos(heading)
        lon = np.interp(along_m, self._vertex_m, self._lon) - left * np.sin(heading) / np.cos(np.radians(lat))
        return lon.round(6), lat.round(6)

    def _zone_at(self, along_m: Floats) -> NDArray[np.intp]:
        lon = np.interp(along_m, self._vertex_m, self._lon)
        return np.searchsorted([zone.from_lon for zone in self._zones[1:]], lon)

    def _smooth_noise(self, rng: np.random.Generator) -> Floats:
        knots_m = np.arange(0, self._vertex_m[-1] + _STRETCH_M, _STRETCH_M)
        noise = np.interp(self._steps_m, knots_m, rng.normal(size=len(knots_m)))
        # Standardised, so that every seed gives about the same share of each grade.
        standardised: Floats = (noise - noise.mean()) / noise.std()
        return standardised
