"""A pipe in one slide: its strain against its capacity, for the soil as described and for others beside it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, fields, replace
from math import cos, radians, sin
from typing import Any

from geohazard.common.ranges import check_range
from geohazard.features.integrity.model.inputs import (
    PIPE_INPUTS,
    Input,
    InputGroup,
    Values,
    optional,
    pipe_values,
)
from geohazard.methods.soil_springs import Springs, soil_springs
from geohazard.methods.strain_capacity import strain_capacity
from geohazard.refusal import Refusal, msg

SOIL_SPREAD = 1.5  # soft soil resists this many times less than the soil as described, and stiff soil more
_WATER_KN_M3 = 9.81
_BACKFILL_KN_M3 = 17
_LEAST_MOVEMENT_M = 0.0001  # ground that has not moved yet still needs a direction
_SOIL_KEYS = ("cover_m", "unit_weight_kn_m3", "friction_deg", "cohesion_kpa", "coating_factor")
_SPRING_KEYS = tuple(each.name for each in fields(Springs))
# The methods' names for what the form calls otherwise.
_FIELD_BY_ARGUMENT = {"axis_depth_m": "cover_m", "effective_unit_weight_kn_m3": "unit_weight_kn_m3"}

VARIANT_LABELS = {
    "described": msg("As described"),
    "soft": msg("Soft soil"),
    "stiff": msg("Stiff soil"),
    "wall": msg("Thicker wall"),
    "backfill": msg("Loose backfill"),
}
GROUPS = (
    InputGroup(
        msg("Pipe"),
        (
            *PIPE_INPUTS,
            Input(
                "tensile_pct",
                msg("Tensile limit"),
                "%",
                0.5,
                help=msg("2 for sound, overmatched girth welds; 0.5 to screen; 0.2 for poor ones."),
            ),
        ),
    ),
    InputGroup(
        msg("Ground movement"),
        (
            Input(
                "movement_m",
                msg("Movement so far"),
                "m",
                help=msg("Since the pipe was laid or last relieved."),
            ),
            Input("length_m", msg("Length of pipe in the slide"), "m"),
            Input("angle_deg", msg("Angle to the pipe"), "°", 90, help=msg("0 is along it, and 90 across.")),
            Input("plunge_deg", msg("Plunge"), "°", 0, help=msg("0 is level, 90 straight down, and −90 up.")),
            Input(
                "shape",
                msg("Shape"),
                default="block",
                choices=(
                    ("block", msg("Moves as a block")),
                    ("raised_cosine", msg("Moves most at its middle")),
                ),
            ),
        ),
    ),
    InputGroup(
        msg("Soil"),
        (
            optional("cover_m", msg("Cover over the pipe"), "m"),
            Input("unit_weight_kn_m3", msg("Unit weight"), "kN/m³", 19, is_required=False),
            optional("friction_deg", msg("Friction angle"), "°", msg("0 for undrained clay.")),
            optional("cohesion_kpa", msg("Cohesion"), "kPa", msg("For clay, its undrained strength.")),
            Input(
                "coating_factor",
                msg("Coating factor"),
                default=0.8,
                is_required=False,
                help=msg("1 concrete, 0.9 coal tar, 0.8 rough steel, 0.6 epoxy or polyethylene."),
            ),
            Input(
                "water",
                msg("Water table"),
                default="below",
                choices=(("below", msg("Below the pipe")), ("surface", msg("At the surface"))),
            ),
        ),
    ),
    InputGroup(
        msg("Springs"),
        (
            optional("axial_kn_m", msg("Axial force"), "kN/m"),
            optional("axial_yield_mm", msg("Axial yield"), "mm"),
            optional("lateral_kn_m", msg("Lateral force"), "kN/m"),
            optional("lateral_yield_mm", msg("Lateral yield"), "mm"),
            optional("uplift_kn_m", msg("Uplift force"), "kN/m"),
            optional("uplift_yield_mm", msg("Uplift yield"), "mm"),
            optional("bearing_kn_m", msg("Bearing force"), "kN/m"),
            optional("bearing_yield_mm", msg("Bearing yield"), "mm"),
        ),
        msg("A figure typed here takes the place of the soil's. With all eight, the soil may be left blank."),
    ),
    InputGroup(
        msg("Remedies to try"),
        (
            optional("try_wall_mm", msg("Thicker wall"), "mm"),
            optional("try_friction_deg", msg("Friction angle of a loose backfill"), "°", msg("About 30.")),
        ),
    ),
)


def calculate(values: Values) -> dict[str, Any]:
    """Plain data, with the soil as described first among the `variants`. Only that one keeps its profile."""
    for key, least, most in (
        ("movement_m", 0, 10),
        ("angle_deg", 0, 180),
        ("plunge_deg", -90, 90),
        ("cover_m", 0.1, 50),
    ):
        check_range(key, values.get(key), least, most)
    with _named_as_on_the_form():
        springs, warnings = _springs(values)
        variants = {"described": _variant(values, springs)}
        for name, factor in (("soft", 1 / SOIL_SPREAD), ("stiff", SOIL_SPREAD)):
            forces = {key: factor * getattr(springs, key) for key in _SPRING_KEYS if key.endswith("_kn_m")}
            variants[name] = _variant(values, replace(springs, **forces))
    if "try_wall_mm" in values:
        with _named_as_on_the_form("try_wall_mm"):
            variants["wall"] = _variant({**values, "wall_mm": values["try_wall_mm"]}, springs)
    if "try_friction_deg" in values:
        loose = {
            "friction_deg": values["try_friction_deg"],
            "cohesion_kpa": 0,
            "unit_weight_kn_m3": _BACKFILL_KN_M3,
        }
        described = {key: value for key, value in values.items() if key not in _SPRING_KEYS}
        with _named_as_on_the_form("try_friction_deg"):
            variants["backfill"] = _variant(values, _springs(described | loose)[0])
    for name in variants.keys() - {"described"}:
        variants[name]["profile"] = None
    return {"variants": variants, "warnings": [*warnings, *variants["described"]["warnings"]]}


def _springs(values: Values) -> tuple[Springs, tuple[str, ...]]:
    typed = {key: values[key] for key in _SPRING_KEYS if key in values}
    if len(typed) == len(_SPRING_KEYS):
        return Springs(**typed), ()
    if blank := [key for key in _SOIL_KEYS if key not in values]:
        raise Refusal.at(blank[0], msg("describe the soil, or type all eight figures of the springs"))
    total = values["unit_weight_kn_m3"]
    found = soil_springs(
        diameter_mm=values["diameter_mm"],
        axis_depth_m=values["cover_m"] + values["diameter_mm"] / 2000,
        effective_unit_weight_kn_m3=total - _WATER_KN_M3 if values["water"] == "surface" else total,
        unit_weight_kn_m3=total,
        friction_deg=values["friction_deg"],
        cohesion_kpa=values["cohesion_kpa"],
        coating_factor=values["coating_factor"],
    )
    return replace(found.springs, **typed), found.warnings


def _variant(values: Values, springs: Springs) -> dict[str, Any]:
    from geohazard.methods.pipe_strain import Ground, pipe_strain  # SciPy is slow to load

    pipe = pipe_values(values)
    capacity = strain_capacity(
        **{key: value for key, value in pipe.items() if key != "warming_c"}, tensile_pct=values["tensile_pct"]
    )
    moved_m, angle, plunge = (
        max(values["movement_m"], _LEAST_MOVEMENT_M),
        *map(radians, (values["angle_deg"], values["plunge_deg"])),
    )
    shares = cos(plunge) * cos(angle), cos(plunge) * sin(angle), -sin(plunge)
    ground = Ground(values["shape"], values["length_m"], *(moved_m * round(share, 9) for share in shares))
    demand = pipe_strain(
        **pipe,
        springs=springs,
        ground=ground,
        tensile_limit_pct=capacity.tensile_pct,
        compressive_limit_pct=capacity.compressive_pct,
    )
    # `asdict` would make plain text of the messages.
    return asdict(replace(demand, warnings=())) | {
        "springs": asdict(springs),
        "capacity": asdict(replace(capacity, warnings=())),
        "warnings": [*demand.warnings, *capacity.warnings],
    }


@contextmanager
def _named_as_on_the_form(field: str | None = None) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        names = [(problem.column or "").rpartition(".")[2] for problem in refusal.problems]
        raise Refusal.of(
            [
                replace(problem, column=field or _FIELD_BY_ARGUMENT.get(name, name))
                for problem, name in zip(refusal.problems, names, strict=True)
            ]
        ) from None
