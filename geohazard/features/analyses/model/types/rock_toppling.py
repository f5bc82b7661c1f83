"""The analysis of a rock column that topples."""

from geohazard.features.analyses.model import fields as f
from geohazard.features.analyses.model.analysis_types import AnalysisType, Parts
from geohazard.features.analyses.model.calculation import Calculation, loose_block
from geohazard.features.analyses.model.conditions import rain_default
from geohazard.features.analyses.model.fields import Values, number
from geohazard.features.analyses.model.geometry import tan_deg
from geohazard.features.rules.model.catalogue import Text
from geohazard.methods import rock_block


def _saturate(typed: Values, values: Values) -> None:
    rain_default(typed, values, "crack_water_m", values["height_m"])


def _calculate(values: Values, _factor_only: bool) -> Calculation:
    return loose_block(rock_block.toppling, values)


def _draw(v: Values) -> Parts:
    height, base, lean = v["height_m"], v["base_m"], 1 / tan_deg(v["crack_dip_deg"])
    back = base + height * lean
    yield "ground", [[-base, 0], [base, 0], [back, height], [back + base, height]]
    yield "outline", [[0, 0], [base, 0], [back, height], [0, height]]
    if water := v["crack_water_m"]:
        yield "water", [[base, 0], [base + water * lean, water]]


TYPE = AnalysisType(
    id="rock_toppling",
    label=Text(en="Rock block: toppling", zh="危岩：倾倒式"),
    use=Text(en="A column that turns about its toe.", zh="岩柱绕底部前缘转动。"),
    fields=(
        f.HEIGHT,
        number("base_m", "Width of the base", "底宽", "m", 0.01, 500),
        number("crack_dip_deg", "Dip of the crack", "裂缝倾角", "°", 1, 90),
        f.UNIT_WEIGHT,
        f.CRACK_WATER,
        f.FULL_CRACK,
        f.UNIT_WEIGHT.in_rain(),
        f.KH,
    ),
    calculate=_calculate,
    draw=_draw,
    saturate=_saturate,
    fits={"rockfall": 2},
    strengths=(),
)
