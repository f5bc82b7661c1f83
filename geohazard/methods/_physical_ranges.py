"""The values that a slope, a rock or a pipe can have, by the name of the argument that holds them."""

from typing import NamedTuple

from geohazard.refusal import Problem, Refusal, msg


class _Range(NamedTuple):
    least: float
    most: float


_SIZE_M = _Range(0.001, 10_000)
_SIZE_OR_NONE_M = _Range(0, 10_000)
_MOVEMENT_M = _Range(-20, 20)
_STRAIN_PCT = _Range(0.001, 30)
_FORCE_KN_M = _Range(0, 1e10)

_RANGES = {
    "across_m": _MOVEMENT_M,
    "along_m": _MOVEMENT_M,
    "axis_depth_m": _Range(0.01, 100),
    "base_m": _SIZE_M,
    "block_weight_kn": _Range(0.001, 1e7),
    "coating_factor": _Range(0.1, 1),
    "coating_kg_m3": _Range(0, 5000),
    "coating_mm": _Range(0, 500),
    "cohesion_kpa": _Range(0, 100_000),
    "compressive_limit_pct": _STRAIN_PCT,
    "contents_kg_m3": _Range(0, 3000),
    "cover_m": _Range(0.01, 100),
    "crack_depth_m": _SIZE_OR_NONE_M,
    "crack_dip_deg": _Range(1, 90),
    "crack_water_force_kn_m": _FORCE_KN_M,
    "crack_water_m": _SIZE_OR_NONE_M,
    "current_m_s": _Range(0, 20),
    "depth_m": _SIZE_M,
    "design_factor": _Range(1, 5),
    "diameter_mm": _Range(10, 3000),
    "dip_deg": _Range(-89.99, 90),
    "distance_m": _Range(0, 100_000),
    "drag_coefficient": _Range(0.1, 3),
    "effective_unit_weight_kn_m3": _Range(1, 60),
    "energy_line_deg": _Range(10, 60),
    "face_deg": _Range(0.01, 90),
    "fall_height_m": _SIZE_OR_NONE_M,
    "friction_deg": _Range(0, 80),
    "gauge_length_m": _Range(0.1, 50),
    "height_m": _SIZE_M,
    "kh": _Range(0, 1),
    "lame_constant_kpa": _Range(1, 1e8),
    "length_m": _Range(1e-9, 100_000),
    "modulus_mpa": _Range(50_000, 300_000),
    "overhang_m": _SIZE_M,
    "plane_deg": _Range(0.01, 89.99),
    "post_yield_modulus_mpa": _Range(100, 40_000),
    "pressure_mpa": _Range(0.001, 50),
    "ru": _Range(0, 1),
    "slope_deg": _Range(0.01, 89.99),
    "tensile_limit_pct": _STRAIN_PCT,
    "tensile_pct": _STRAIN_PCT,
    "tensile_strength_kpa": _Range(0, 100_000),
    "unit_weight_kn_m3": _Range(1, 60),
    "up_m": _MOVEMENT_M,
    "uplift_kn_m": _FORCE_KN_M,
    "vibration_safety_factor": _Range(1, 5),
    "wall_mm": _Range(1, 200),
    "warming_c": _Range(-100, 200),
    "water_height_m": _SIZE_OR_NONE_M,
    "water_unit_weight_kn_m3": _Range(9, 13),
    "weight_kn_m": _Range(1e-18, 1e10),
    "yield_mpa": _Range(100, 1000),
}


def check_ranges(place: str = "", /, **values: float | None) -> None:
    """Refuse every value outside its range, NaN included. `place` goes before the field's name."""
    problems = []
    for name, value in values.items():
        least, most = _RANGES[name]
        if value is None or least <= value <= most:
            continue
        if value <= 0 < least < 0.01:
            cause = msg("must be more than 0")
        else:
            cause = msg("must be from %(least)s to %(most)s", least=f"{least:g}", most=f"{most:g}")
        problems.append(Problem(cause, column=place + name))
    if problems:
        raise Refusal.of(problems)
