"""An inclinometer's surveys as profiles of displacement."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.methods._movement_series import lengths

_LEAST_SHEAR_MM = 2


class Survey(NamedTuple):
    at_s: float
    segments: list[list[float]]  # depth in m, and its lean along A and B in mm; deepest first


class Profile(NamedTuple):
    """Deepest first. From a missing segment upwards the displacement is NaN."""

    at_s: float
    depths_m: Floats
    shifts_mm: Floats  # of each segment, along A and B

    @property
    def displacement_mm(self) -> Floats:
        return np.cumsum(self.shifts_mm, axis=0)

    @property
    def is_whole(self) -> bool:
        return not np.isnan(self.shifts_mm).any()

    def shear_zone_m(self) -> tuple[float, float] | None:
        """Top and bottom of the segments round the one that shifted most, as far as they shifted half as much."""
        sizes = np.nan_to_num(lengths(self.shifts_mm))
        deepest = highest = peak = int(sizes.argmax())
        if sizes[peak] < max(_LEAST_SHEAR_MM, 3 * float(np.median(sizes))):
            return None
        while deepest > 0 and sizes[deepest - 1] >= sizes[peak] / 2:
            deepest -= 1
        while highest + 1 < len(sizes) and sizes[highest + 1] >= sizes[peak] / 2:
            highest += 1
        return float(self.depths_m[highest] + self.depths_m[1] - self.depths_m[0]), float(
            self.depths_m[deepest]
        )


def lean_mm(face: float, opposite: float, length_mm: float, constant: float) -> float:
    return length_mm * (face - opposite) / (2 * constant)


def profiles_of(surveys: Sequence[Survey]) -> list[Profile]:
    """Against the first, which is the base. Its depths are filled in at its own spacing, so that a gap shows."""
    if not surveys:
        return []
    read_m = np.array(surveys[0].segments)[:, 0]
    step_m = float(np.abs(np.diff(read_m)).min())
    depths_m = read_m[0] - step_m * np.arange(round((read_m[0] - read_m[-1]) / step_m) + 1)

    def leans(survey: Survey) -> Floats:
        found, table = np.full((len(depths_m), 2), np.nan), np.array(survey.segments)
        places = np.round((depths_m[0] - table[:, 0]) / step_m).astype(int)
        known = (places >= 0) & (places < len(depths_m))
        known &= np.abs(depths_m[0] - places * step_m - table[:, 0]) < step_m / 10
        found[places[known]] = table[known, 1:]
        return found

    base = leans(surveys[0])
    return [Profile(survey.at_s, depths_m, leans(survey) - base) for survey in surveys]
