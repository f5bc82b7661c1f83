"""The soil's resistance to a buried pipe: American Lifelines Alliance 2001, appendix B."""

from dataclasses import dataclass, fields
from math import exp, pi, radians, sin, tan
from typing import Literal

import numpy as np

from geohazard.common.ranges import check_range
from geohazard.methods._physical_ranges import check_ranges
from geohazard.refusal import Refusal, msg

Soil = Literal["dense_sand", "loose_sand", "stiff_clay", "soft_clay"]

# By friction angle, the quartic in depth over diameter that gives N_qh.
_N_QH = {
    0: (0, 0, 0, 0, 0),
    20: (2.399, 0.439, -0.030, 1.059e-3, -1.754e-5),
    25: (3.332, 0.839, -0.090, 5.606e-3, -1.319e-4),
    30: (4.565, 1.234, -0.089, 4.275e-3, -9.159e-5),
    35: (6.816, 2.019, -0.146, 7.651e-3, -1.683e-4),
    40: (10.959, 1.783, 0.045, -5.425e-3, -1.153e-4),
    45: (17.658, 3.309, 0.048, -6.443e-3, -1.299e-4),
}
# The axial spring's yield in mm; the uplift spring's as a share of depth; and a share of the diameter, which
# limits that and is the bearing spring's.
_YIELDS = {
    "dense_sand": (3, 0.01, 0.1),
    "loose_sand": (5, 0.02, 0.1),
    "stiff_clay": (8, 0.1, 0.2),
    "soft_clay": (10, 0.2, 0.2),
}
_MAX_COHESION_KPA = 400  # a little further, the adhesion factor turns negative


@dataclass(frozen=True, slots=True)
class Springs:
    """Each spring's greatest force on a metre of pipe, and the movement at which it is reached."""

    axial_kn_m: float
    axial_yield_mm: float
    lateral_kn_m: float
    lateral_yield_mm: float
    uplift_kn_m: float
    uplift_yield_mm: float
    bearing_kn_m: float
    bearing_yield_mm: float


@dataclass(frozen=True, slots=True)
class SoilSpringsResult(Springs):
    soil: Soil
    factors: dict[str, float]
    warnings: tuple[str, ...]

    @property
    def springs(self) -> Springs:
        return Springs(*(getattr(self, each.name) for each in fields(Springs)))


def soil_springs(
    *,
    diameter_mm: float,
    axis_depth_m: float,
    effective_unit_weight_kn_m3: float,
    unit_weight_kn_m3: float,
    friction_deg: float,
    cohesion_kpa: float,
    coating_factor: float,
    soil: Soil | None = None,
) -> SoilSpringsResult:
    """`soil` only sets where the springs yield. Without it, it is judged from the strengths."""
    check_ranges(
        diameter_mm=diameter_mm,
        axis_depth_m=axis_depth_m,
        effective_unit_weight_kn_m3=effective_unit_weight_kn_m3,
        unit_weight_kn_m3=unit_weight_kn_m3,
        coating_factor=coating_factor,
    )
    d, h, c, phi = diameter_mm / 1000, axis_depth_m, cohesion_kpa, radians(friction_deg)
    _check(d, h, effective_unit_weight_kn_m3, unit_weight_kn_m3, friction_deg, c)
    x, overburden_kpa = h / d, effective_unit_weight_kn_m3 * h
    n_q = exp(pi * tan(phi)) * tan(pi / 4 + phi / 2) ** 2
    factors = {
        "adhesion": 0.608 - 0.123 * c / 100 - 0.274 / ((c / 100) ** 2 + 1) + 0.695 / ((c / 100) ** 3 + 1),
        "k_0": 1 - sin(phi),
        "n_ch": min(9, 6.752 + 0.065 * x - 11.063 / (x + 1) ** 2 + 7.119 / (x + 1) ** 3),
        "n_qh": _n_qh(friction_deg, x),
        "n_cv": min(2 * x, 10),
        "n_qv": min(friction_deg * x / 44, n_q),
        "n_c": (n_q - 1) / tan(phi) if phi > 1e-6 else pi + 2,
        "n_q": n_q,
        "n_gamma": exp(0.18 * friction_deg - 2.5),
    }
    friction_kpa = overburden_kpa * (1 + factors["k_0"]) / 2 * tan(coating_factor * phi)
    soil = soil or _soil_of(friction_deg, c)
    axial_yield_mm, depth_share, diameter_share = _YIELDS[soil]
    warnings = []
    if x > 10 and friction_deg > 0:
        warnings.append(
            msg("the pipe lies more than ten diameters deep, where the lateral spring is uncertain")
        )
    return SoilSpringsResult(
        axial_kn_m=pi * d * (factors["adhesion"] * c + friction_kpa),
        axial_yield_mm=axial_yield_mm,
        lateral_kn_m=d * (factors["n_ch"] * c + factors["n_qh"] * overburden_kpa),
        lateral_yield_mm=1000 * min(0.04 * (h + d / 2), 0.1 * d),
        uplift_kn_m=d * (factors["n_cv"] * c + factors["n_qv"] * overburden_kpa),
        uplift_yield_mm=1000 * min(depth_share * h, diameter_share * d),
        bearing_kn_m=d
        * (factors["n_c"] * c + n_q * overburden_kpa + factors["n_gamma"] * unit_weight_kn_m3 * d / 2),
        bearing_yield_mm=1000 * diameter_share * d,
        soil=soil,
        factors=factors,
        warnings=tuple(warnings),
    )


def _check(d: float, h: float, effective: float, total: float, friction_deg: float, c: float) -> None:
    check_range("friction_deg", friction_deg, 0, 45)
    check_range("cohesion_kpa", c, 0, _MAX_COHESION_KPA)
    if h < d / 2:
        raise Refusal.at("axis_depth_m", msg("the pipe would stand out of the ground"))
    if effective > total:
        raise Refusal.at("effective_unit_weight_kn_m3", msg("cannot be more than the total unit weight"))
    if friction_deg == 0 and c == 0:
        raise Refusal.at("cohesion_kpa", msg("a soil needs friction or cohesion"))


def _n_qh(friction_deg: float, x: float) -> float:
    """The quartics turn down past the depths that they were fitted to. Deeper soil is never weaker."""
    depths = np.append(np.arange(0, x, 0.25), x)
    by_row = [np.polynomial.polynomial.polyval(depths, row).max() for row in _N_QH.values()]
    return float(np.interp(friction_deg, list(_N_QH), by_row))


def _soil_of(friction_deg: float, cohesion_kpa: float) -> Soil:
    if cohesion_kpa >= 50:
        return "stiff_clay"
    if friction_deg < 20:
        return "soft_clay"
    return "dense_sand" if friction_deg >= 35 else "loose_sand"
