"""Columns of figures whose header may name their unit."""

import re
from collections.abc import Callable, Mapping
from functools import partial

from geohazard.files.columns import LengthColumn, Parser
from geohazard.files.numerals import plain
from geohazard.files.options import ReadOptions
from geohazard.files.records import ColumnReader
from geohazard.files.table import Table
from geohazard.refusal import Refusal, msg

# Each unit's spellings, and what one of it is in the unit that is stored.
Units = Mapping[str, float]
MILLIMETRES: Units = {"mm 毫米": 1, "cm 厘米": 10, "m 米": 1000, 'in inch inches " 英寸': 25.4}
METRES: Units = {
    "m 米 metres meters": 1,
    "km 千米 公里": 1000,
    "cm 厘米": 0.01,
    "mm 毫米": 0.001,
    "ft feet 英尺": 0.3048,
    "in inch inches": 0.0254,
    "mi mile miles": 1609.344,
}
MEGAPASCALS: Units = {
    "mpa 兆帕": 1,
    "kpa 千帕": 0.001,
    "bar barg": 0.1,
    "psi psig": 0.00689476,
    "ksi": 6.89476,
}
PERCENT: Units = {"% pct percent": 1, "με microstrain ue ustrain 微应变": 1e-4, "fraction": 100}
DEGREES: Units = {"° deg degrees 度": 1, "rad radians": 57.29577951308232}

_WORDS = re.compile(r'[%°"]|[a-zμε]+|[\u4e00-\u9fff]+')


def _factor_of(header: str, units: Units) -> float | None:
    words = _WORDS.findall(plain(header).casefold())[1:] or _WORDS.findall(header)
    found = [factor for word in words for names, factor in units.items() if word in names.split()]
    return found[-1] if found else None


class _UnitColumn(LengthColumn):
    def __init__(
        self,
        table: Table,
        column: int,
        options: ReadOptions,
        units: Units,
        unstated: float | None,
        ends: tuple[float, float],
    ) -> None:
        super().__init__(
            table, column, options, [each for each in range(len(table.headers)) if each != column]
        )
        header = table.headers[column]
        if (factor := _factor_of(header, units) or unstated) is None:
            choices = ", ".join(names.split()[0] for names in units)
            raise Refusal.at(
                header, msg("the header gives no unit: add one of %(units)s to it", units=choices)
            )
        self._factor, self._ends = factor, ends
        self._unit = next(iter(units)).split()[0]

    def _parse(self, cell: str) -> float:
        has_sign = self._unit == "%" and plain(cell).endswith("%")
        value = (
            super()._parse(plain(cell)[:-1]) if has_sign else round(super()._parse(cell) * self._factor, 9)
        )
        if not self._ends[0] <= value <= self._ends[1]:
            least, most = (f"{end:g}" for end in self._ends)
            cause = msg(
                "must be from %(least)s to %(most)s %(unit)s; for another unit, name it in the header",
                least=least,
                most=most,
                unit=self._unit,
            )
            raise Refusal(cause)
        return value


def figures(
    units: Units, least: float, most: float, unstated: float | None = 1
) -> Callable[[Table, int, ReadOptions], ColumnReader]:
    """`unstated` is the factor for a header that names no unit. None refuses such a header."""
    return partial(_UnitColumn, units=units, unstated=unstated, ends=(least, most))


def words(parse: Callable[[str], object]) -> Callable[[Table, int, ReadOptions], ColumnReader]:
    return lambda table, column, options: Parser(table.headers[column], parse)
