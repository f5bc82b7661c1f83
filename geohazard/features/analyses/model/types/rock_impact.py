"""The analysis of a falling rock's reach, and of its blow on the pipe."""

from dataclasses import replace

from geohazard.features.analyses.model import fields as f
from geohazard.features.analyses.model.analysis_types import AnalysisType, Parts
from geohazard.features.analyses.model.calculation import Calculation, figures_of
from geohazard.features.analyses.model.fields import Values, number
from geohazard.features.analyses.model.geometry import tan_deg
from geohazard.features.rules.model.catalogue import Text
from geohazard.methods.rock_impact import rock_impact
from geohazard.refusal import msg


def _calculate(values: Values, _factor_only: bool) -> Calculation:
    given = {key: value for key, value in values.items() if not key.startswith("pipe_")}
    result = rock_impact(distance_m=values.get("pipe_distance_m"), **given)
    sentence = {
        None: msg("Give the pipe's place on the section to learn whether it is reached."),
        True: msg("The rocks reach the pipe."),
        False: msg("The rocks stop short of the pipe."),
    }[result.reaches_pipe]
    # `unchecked` says it already.
    warnings = tuple(each for each in result.warnings if not each.startswith("screening only"))
    return Calculation(None, figures_of(result), warnings, reach=(result.reaches_pipe, sentence))


def _draw(v: Values) -> Parts:
    yield "is_schematic", True
    height = v["fall_height_m"]
    reach = height / tan_deg(v["energy_line_deg"])
    pipe_x = v.get("pipe_distance_m")
    yield "ground", [[-height / 4, height], [0, height], [0, 0], [1.15 * max(reach, pipe_x or 0), 0]]
    yield "energy_line", [[0, height], [reach, 0]]
    yield "pipe_x", pipe_x


TYPE = AnalysisType(
    id="rock_impact",
    label=Text(en="Rock impact", zh="落石冲击"),
    use=Text(
        en="How far a falling rock goes, and what it does at the pipe's crown.",
        zh="落石的运动距离及其在管顶产生的应力。",
    ),
    fields=(
        number("block_weight_kn", "Weight of the rock", "落石重量", "kN", 0.001, 1e6),
        number("fall_height_m", "Height of the fall", "下落高度", "m", 0.01, 2000),
        number("energy_line_deg", "Angle of the energy line", "能量线倾角", "°", 20, 45, default=30),
        number(
            "lame_constant_kpa",
            "Lamé constant of the cover",
            "覆土的拉梅常数",
            "kPa",
            100,
            100_000,
            "ground",
            1000,
        ),
        replace(
            f.PIPE_X,
            key="pipe_distance_m",
            low=0,
            high=10_000,
            label=Text(en="Level distance from the source to the pipe", zh="崩塌源至管道的水平距离"),
        ),
        replace(f.COVER, low=0.01, high=100),
        f.PIPE_DIAMETER,
    ),
    calculate=_calculate,
    draw=_draw,
    fits={"rockfall": 4},
    scenarios=("natural",),
    strengths=(),
    unchecked=msg("No published check: use this for screening only."),
)
