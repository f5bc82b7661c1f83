"""Daily gauge tables. The unit comes from the header or the user, and is never guessed."""

import re
from functools import partial
from pathlib import Path

from geohazard.features.events.model.rain import MM_PER_UNIT, Unit, in_mm
from geohazard.files.columns import DateColumn, LengthColumn
from geohazard.files.headers import fold, joined, ranked
from geohazard.files.numerals import plain
from geohazard.files.options import ReadOptions
from geohazard.files.records import Field, Records, read_records
from geohazard.files.table import Table
from geohazard.refusal import Refusal, msg

_AMOUNTS = (
    "precipitation prcp precip rainfall rain dailyprecipitation dailyrainfall dailyrain totalprecip "
    "totalprecipitation precipitationsum rainfallamount 降水量 降雨量 日降水量 日降雨量 日雨量 雨量 降水 降雨 "
    "20-20时累计降水量 20-20时降水量 24小时降水量"
)
_DATES = ranked("date 日期 观测日期 day observationdate datetime time 时间")
_STATIONS = ranked(
    "station gauge stationid gaugeid 站号 区站号 台站号 站点 雨量站 测站 stationname gaugename 站名 站点名称 site"
)
_AMOUNT_NAMES = ranked(_AMOUNTS, joined(_AMOUNTS, "mm in inches ininches inch 毫米 英寸"))

_UNIT_SIGNS: dict[str, str] = {
    "mm": r"(?<![a-z])(mm|millimet(re|er)s?)(?![a-z])|毫米",
    "in": r"inch|英寸|(?<![a-z])in\s*($|[)\]/])",
    "other": r"(?<![a-z])(cm|centimet(re|er)s?)(?![a-z])|厘米|[(\[_]m[)\]]?$|hundredth|0[.,]01",
}
_TENTHS = re.compile(r"0[.,]1(?!\d)|tenth|1/10(?!\d)")
_TRACE_WORDS = {"t", "tr", "trace", "微量"}
_MISSING_WORDS = {"m", "missing", "nan", "nodata", "缺测", "缺"}
_TRACE_CODES = {32700, 999990}
_MISSING_CODES = {-99999, -9999, -9999.9, -999.9, -999, -99.99, -99.9, -99, -9.99}
_MISSING_CODES |= {999.9, 9999, 9999.9, 32744, 32766, 99999, 999998, 999999}
_MISSING_INCHES = 99.99


def amount_in_mm(amount: float, mm_per_unit: float) -> float | None:
    """None for a no-data mark. A trace is a reading of 0."""
    if amount in _MISSING_CODES or (amount == _MISSING_INCHES and mm_per_unit == MM_PER_UNIT["in"]):
        return None
    return 0.0 if amount in _TRACE_CODES else in_mm(amount, mm_per_unit)


def _mm_per_unit(header: str, given: Unit | None) -> float:
    text = plain(header).casefold()
    said = [unit for unit, sign in _UNIT_SIGNS.items() if re.search(sign, text)]
    if not said and fold(header) in _AMOUNT_NAMES and fold(header).endswith("mm"):
        said = ["mm"]
    if "other" in said or len(said) > 1:
        raise Refusal.at(header, msg("rain must be in millimetres or inches: convert this column"))
    if said and given and said != [given]:
        cause = msg("the header says %(header)s, but the unit given is %(unit)s", header=said[0], unit=given)
        raise Refusal.at(header, cause)
    if not (unit := said[0] if said else given):
        raise Refusal.at(header, msg("the header gives no unit: choose one, with --unit mm or --unit in"))
    return MM_PER_UNIT[unit] / (10 if _TENTHS.search(text) else 1)


class _RainColumn(LengthColumn):
    def __init__(self, table: Table, column: int, options: ReadOptions, unit: Unit | None) -> None:
        super().__init__(
            table, column, options, [other for other in range(len(table.headers)) if other != column]
        )
        self._mm_per_unit = _mm_per_unit(table.headers[column], unit)

    def _parse(self, cell: str) -> float | None:  # type: ignore[override]
        word = plain(cell).casefold()
        if word in _TRACE_WORDS:
            return 0.0
        return None if word in _MISSING_WORDS else amount_in_mm(super()._parse(cell), self._mm_per_unit)


def read_rain(path: Path, options: ReadOptions, unit: Unit | None) -> Records:
    """Each record has `date`, `station`, and `precipitation` in millimetres or None."""
    return read_records(path, rain_fields(unit), options, positioned=True, needs_position=False)


def rain_fields(unit: Unit | None) -> dict[str, Field]:
    return {
        "date": Field(_DATES, DateColumn),
        "precipitation": Field(_AMOUNT_NAMES, partial(_RainColumn, unit=unit), may_be_blank=True),
        "station": Field(_STATIONS, required=False),
    }
