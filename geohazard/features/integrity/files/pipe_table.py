"""A table of pipe data by chainage."""

import re

from geohazard.features.integrity.files.unit_columns import MEGAPASCALS, METRES, MILLIMETRES, figures, words
from geohazard.files.headers import fold, joined, ranked
from geohazard.files.numerals import parse_number, plain, shown
from geohazard.files.records import Field, chainages
from geohazard.refusal import Refusal, msg

# API 5L and ISO 3183 name one steel twice: X52 is L360.
_YIELD_MPA_BY_GRADE = {"A": 210, "B": 245, "X42": 290, "X46": 320, "X52": 360, "X56": 390, "X60": 415}
_YIELD_MPA_BY_GRADE |= {"X65": 450, "X70": 485, "X80": 555, "X90": 625, "X100": 690}
_WELD_WORDS = {
    "sound": ranked("sound good overmatched tested 好 良好 合格 完好 高强匹配"),
    "unknown": ranked("unknown fair average 一般 未知 不详"),
    "poor": ranked("poor bad defective undermatched 差 较差 不合格 低强匹配"),
}
_ALONG = "chainage km kp station measure"
_PRESSURES = "pressure maop mop operatingpressure designpressure 压力 运行压力 设计压力"


def yield_of_grade(grade: str) -> float | None:
    """From names such as X52, API 5L X65M, L450, Grade B or Gr. 359."""
    text = re.sub(r"API\s*-?5L|ISO\s*3183|PSL\s*\d|CSA|Z245(\.1)?|GRADE|GR\b\.?", " ", plain(grade).upper())
    if found := re.search(r"X\s*-?(\d{2,3})", text):
        return _YIELD_MPA_BY_GRADE.get(f"X{found[1]}")
    if found := re.search(r"(?<!\d)([2-6]\d\d)(?!\d)", text):
        return float(found[1])
    return _YIELD_MPA_BY_GRADE.get(text.strip())


def _weld_quality(cell: str) -> str:
    for quality, names in _WELD_WORDS.items():
        if fold(cell) in names:
            return quality
    raise Refusal(msg("must be one of: %(choices)s", choices=", ".join(_WELD_WORDS)))


def _year(cell: str) -> int:
    year = parse_number(cell if len(cell) < 8 else plain(cell)[:4])
    if year % 1 or not 1850 <= year <= 2200:
        raise Refusal(msg("%(text)s is not a year", text=shown(cell)))
    return int(year)


FIELDS = {
    "from": Field(
        ranked("from start begin 起点里程 起始里程 起点", joined("from start begin", _ALONG)), chainages
    ),
    "to": Field(ranked("to end 终点里程 终止里程 结束里程 终点", joined("to end", _ALONG)), chainages),
    "diameter_mm": Field(
        ranked("diameter od outsidediameter outerdiameter 管径 外径 直径"),
        figures(MILLIMETRES, 60, 3000),
        False,
    ),
    "wall_mm": Field(ranked("wall wallthickness wt thickness 壁厚"), figures(MILLIMETRES, 1.5, 200), False),
    "grade": Field(ranked("grade steelgrade pipegrade steel material 钢级 材质 管材"), required=False),
    "yield_mpa": Field(
        ranked("yield smys yieldstrength 屈服强度", joined("yield smys", "mpa psi ksi")),
        figures(MEGAPASCALS, 100, 1000),
        False,
    ),
    "pressure_mpa": Field(
        ranked(_PRESSURES, joined(_PRESSURES, "mpa kpa bar psi psig")), figures(MEGAPASCALS, 0, 30), False
    ),
    "coating": Field(ranked("coating coatingtype 防腐层 涂层 防腐类型"), required=False),
    "cover_m": Field(
        ranked("cover depthofcover coverdepth doc 埋深 管顶埋深 覆土厚度"), figures(METRES, 0, 50), False
    ),
    "year": Field(
        ranked("year yearlaid yearbuilt installyear yearinstalled installed 建设年份 投产年份 年份"),
        words(_year),
        False,
    ),
    "weld_quality": Field(
        ranked("weldquality welds girthwelds girthweldquality weld 焊缝质量 环焊缝质量"),
        words(_weld_quality),
        False,
    ),
}
