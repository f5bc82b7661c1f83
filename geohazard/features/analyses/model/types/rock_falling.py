"""The analysis of an overhang that breaks off."""

from geohazard.features.analyses.model import fields as f
from geohazard.features.analyses.model.analysis_types import AnalysisType, Parts
from geohazard.features.analyses.model.calculation import Calculation, loose_block
from geohazard.features.analyses.model.conditions import fill_crack
from geohazard.features.analyses.model.fields import Values, number
from geohazard.features.rules.model.catalogue import Text
from geohazard.methods import rock_block
from geohazard.refusal import msg

_TENSILE = number("tensile_strength_kpa", "Tensile strength", "抗拉强度", "kPa", 0, 50_000, "ground")


def _calculate(values: Values, _factor_only: bool) -> Calculation:
    return loose_block(rock_block.falling, values)


def _draw(v: Values) -> Parts:
    length, height = v["overhang_m"], v["height_m"]
    yield "ground", [[-length / 4, -height], [length, -height], [length, height], [1.5 * length, height]]
    yield "outline", [[0, 0], [length, 0], [length, height], [0, height]]
    tip = height - v["crack_depth_m"]
    yield "slip", [[length, tip], [length, height]]
    if water := v["crack_water_m"]:
        yield "water", [[length, tip], [length, tip + water]]


TYPE = AnalysisType(
    id="rock_falling",
    label=Text(en="Rock block: falling", zh="危岩：坠落式"),
    use=Text(en="An overhang that breaks off at a crack.", zh="悬空岩体沿裂缝折断。"),
    fields=(
        number("overhang_m", "Length of the overhang", "悬空长度", "m", 0.01, 200),
        f.HEIGHT,
        f.CRACK_DEPTH,
        f.UNIT_WEIGHT,
        _TENSILE,
        f.CRACK_WATER,
        f.FULL_CRACK,
        f.UNIT_WEIGHT.in_rain(),
        _TENSILE.in_rain(),
        f.KH,
    ),
    calculate=_calculate,
    draw=_draw,
    saturate=fill_crack,
    fits={"rockfall": 3},
    strengths=((msg("Tensile strength"), (_TENSILE.key,)),),
)
