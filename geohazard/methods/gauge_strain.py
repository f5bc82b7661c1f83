"""Axial and bending strain from gauges round a pipe: ε(θ) = ε_axial + a·cos θ + b·sin θ."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import atan2, degrees, hypot

import numpy as np

from geohazard.refusal import Refusal, msg

# Past this, an error in one gauge is magnified too far in the result.
_WORST_CONDITION = 10


@dataclass(frozen=True, slots=True)
class GaugeStrainResult:
    """Tension is positive. `most_tension_deg` is None where there is no bending."""

    axial_microstrain: float
    bending_microstrain: float
    most_tension_deg: float | None
    greatest_microstrain: float
    least_microstrain: float
    misfit_microstrain: float
    warnings: tuple[str, ...]


def gauge_strain(*, angles_deg: Sequence[float], microstrain: Sequence[float]) -> GaugeStrainResult:
    """Angles run clockwise from the top. More than three gauges are fitted by least squares."""
    if len(angles_deg) != len(microstrain):
        raise Refusal.at("microstrain", msg("give one value for each angle"))
    for name, values in (("angles_deg", angles_deg), ("microstrain", microstrain)):
        if not all(abs(value) <= 1e6 for value in values):
            raise Refusal.at(name, msg("must be from %(least)s to %(most)s", least="-1e6", most="1e6"))
    if len({round(angle % 360, 1) % 360 for angle in angles_deg}) < 3:
        raise Refusal.at("angles_deg", msg("three different angles are needed"))
    angles = np.radians(angles_deg)
    terms = np.column_stack([np.ones_like(angles), np.cos(angles), np.sin(angles)])
    fitted = np.linalg.lstsq(terms, np.asarray(microstrain, dtype=float))[0]
    axial, a, b = map(float, fitted)
    bending = hypot(a, b)
    warnings = [msg("gauges show only the change since they were fitted")]
    if np.linalg.cond(terms) > _WORST_CONDITION:
        warnings.append(
            msg("the gauges are close together, so a small error in one changes the result greatly")
        )
    return GaugeStrainResult(
        axial_microstrain=axial,
        bending_microstrain=bending,
        most_tension_deg=round(degrees(atan2(b, a)), 9) % 360 if bending > 1e-6 else None,
        greatest_microstrain=axial + bending,
        least_microstrain=axial - bending,
        misfit_microstrain=float(np.abs(terms @ fitted - microstrain).max()),
        warnings=tuple(warnings),
    )
