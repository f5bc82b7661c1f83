"""How long a span an exposed pipe can bear: the least of its limits by stress, buckling and vibration."""

from dataclasses import dataclass
from math import hypot, pi, sqrt
from typing import Literal

from geohazard.methods._physical_ranges import check_ranges
from geohazard.methods._pipe_section import Section, checked_section
from geohazard.refusal import msg

_GRAVITY_M_S2 = 9.81
_STEEL_KG_M3 = 7850
_WATER_KG_M3 = 1000
_USABLE_SHARE_OF_YIELD = 0.9


@dataclass(frozen=True, slots=True)
class FreeSpanResult:
    """A limit that does not arise is None: buckling without compression, or vibration without a current."""

    allowable_span_m: float
    governed_by: Literal["stress", "buckling", "vibration"]
    stress_span_m: float
    buckling_span_m: float | None
    vibration_span_m: float | None
    hoop_mpa: float
    axial_mpa: float
    allowable_bending_mpa: float
    load_kn_m: float
    effective_force_kn: float
    mass_kg_m: float
    warnings: tuple[str, ...]


def free_span(
    *,
    diameter_mm: float,
    wall_mm: float,
    yield_mpa: float,
    modulus_mpa: float = 207_000,
    pressure_mpa: float = 0,
    warming_c: float = 0,
    contents_kg_m3: float = 0,
    coating_mm: float = 0,
    coating_kg_m3: float = 2400,
    current_m_s: float = 0,
    drag_coefficient: float = 1.2,
    vibration_safety_factor: float = 1.3,
) -> FreeSpanResult:
    """With a current the pipe is under water, and without one it is in air."""
    section = checked_section(diameter_mm, wall_mm, modulus_mpa, yield_mpa, pressure_mpa, warming_c)
    check_ranges(
        contents_kg_m3=contents_kg_m3,
        coating_mm=coating_mm,
        coating_kg_m3=coating_kg_m3,
        current_m_s=current_m_s,
        drag_coefficient=drag_coefficient,
        vibration_safety_factor=vibration_safety_factor,
    )
    outside_m = section.diameter_m + coating_mm / 500
    coating_kg_m = coating_kg_m3 * pi / 4 * (outside_m**2 - section.diameter_m**2)
    own_kg_m = _STEEL_KG_M3 * section.steel_m2 + contents_kg_m3 * section.bore_m2 + coating_kg_m
    water_kg_m = _WATER_KG_M3 * pi / 4 * outside_m**2 if current_m_s else 0
    drag_n_m = _WATER_KG_M3 * drag_coefficient * outside_m * current_m_s**2 / 2
    load_kn_m = hypot((own_kg_m - water_kg_m) * _GRAVITY_M_S2, drag_n_m) / 1000
    usable_kpa = _USABLE_SHARE_OF_YIELD * section.yield_kpa
    bending_kpa = max(
        0, min(usable_kpa - abs(section.axial_kpa), usable_kpa - section.hoop_kpa + section.axial_kpa)
    )
    stiffness_kn_m2 = section.modulus_kpa * section.inertia_m4
    compression_kn = max(0, -section.effective_force_kn)
    spans: dict[Literal["stress", "buckling", "vibration"], float] = {
        "stress": _stress_span_m(section, bending_kpa, load_kn_m)
    }
    if compression_kn:
        spans["buckling"] = pi * sqrt(stiffness_kn_m2 / compression_kn)
    if current_m_s:
        # A pinned beam's first mode: m·ω² = EI·k⁴ − S·k², where k = π/L.
        omega = 2 * pi * vibration_safety_factor * current_m_s / outside_m
        inertia = (own_kg_m + water_kg_m) / 1000 * omega**2
        k_squared = (compression_kn + sqrt(compression_kn**2 + 4 * stiffness_kn_m2 * inertia)) / (
            2 * stiffness_kn_m2
        )
        spans["vibration"] = pi / sqrt(k_squared)
    governed_by = min(spans, key=spans.__getitem__)
    warnings = []
    if not bending_kpa:
        warnings.append(
            msg("pressure and temperature use all of the allowable stress, so no span is allowable")
        )
    elif (dry_m := _stress_span_m(section, bending_kpa, own_kg_m * _GRAVITY_M_S2 / 1000)) < spans[
        governed_by
    ]:
        warnings.append(
            msg("if the river falls below the pipe, only %(span)s m is allowable", span=f"{dry_m:.1f}")
        )
    return FreeSpanResult(
        allowable_span_m=spans[governed_by],
        governed_by=governed_by,
        stress_span_m=spans["stress"],
        buckling_span_m=spans.get("buckling"),
        vibration_span_m=spans.get("vibration"),
        hoop_mpa=section.hoop_kpa / 1000,
        axial_mpa=section.axial_kpa / 1000,
        allowable_bending_mpa=bending_kpa / 1000,
        load_kn_m=load_kn_m,
        effective_force_kn=section.effective_force_kn,
        mass_kg_m=own_kg_m + water_kg_m,
        warnings=tuple(warnings),
    )


def _stress_span_m(section: Section, bending_kpa: float, load_kn_m: float) -> float:
    """The ends are partly fixed, so the moment is w·L²/10."""
    return sqrt(10 * section.inertia_m4 / (section.diameter_m / 2) * bending_kpa / load_kn_m)
