"""The analysis of rock that slides on one plane."""

from dataclasses import replace

from geohazard.features.analyses.model import fields as f
from geohazard.features.analyses.model.analysis_types import AnalysisType, Parts
from geohazard.features.analyses.model.calculation import Calculation, plain_calculation
from geohazard.features.analyses.model.conditions import fill_crack
from geohazard.features.analyses.model.fields import Values, number
from geohazard.features.analyses.model.geometry import tan_deg
from geohazard.features.rules.model.catalogue import Text
from geohazard.methods.planar_slide import planar_slide


def _calculate(values: Values, _factor_only: bool) -> Calculation:
    return plain_calculation(planar_slide, values)


def _draw(v: Values) -> Parts:
    height = v["height_m"]
    crest, pipe_x = height / tan_deg(v["face_deg"]), v.get("pipe_x_m", 0)
    foot = height - min(v.get("crack_depth_m", 0), height)
    crack = foot / tan_deg(v.get("plane_deg") or v["face_deg"])
    left, right = min(0, pipe_x) - height / 4, max(crest, crack, pipe_x) + height / 4
    yield "ground", [[left, 0], [0, 0], [crest, height], [right, height]]
    if "plane_deg" in v:
        yield "slip", [[0, 0], [crack, foot], [crack, height]]
        if v["crack_water_m"]:
            yield "water", [[crack, foot], [crack, foot + v["crack_water_m"]]]


TYPE = AnalysisType(
    id="planar_slide",
    label=Text(en="Planar slide", zh="平面滑动"),
    use=Text(
        en="Rock that slides on one plane, with a crack behind the crest.",
        zh="岩体沿单一平面滑动，坡顶后缘有拉裂缝。",
    ),
    fields=(
        f.HEIGHT,
        number("face_deg", "Angle of the face", "坡面倾角", "°", 1, 90),
        number("plane_deg", "Dip of the slip surface", "滑面倾角", "°", 0.1, 89),
        f.CRACK_DEPTH,
        *f.SOIL,
        f.CRACK_WATER,
        replace(
            f.PIPE_X,
            label=Text(
                en="Distance of the pipe from the toe, positive into the slope",
                zh="管道距坡脚的水平距离（向坡内为正）",
            ),
        ),
        f.PIPE_COVER,
        f.PIPE_DIAMETER,
        f.FULL_CRACK,
        *f.SOIL_IN_RAIN,
        f.KH,
    ),
    calculate=_calculate,
    draw=_draw,
    saturate=fill_crack,
    fits={"rock_landslide": 1, "rockfall": 5},
)
