"""Bending strain from an in-line tool's pitch P and azimuth A: (D/2)·√((dP/ds)² + (cos P·dA/ds)²)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.methods._physical_ranges import check_ranges
from geohazard.refusal import Refusal, msg


@dataclass(frozen=True, slots=True)
class BendingStrainResult:
    """At each distance given. Upward and rightward bends are positive, and a built bend is zero."""

    peak_pct: float
    peak_at_m: float
    total_pct: tuple[float, ...]
    vertical_pct: tuple[float, ...]
    horizontal_pct: tuple[float, ...]
    warnings: tuple[str, ...]


def bending_strain(
    *,
    diameter_mm: float,
    distance_m: Sequence[float],
    pitch_deg: Sequence[float],
    azimuth_deg: Sequence[float],
    gauge_length_m: float = 3,
    built_bends_m: Sequence[Sequence[float]] = (),
    earlier_pitch_deg: Sequence[float] | None = None,
    earlier_azimuth_deg: Sequence[float] | None = None,
) -> BendingStrainResult:
    """`built_bends_m` holds the two ends of each bend to leave out.

    With an earlier run's angles at the same distances, the result is the change since, taken by component.
    """
    check_ranges(diameter_mm=diameter_mm, gauge_length_m=gauge_length_m)
    along = np.asarray(distance_m, dtype=float)
    if len(along) < 2 or not (np.diff(along) > 0).all() or not np.isfinite(along).all():
        raise Refusal.at("distance_m", msg("give two or more distances, each greater than the one before"))
    curvatures = _curvatures(along, pitch_deg, azimuth_deg, gauge_length_m, "")
    if earlier_pitch_deg is not None or earlier_azimuth_deg is not None:
        earlier = (() if each is None else each for each in (earlier_pitch_deg, earlier_azimuth_deg))
        curvatures -= _curvatures(along, next(earlier), next(earlier), gauge_length_m, "earlier_")
    for ends in built_bends_m:
        if len(ends) != 2:
            raise Refusal.at("built_bends_m", msg("give the two ends of each bend"))
        # Any gauge length that touches the bend has some of it.
        curvatures[:, (along > min(ends) - gauge_length_m / 2) & (along < max(ends) + gauge_length_m / 2)] = 0
    vertical, horizontal = curvatures * diameter_mm / 20
    total = np.hypot(vertical, horizontal)
    warnings = [msg("an in-line tool sees bending only, and no axial strain")]
    if np.diff(along).max() > 1.01 * gauge_length_m:
        warnings.append(
            msg("some readings lie farther apart than the gauge length, so a sharp bend may be missed")
        )
    return BendingStrainResult(
        peak_pct=float(total.max()),
        peak_at_m=float(along[total.argmax()]),
        total_pct=tuple(total.tolist()),
        vertical_pct=tuple(vertical.tolist()),
        horizontal_pct=tuple(horizontal.tolist()),
        warnings=tuple(warnings),
    )


def _curvatures(
    along: Floats, pitch_deg: Sequence[float], azimuth_deg: Sequence[float], gauge_m: float, prefix: str
) -> Floats:
    """Vertical and horizontal, in radians a metre."""
    for name, values, most in (("pitch_deg", pitch_deg, 90), ("azimuth_deg", azimuth_deg, 720)):
        if len(values) != len(along):
            raise Refusal.at(prefix + name, msg("give one value for each distance"))
        if not (np.abs(values) <= most).all():
            raise Refusal.at(prefix + name, msg("must be from %(least)s to %(most)s", least=-most, most=most))
    pitch, azimuth = np.radians(pitch_deg), np.unwrap(np.radians(azimuth_deg))
    # At the run's ends the gauge length slides inward, so that it never shrinks to noise.
    gauge_m = min(gauge_m, along[-1] - along[0])
    starts = np.clip(along - gauge_m / 2, along[0], along[-1] - gauge_m)
    turns = [
        np.interp(starts + gauge_m, along, each) - np.interp(starts, along, each) for each in (pitch, azimuth)
    ]
    return np.array([turns[0] / gauge_m, np.cos(pitch) * turns[1] / gauge_m])
