"""How far falling rock travels (the energy line), and what a basin sends down (the Melton ratio)."""

from math import radians, sqrt, tan
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from geohazard.common.arrays import Floats


def rockfall_energy_height_m(
    distances_m: Floats, rises_m: Floats, is_source: NDArray[np.bool_], reach_deg: float = 32.0
) -> Floats:
    """For each source on lines out from a target, how far its energy line passes above the target; else 0.

    The last axis runs outwards, and `rises_m` are heights above the target. Ground that stands above a source's
    energy line stops its blocks.
    """
    above_m = np.nan_to_num(rises_m - distances_m * tan(radians(reach_deg)), nan=-np.inf)
    is_clear = above_m >= np.maximum.accumulate(above_m, axis=-1)
    return np.where(is_source & is_clear & (above_m > 0), above_m, 0.0)


def melton_class(
    relief_m: float, area_km2: float, length_km: float
) -> tuple[float, Literal["flood", "debris_flood", "debris_flow"]]:
    """The ratio, and its class after Wilford and others (2004). It holds for about 0.1 to 10 km²."""
    ratio = relief_m / 1000 / sqrt(area_km2)
    if ratio < 0.3:
        return ratio, "flood"
    return ratio, "debris_flow" if ratio > 0.6 and length_km < 2.7 else "debris_flood"
