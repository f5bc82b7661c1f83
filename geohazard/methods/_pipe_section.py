"""A steel pipe's cross-section, and the stresses that pressure and warming put in it while the soil holds it."""

from dataclasses import dataclass
from math import pi

from geohazard.methods._physical_ranges import check_ranges
from geohazard.refusal import Refusal, msg

EXPANSION_PER_C = 1.17e-5
_POISSON = 0.3


@dataclass(frozen=True, slots=True)
class Section:
    """In metres, kilonewtons and kilopascals."""

    diameter_m: float
    wall_m: float
    modulus_kpa: float
    yield_kpa: float
    pressure_kpa: float
    warming_c: float

    @property
    def bore_m2(self) -> float:
        return pi / 4 * (self.diameter_m - 2 * self.wall_m) ** 2

    @property
    def steel_m2(self) -> float:
        return pi * (self.diameter_m - self.wall_m) * self.wall_m

    @property
    def inertia_m4(self) -> float:
        return pi / 64 * (self.diameter_m**4 - (self.diameter_m - 2 * self.wall_m) ** 4)

    @property
    def hoop_kpa(self) -> float:
        return self.pressure_kpa * self.diameter_m / (2 * self.wall_m)

    @property
    def axial_kpa(self) -> float:
        """Tension is positive."""
        return _POISSON * self.hoop_kpa - self.modulus_kpa * EXPANSION_PER_C * self.warming_c

    @property
    def effective_force_kn(self) -> float:
        """What buckles a pipe: the steel's force less the thrust of its contents."""
        return self.axial_kpa * self.steel_m2 - self.pressure_kpa * self.bore_m2


def checked_section(
    diameter_mm: float,
    wall_mm: float,
    modulus_mpa: float,
    yield_mpa: float,
    pressure_mpa: float,
    warming_c: float = 0,
) -> Section:
    check_ranges(
        diameter_mm=diameter_mm,
        modulus_mpa=modulus_mpa,
        yield_mpa=yield_mpa,
        pressure_mpa=pressure_mpa or None,
        warming_c=warming_c,
    )
    if 4 * wall_mm > diameter_mm:
        raise Refusal.at("wall_mm", msg("the wall is too thick for the diameter"))
    check_ranges(wall_mm=wall_mm)
    section = Section(
        diameter_mm / 1000,
        wall_mm / 1000,
        modulus_mpa * 1000,
        yield_mpa * 1000,
        pressure_mpa * 1000,
        warming_c,
    )
    if section.hoop_kpa >= section.yield_kpa:
        cause = msg(
            "this pressure alone would yield the steel: its hoop stress is %(hoop)s MPa",
            hoop=f"{section.hoop_kpa / 1000:.0f}",
        )
        raise Refusal.at("pressure_mpa", cause)
    return section
