"""The strain that a pipe can take: wrinkling and loss of integrity after American Lifelines Alliance 2001."""

from dataclasses import dataclass

from geohazard.methods._physical_ranges import check_ranges
from geohazard.methods._pipe_section import checked_section
from geohazard.refusal import Refusal, msg


@dataclass(frozen=True, slots=True)
class StrainCapacityResult:
    """`compressive_pct` is the onset of wrinkling."""

    compressive_pct: float
    integrity_compressive_pct: float
    tensile_pct: float
    hoop_mpa: float
    warnings: tuple[str, ...]


def strain_capacity(
    *,
    diameter_mm: float,
    wall_mm: float,
    yield_mpa: float,
    modulus_mpa: float = 207_000,
    pressure_mpa: float = 0,
    tensile_pct: float = 0.5,
) -> StrainCapacityResult:
    """The girth welds set the tensile limit, so it is given and not worked out."""
    section = checked_section(diameter_mm, wall_mm, modulus_mpa, yield_mpa, pressure_mpa)
    check_ranges(tensile_pct=tensile_pct)
    wall_share = wall_mm / diameter_mm
    if wall_share <= 1 / 200:
        raise Refusal.at("wall_mm", msg("the wrinkling limit holds only for a diameter under 200 walls"))
    hoop_strain = min(section.hoop_kpa, 0.4 * section.yield_kpa) / section.modulus_kpa
    warnings = []
    if tensile_pct > 0.5:
        warnings.append(msg("a tensile limit over 0.5%% presumes sound girth welds, stronger than the pipe"))
    return StrainCapacityResult(
        compressive_pct=100 * (0.5 * wall_share - 0.0025 + 3000 * hoop_strain**2),
        integrity_compressive_pct=176 * wall_share,
        tensile_pct=tensile_pct,
        hoop_mpa=section.hoop_kpa / 1000,
        warnings=tuple(warnings),
    )
