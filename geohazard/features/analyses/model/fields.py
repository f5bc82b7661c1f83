"""What can be typed into an analysis, as data from which a form is drawn."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from geohazard.features.rules.model.catalogue import Text

Values = dict[str, Any]  # by the key of each field
Group = Literal["section", "ground", "pipe", "rainstorm", "earthquake"]
RAIN = "rain_"  # before a key, it names the figure that takes that key's place in the rainstorm

GROUPS: dict[Group, Text] = {
    "section": Text(en="Section", zh="剖面"),
    "ground": Text(en="Ground and water", zh="岩土与地下水"),
    "pipe": Text(en="Pipe", zh="管道"),
    "rainstorm": Text(en="Rainstorm", zh="暴雨工况"),
    "earthquake": Text(en="Earthquake", zh="地震工况"),
}


@dataclass(frozen=True)
class Field:
    """A number, or a line of [distance, height] pairs. A form starts with `default`; `help` explains it, or a blank."""

    key: str
    label: Text
    unit: str
    low: float
    high: float
    group: Group = "section"
    required: bool = True
    default: float | None = None
    help: Text | None = None
    is_line: bool = False

    def optional(self, en: str, zh: str) -> "Field":
        return replace(self, required=False, help=Text(en=en, zh=zh))

    def in_rain(self, en: str = "Blank: as in the natural state.", zh: str = "留空则同天然工况。") -> "Field":
        return replace(self.optional(en, zh), key=RAIN + self.key, group="rainstorm", default=None)


def number(
    key: str,
    en: str,
    zh: str,
    unit: str,
    low: float,
    high: float,
    group: Group = "section",
    default: float | None = None,
) -> Field:
    return Field(key, Text(en=en, zh=zh), unit, low, high, group, default=default)


def line(key: str, en: str, zh: str) -> Field:
    return Field(key, Text(en=en, zh=zh), "m", -1e8, 1e8, is_line=True)


UNIT_WEIGHT = number("unit_weight_kn_m3", "Unit weight", "重度", "kN/m³", 10, 40, "ground")
COHESION = number("cohesion_kpa", "Cohesion", "黏聚力", "kPa", 0, 50_000, "ground")
FRICTION = number("friction_deg", "Friction angle", "内摩擦角", "°", 0, 70, "ground")
SOIL = (UNIT_WEIGHT, COHESION, FRICTION)
SOIL_IN_RAIN = tuple(field.in_rain() for field in SOIL)
HEIGHT = number("height_m", "Height", "高度", "m", 0.01, 2000)
WEIGHT = number("weight_kn_m", "Weight", "重量", "kN/m", 0.001, 1e8)
SLIP_LENGTH = number("length_m", "Length of the slip surface", "滑面长度", "m", 0.01, 10_000)
DIP = number("dip_deg", "Dip of the slip surface", "滑面倾角", "°", 0, 89)
UPLIFT = number(
    "uplift_kn_m", "Water force on the slip surface", "滑面扬压力", "kN/m", 0, 1e8, "ground"
).optional("Blank: dry.", "留空则无地下水。")
CRACK_DEPTH = number("crack_depth_m", "Depth of the crack", "裂缝深度", "m", 0, 2000)
CRACK_WATER = number("crack_water_m", "Water in the crack", "裂缝充水高度", "m", 0, 2000, "ground", 0)
FULL_CRACK = CRACK_WATER.in_rain("Blank: the crack is full.", "留空则裂缝充满水。")
WATER_TABLE = line("water_table", "Water table", "地下水位线").optional("Blank: dry.", "留空则无地下水。")
SATURATED = ("Blank: saturated up to the ground.", "留空则饱和至地表。")
DESIGN_FACTOR = number(
    "design_factor", "Design factor for the thrust", "推力设计安全系数", "–", 1, 3, "ground", 1.15
)
KH = number("kh", "Horizontal seismic coefficient", "水平地震系数", "g", 0, 0.9, "earthquake", 0.1)

_NO_PIPE = ("Blank: no word on whether the pipe is reached.", "留空则不判断是否影响管道。")
PIPE_X = number(
    "pipe_x_m", "Distance of the pipe along the section", "管道在剖面上的水平距离", "m", -1e8, 1e8, "pipe"
).optional(*_NO_PIPE)
COVER = number("cover_m", "Cover over the pipe", "管顶埋深", "m", 0, 200, "pipe")
PIPE_COVER = COVER.optional(*_NO_PIPE)
PIPE_DIAMETER = number("pipe_diameter_mm", "Diameter of the pipe", "管径", "mm", 10, 5000, "pipe").optional(
    "Blank: the pipeline's.", "留空则取管道的管径。"
)
PIPE = (PIPE_X, PIPE_COVER, PIPE_DIAMETER)
