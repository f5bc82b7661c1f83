"""Made-up ground for the demo: hills by zone, bent at each point to the slope that its answers describe."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geohazard.common.arrays import Floats

# Along the route from west to east, as in seed/demo.toml: loess hills, a basin, mountains and the plain.
_LON = (108.8, 110.1, 111.1, 112.1, 112.8, 113.5, 113.8, 115.0, 115.5, 116.2)
_LEVEL_M = (1300, 1150, 1000, 1350, 1050, 1050, 1300, 800, 120, 50)
_HILLS_M = (28, 34, 40, 22, 4, 4, 85, 85, 4, 1)
_WAVES_M = np.geomspace(6000, 420, 14)
_SITE_RADIUS_M = 75.0
_VALLEY_WIDTH_M, _VALLEY_LENGTH_M, _VALLEY_DEPTH_M = 110.0, 900.0, 14.0


class Landform(NamedTuple):
    """A plane through a point, or without a slope a valley. Directions are anticlockwise from east, in radians."""

    x: float
    y: float
    slope_deg: float | None
    direction: float


def zone_m(lon: Floats) -> tuple[Floats, Floats]:
    """The general level of the ground, and the size of its hills."""
    return np.interp(lon, _LON, _LEVEL_M), np.interp(lon, _LON, _HILLS_M)


def hills_m(x: Floats, y: Floats, lon: Floats) -> Floats:
    """A sum of waves, each split into its part along the row `x` and its part down the column `y`."""
    ways, turns = np.arange(len(_WAVES_M)) * 2.4, 2j * np.pi / _WAVES_M
    along = np.exp((turns * np.cos(ways))[:, None] * x + 1j * ways[:, None] ** 2)
    total = ((_WAVES_M / 3000) ** 0.9 * np.exp(y * turns * np.sin(ways)) @ along).imag
    level_m, size_m = zone_m(lon)
    return np.asarray(level_m + total * size_m)


def heights_m(x: Floats, y: Floats, lon: Floats, landforms: Sequence[Landform]) -> Floats:
    """`x` is a row of rising eastings, `y` a column of falling northings, and `lon` is for each easting."""
    ground_m = hills_m(x, y, lon)
    pull, target = np.zeros((2, *ground_m.shape))
    for form in landforms:
        reach_m = 2.5 * (_VALLEY_LENGTH_M if form.slope_deg is None else _SITE_RADIUS_M)
        columns = slice(*np.searchsorted(x, (form.x - reach_m, form.x + reach_m)))
        rows = slice(*np.searchsorted(-y[:, 0], (-form.y - reach_m, -form.y + reach_m)))
        east, north = x[columns] - form.x, y[rows] - form.y
        if not (east.size and north.size):
            continue
        along = east * np.cos(form.direction) + north * np.sin(form.direction)
        if form.slope_deg is None:
            across = north * np.cos(form.direction) - east * np.sin(form.direction)
            ground_m[rows, columns] -= _VALLEY_DEPTH_M * np.exp(
                -np.abs(across / _VALLEY_WIDTH_M) - (along / _VALLEY_LENGTH_M) ** 2
            )
            continue
        level_m = hills_m(np.array([form.x]), np.array([[form.y]]), np.interp(np.array(form.x), x, lon))
        squared = (east**2 + north**2) / _SITE_RADIUS_M**2
        weight = np.exp(-squared) * (1 + 4 / (squared + 0.01))  # the nearest point has its way
        pull[rows, columns] += weight
        target[rows, columns] += weight * (
            level_m - 70 * np.tanh(along / 70) * np.tan(np.radians(form.slope_deg))
        )
    return np.asarray((ground_m + target) / (1 + pull))


def slump_m(x: Floats, y: Floats, form: Landform, depth_m: float) -> Floats:
    """A scar above a place, and the lobe that came out of it below."""
    east, north = x - form.x, y - form.y
    along = east * np.cos(form.direction) + north * np.sin(form.direction)
    return np.asarray(depth_m * along / 12 * np.exp(-(east**2 + north**2) / 28**2))
