"""The analysis of a shallow slide on a long slope."""

from math import cos, radians

from geohazard.features.analyses.model import fields as f
from geohazard.features.analyses.model.analysis_types import SOIL_SLIDES, AnalysisType, Parts
from geohazard.features.analyses.model.calculation import Calculation, plain_calculation
from geohazard.features.analyses.model.conditions import rain_default
from geohazard.features.analyses.model.fields import Values, number
from geohazard.features.analyses.model.geometry import tan_deg
from geohazard.features.analyses.model.results import Line
from geohazard.features.rules.model.catalogue import Text
from geohazard.methods.infinite_slope import infinite_slope

_WATER_HEIGHT = number(
    "water_height_m", "Water above the slip surface", "滑面以上水位高度", "m", 0, 200, "ground", 0
)


def _saturate(typed: Values, values: Values) -> None:
    rain_default(typed, values, "water_height_m", values["depth_m"])


def _calculate(values: Values, _factor_only: bool) -> Calculation:
    return plain_calculation(infinite_slope, values)


def _draw(v: Values) -> Parts:
    run = max(5 * v.get("depth_m", 2), 3 * v.get("cover_m", 0), 5) * cos(radians(v["slope_deg"]))
    rise = run * tan_deg(v["slope_deg"])

    def parallel(depth: float) -> Line:
        return [[0, -depth], [run, rise - depth]]

    yield "ground", parallel(0)
    yield "pipe_x", run / 2
    yield "slip", parallel(v["depth_m"])
    if v["water_height_m"]:
        yield "water", parallel(v["depth_m"] - v["water_height_m"])


TYPE = AnalysisType(
    id="infinite_slope",
    label=Text(en="Infinite slope", zh="无限斜坡"),
    use=Text(en="A shallow slide, parallel to a long slope.", zh="平行于长坡面的浅层滑动。"),
    fields=(
        number("slope_deg", "Slope angle", "坡度", "°", 0.1, 89),
        number("depth_m", "Vertical depth of the slip surface", "滑面竖向深度", "m", 0.01, 200),
        *f.SOIL,
        _WATER_HEIGHT,
        f.PIPE_COVER,
        f.PIPE_DIAMETER,
        _WATER_HEIGHT.in_rain(*f.SATURATED),
        *f.SOIL_IN_RAIN,
        f.KH,
    ),
    calculate=_calculate,
    draw=_draw,
    saturate=_saturate,
    fits=dict.fromkeys(SOIL_SLIDES, 3),
)
