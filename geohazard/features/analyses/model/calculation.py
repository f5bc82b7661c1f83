"""What a method gives for one scenario, and the ways of calling one that several types share."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from geohazard.features.analyses.model.fields import PIPE, Values
from geohazard.features.analyses.model.results import Figure, Line
from geohazard.methods.transfer_coefficient import Block, transfer_coefficient
from geohazard.refusal import msg

# What is shown of a method's result, by its name there: label, unit and decimals.
_FIGURES = {
    "explicit_factor_of_safety": (msg("Explicit factor"), "", 3),
    "toe_thrust_kn_m": (msg("Design thrust at the toe"), "kN/m", 1),
    "greatest_thrust_kn_m": (msg("Greatest design thrust"), "kN/m", 1),
    "failure_percent": (msg("Probability of failure"), "%", 2),
    "depth_m": (msg("Greatest depth"), "m", 2),
    "circle_x_m": (msg("Centre: distance"), "m", 2),
    "circle_y_m": (msg("Centre: height"), "m", 2),
    "circle_radius_m": (msg("Radius of the circle"), "m", 2),
    "resisting_kn_m": (msg("Resisting force"), "kN/m", 1),
    "driving_kn_m": (msg("Driving force"), "kN/m", 1),
    "resisting_moment_knm_m": (msg("Resisting moment"), "kN·m/m", 1),
    "overturning_moment_knm_m": (msg("Overturning moment"), "kN·m/m", 1),
    "crack_water_force_kn_m": (msg("Water force in the crack"), "kN/m", 1),
    "shear_strength_kpa": (msg("Shear strength"), "kPa", 1),
    "shear_stress_kpa": (msg("Shear stress"), "kPa", 1),
    "pore_pressure_kpa": (msg("Pore pressure"), "kPa", 1),
    "tensile_stress_kpa": (msg("Tensile stress"), "kPa", 1),
    "reach_m": (msg("Reach of the rock"), "m", 1),
    "speed_m_s": (msg("Speed of impact"), "m/s", 1),
    "energy_kj": (msg("Energy of impact"), "kJ", 1),
    "impact_force_kn": (msg("Force of impact"), "kN", 1),
    "crown_stress_kpa": (msg("Stress at the pipe's crown"), "kPa", 1),
}


@dataclass(frozen=True)
class Calculation:
    factor: float | None
    figures: list[Figure]
    warnings: tuple[str, ...]
    slip: Line | None = None  # where the method decides it
    outlines: list[Line] = field(default_factory=list)
    blocks: list[dict[str, float]] = field(default_factory=list)
    reach: tuple[bool | None, str] | None = None  # where no slip surface tells
    held: Values = field(default_factory=dict)  # inputs that spare a search when others are varied


def plain_calculation(method: Callable[..., Any], values: Values) -> Calculation:
    """For a method whose arguments are the fields, without those of the pipe."""
    unused = {each.key for each in PIPE}
    result = method(**{key: value for key, value in values.items() if key not in unused})
    return Calculation(result.factor_of_safety, figures_of(result), result.warnings)


def loose_block(method: Callable[..., Any], values: Values) -> Calculation:
    reach = None, msg("Whether the block reaches the pipe once it is loose needs an analysis of rock impact.")
    return replace(plain_calculation(method, values), reach=reach)


def figures_of(result: object, **others: float | None) -> list[Figure]:
    return [
        Figure(key, label, float(value), unit, decimals)
        for key, (label, unit, decimals) in _FIGURES.items()
        if (value := others.get(key, getattr(result, key, None))) is not None
    ]


def transfer_thrusts(blocks: list[Block], values: Values) -> Calculation:
    result = transfer_coefficient(
        blocks=blocks, kh=values.get("kh", 0), design_factor=values["design_factor"]
    )
    thrusts = result.design_thrust_kn_m or ()
    rows = [
        asdict(block) | {"design_thrust_kn_m": thrust} for block, thrust in zip(blocks, thrusts, strict=True)
    ]
    figures = figures_of(
        None,
        explicit_factor_of_safety=result.explicit_factor_of_safety,
        toe_thrust_kn_m=max(thrusts[-1], 0),
        greatest_thrust_kn_m=max(*thrusts, 0),
    )
    return Calculation(result.factor_of_safety, figures, result.warnings, blocks=rows)
