"""Made-up ranges and basins far to each side of the demo's route, as a ground for the whole map."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage, spatial

from geohazard.common.arrays import Floats
from geohazard.features.demo.model.landscape import zone_m

_GRAINS_M = np.geomspace(14_000, 450, 6)  # valleys are about ten grains apart
_RISE_M = 5000  # the ranges stand back from the route, where the finer surveys have the say
_CELLS_APART = 3
_SKEW = 0.45  # zones and ranges run from south-west to north-east


def region_m(route_xy: tuple[Floats, Floats], route_lon: Floats) -> Callable[[Floats, Floats], Floats]:
    """Heights for a row of eastings and a column of northings. The route runs from west to east."""
    noise = ndimage.gaussian_filter(np.random.default_rng(7).normal(size=(512, 512)), 2, mode="wrap")
    noise /= noise.std()
    route = spatial.KDTree(np.column_stack(route_xy))
    eastings = np.maximum.accumulate(route_xy[0])

    def exactly(row: Floats, column: Floats) -> Floats:
        x, y = np.broadcast_arrays(row, column)

        def grain(size_m: float) -> Floats:
            places = [(y + _SKEW * x) / size_m / 1.4, (x - _SKEW * y) / size_m]
            return np.asarray(ndimage.map_coordinates(noise, places, order=1, mode="grid-wrap"))

        away_m = route.query(np.dstack([x, y]), distance_upper_bound=4 * _RISE_M)[0]
        rise = np.tanh(away_m / _RISE_M) ** 2
        north_m = y - np.interp(x, eastings, route_xy[1])
        level_m, hills_m = zone_m(
            np.interp(x - _SKEW * north_m + 14_000 * rise * grain(9000), eastings, route_lon)
        )
        ridges = sum((size_m / 3500) ** 0.55 * np.abs(grain(size_m / 1.5)) for size_m in _GRAINS_M)
        return np.asarray(level_m + 3 * hills_m * rise * ridges)

    def heights_m(row: Floats, column: Floats) -> Floats:
        """Worked out at every few cells, and in whole metres, which makes it quick and small."""
        across, down = (
            np.linspace(each.flat[0], each.flat[-1], each.size // _CELLS_APART + 2) for each in (row, column)
        )
        few = exactly(across, down[:, None])
        return np.asarray(ndimage.zoom(few, np.divide((column.size, row.size), few.shape), order=1).round())

    return heights_m
