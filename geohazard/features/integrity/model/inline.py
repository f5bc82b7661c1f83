"""An in-line run: its odometer against our chainage, its bends from raw angles, and growth since the last run."""

from collections.abc import Sequence
from math import hypot
from typing import NamedTuple, Protocol

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.features.integrity.model.pipe import WELD_TENSILE_PCT, Pipe
from geohazard.methods.bending_strain import bending_strain
from geohazard.methods.strain_capacity import strain_capacity
from geohazard.refusal import Refusal, msg

TYPE_LABELS = {
    "bending": msg("Bending strain"),
    "wrinkle": msg("Wrinkle or buckle"),
    "girth_weld": msg("Girth weld"),
    "marker": msg("Marker"),
    "bend": msg("Built bend"),
}
SAME_FEATURE_M = 15  # between two runs
_WELD_REACH_M = 3  # from a feature of unknown length
_LEAST_REPORTED_PCT = 0.05
_MAX_SLIP = 0.1  # of the odometer against the chainage, between two markers
_ANY_YIELD_MPA = 450  # without pressure the wrinkling limit does not depend on it


class Bend(NamedTuple):
    odometer_m: float
    length_m: float
    strain_pct: float
    vertical_pct: float
    horizontal_pct: float


class Strained(Protocol):
    @property
    def strain_pct(self) -> float | None: ...
    @property
    def vertical_pct(self) -> float | None: ...
    @property
    def horizontal_pct(self) -> float | None: ...


def aligned_km(odometer_m: Floats, markers: Sequence[tuple[float, float]], warnings: list[str]) -> Floats:
    """`markers` are odometer and chainage. Beyond the outer ones the odometer runs on at true scale."""
    at_m, at_km = np.array(sorted(set(markers))).T
    steps_m, steps_km = np.diff(at_m), np.diff(at_km)
    direction = -1 if at_km[-1] < at_km[0] else 1  # a tool may run against the chainage
    if (wrong := (steps_m <= 0) | (direction * steps_km <= 0)).any():
        at = f"{at_m[1:][wrong][0]:g}"
        raise Refusal(
            msg("the marker at odometer %(odometer)s m is out of order with the others", odometer=at)
        )
    if (slipped := np.abs(1000 * np.abs(steps_km) / steps_m - 1) > _MAX_SLIP).any():
        cause = msg(
            "odometer and chainage differ by over a tenth before the marker at %(odometer)s m: check it and the units",
            odometer=f"{at_m[1:][slipped][0]:g}",
        )
        warnings.append(cause)
    if len(at_m) == 1:
        warnings.append(msg("with one marker, the tool is taken to have run the way that the chainage rises"))
    beyond_m = odometer_m - np.clip(odometer_m, at_m[0], at_m[-1])
    return np.asarray(np.interp(odometer_m, at_m, at_km) + direction * beyond_m / 1000)


def bends_of(
    diameter_mm: float, angles: Sequence[tuple[float, float, float]], built_m: Sequence[tuple[float, float]]
) -> list[Bend]:
    """From odometer, pitch and azimuth: each unbroken stretch of strain, at its peak."""
    along_m, pitch, azimuth = zip(*sorted({each[0]: each for each in angles}.values()), strict=True)
    found = bending_strain(
        diameter_mm=diameter_mm,
        distance_m=along_m,
        pitch_deg=pitch,
        azimuth_deg=azimuth,
        built_bends_m=built_m,
    )
    total = np.array(found.total_pct)
    edges = np.flatnonzero(np.diff(np.concatenate([[0], total >= _LEAST_REPORTED_PCT, [0]])))
    bends = []
    for start, end in edges.reshape(-1, 2).tolist():
        peak = start + int(total[start:end].argmax())
        strains = (
            round(each[peak], 4) for each in (found.total_pct, found.vertical_pct, found.horizontal_pct)
        )
        bends.append(Bend(along_m[peak], along_m[end - 1] - along_m[start], *strains))
    return bends


def growth_pct(now: Strained, before: Strained) -> float | None:
    """By component where both runs give them, since a bend that turns has changed though its total has not."""
    parts = now.vertical_pct, before.vertical_pct, now.horizontal_pct, before.horizontal_pct
    if len(known := [each for each in parts if each is not None]) == len(parts):
        change = hypot(known[0] - known[1], known[2] - known[3])
        return change if (now.strain_pct or 0) >= (before.strain_pct or 0) else -change
    return None if now.strain_pct is None or before.strain_pct is None else now.strain_pct - before.strain_pct


def capacity_pct(pipe: Pipe, length_m: float | None, weld_m: float | None) -> float:
    """The lesser of the two limits. The wall's is taken without pressure, as when the line is shut down."""
    is_clear_of_welds = weld_m is not None and weld_m > max((length_m or 0) / 2, _WELD_REACH_M)
    tensile_pct = WELD_TENSILE_PCT["sound"] if is_clear_of_welds else pipe.tensile_pct
    if not (pipe.diameter_mm and pipe.wall_mm and 4 <= pipe.diameter_mm / pipe.wall_mm < 200):
        return min(tensile_pct, WELD_TENSILE_PCT["unknown"])
    wall = strain_capacity(diameter_mm=pipe.diameter_mm, wall_mm=pipe.wall_mm, yield_mpa=_ANY_YIELD_MPA)
    return min(tensile_pct, wall.compressive_pct)
