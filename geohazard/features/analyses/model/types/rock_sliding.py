"""The analysis of a rock block that slides on a joint."""

from math import cos, radians, sin, sqrt

from geohazard.features.analyses.model import fields as f
from geohazard.features.analyses.model.analysis_types import AnalysisType, Parts
from geohazard.features.analyses.model.calculation import Calculation, loose_block
from geohazard.features.analyses.model.conditions import WATER_KN_M3, rain_default
from geohazard.features.analyses.model.fields import Values, number
from geohazard.features.rules.model.catalogue import Text
from geohazard.methods import rock_block
from geohazard.refusal import Refusal, msg

_CRACK_FORCE = number(
    "crack_water_force_kn_m", "Water force in the crack", "裂缝水压力", "kN/m", 0, 1e7, "ground", 0
)
_ROCK_KN_M3 = 25  # only to give a block of known weight a size in the sketch


def _saturate(typed: Values, values: Values) -> None:
    if "rain_crack_water_force_kn_m" in typed:
        return
    if "crack_depth_m" not in values:
        raise Refusal(msg("give the depth of the crack, or the water force in it during a rainstorm"))
    pressure_kpa = WATER_KN_M3 * values["crack_depth_m"]
    values["crack_water_force_kn_m"] = pressure_kpa * values["crack_depth_m"] / 2
    rain_default(typed, values, "uplift_kn_m", pressure_kpa * values["length_m"] / 2)


def _calculate(values: Values, _factor_only: bool) -> Calculation:
    return loose_block(
        rock_block.sliding, {key: value for key, value in values.items() if key != "crack_depth_m"}
    )


def _draw(v: Values) -> Parts:
    yield "is_schematic", True
    length, dip = v["length_m"], radians(v["dip_deg"])
    x, y = length * cos(dip), length * sin(dip)
    height = v["weight_kn_m"] / _ROCK_KN_M3 / x
    yield "ground", [[-length / 3, 0], [0, 0], [x, y], [x, y + height], [x + length / 3, y + height]]
    yield "outline", [[0, 0], [x, y], [x, y + height], [0, height]]
    yield "slip", [[0, 0], [x, y]]
    if force := v["crack_water_force_kn_m"]:
        yield "water", [[x, y], [x, y + min(height, sqrt(2 * force / WATER_KN_M3))]]


TYPE = AnalysisType(
    id="rock_sliding",
    label=Text(en="Rock block: sliding", zh="危岩：滑移式"),
    use=Text(en="A block on a joint that dips out of the face.", zh="岩块沿外倾结构面滑移。"),
    fields=(
        f.WEIGHT,
        f.DIP,
        f.SLIP_LENGTH,
        f.CRACK_DEPTH.optional(
            "Needed unless the rainstorm's water force is given.", "未填暴雨工况的裂缝水压力时必填。"
        ),
        f.COHESION,
        f.FRICTION,
        _CRACK_FORCE,
        f.UPLIFT,
        _CRACK_FORCE.in_rain("Blank: the crack is full.", "留空则裂缝充满水。"),
        f.UPLIFT.in_rain(
            "Blank: a full crack drains along the slip surface; as natural if its force is given.",
            "留空则按满水裂缝沿滑面排水计；已填裂缝水压力时同天然工况。",
        ),
        f.COHESION.in_rain(),
        f.FRICTION.in_rain(),
        f.KH,
    ),
    calculate=_calculate,
    draw=_draw,
    saturate=_saturate,
    fits={"rockfall": 1},
    unchecked=msg("No published check: this was compared with a practitioner's worksheet only."),
)
