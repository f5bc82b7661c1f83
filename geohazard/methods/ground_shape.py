"""The gradient (Horn 1981) and curvature (Zevenbergen and Thorne 1987) of a grid of heights.

North is at the top, and a missing height is NaN. Results are one cell smaller on every side. A cell's size may be
one number, or a column with a value for each row of the result.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Grid = NDArray[np.floating[Any]]


def gradient(heights_m: _Grid, dx_m: ArrayLike, dy_m: ArrayLike) -> tuple[_Grid, _Grid]:
    """The rise for each metre to the east, and to the north."""
    z = heights_m
    across, up = z[:, 2:] - z[:, :-2], z[:-2] - z[2:]  # differences first, which keeps float32 exact enough
    void = z[1:-1, 1:-1] * 0
    east = (across[:-2] + across[2:] + 2 * across[1:-1] + void) / (8 * np.asarray(dx_m, z.dtype))
    north = (up[:, :-2] + up[:, 2:] + 2 * up[:, 1:-1] + void) / (8 * np.asarray(dy_m, z.dtype))
    return east, north


def curvature(heights_m: _Grid, dx_m: ArrayLike, dy_m: ArrayLike) -> tuple[_Grid, _Grid]:
    """Plan and profile curvature in 1/m. Convex is positive, and level ground has 0."""
    z, dx, dy = heights_m.astype(float), np.asarray(dx_m), np.asarray(dy_m)
    centre, west, east, north, south = z[1:-1, 1:-1], z[1:-1, :-2], z[1:-1, 2:], z[:-2, 1:-1], z[2:, 1:-1]
    zxx, zyy = (west + east - 2 * centre) / dx**2, (north + south - 2 * centre) / dy**2
    zxy = (z[:-2, 2:] + z[2:, :-2] - z[:-2, :-2] - z[2:, 2:]) / (4 * dx * dy)
    p, q = (east - west) / (2 * dx), (north - south) / (2 * dy)
    steepness = np.maximum(p * p + q * q, 1e-12)
    plan = -(zxx * q * q - 2 * zxy * p * q + zyy * p * p) / steepness
    return plan, -(zxx * p * p + 2 * zxy * p * q + zyy * q * q) / steepness
