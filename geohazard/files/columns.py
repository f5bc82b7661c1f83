"""A column of cells to a column of values, with what is decided for the column as a whole."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from typing import Generic, TypeVar

from geohazard.files.chainages import (
    LONGEST,
    is_like_a_station,
    number_and_unit,
    read_chainage_km,
    unit_of_header,
)
from geohazard.files.dates import DAYS_IN_UTC, has_short_year, is_a_moment, parse_date, readings_by_order
from geohazard.files.headers import remarks
from geohazard.files.numerals import is_blank, parse_number, readings, shown
from geohazard.files.options import DateOrder, DecimalMark, ReadOptions
from geohazard.files.table import Table
from geohazard.refusal import Problem, Refusal, msg

Value = TypeVar("Value")
_REMEMBERED_CELLS = 5000
_OTHER_LENGTHS = {"yd", "yards", "chains", "links"}


class Faults:
    """The problems of one batch, by each row's place in it."""

    def __init__(self, numbers: Sequence[int]) -> None:
        self._numbers = numbers
        self.by_place: dict[int, list[Problem]] = {}

    def add(self, place: int, header: str | None, message: str) -> None:
        self.by_place.setdefault(place, []).append(Problem(message, self._numbers[place], header))


class Parser(Generic[Value]):
    """Parses each distinct cell of a column once. A blank or refused cell gives None."""

    def __init__(self, header: str, parse: Callable[[str], Value | None]) -> None:
        self.header = header
        self._parse = parse
        self._known: dict[str, Value | None] = {"": None}

    def __call__(self, cells: Sequence[str], faults: Faults) -> list[Value | None]:
        with suppress(KeyError):
            return list(map(self._known.__getitem__, cells))
        if len(self._known) > _REMEMBERED_CELLS:
            self._known = {"": None}
        causes: dict[str, str] = {}
        for cell in set(cells).difference(self._known):
            try:
                self._known[cell] = self._parse(cell)
            except Refusal as refusal:
                if not is_blank(cell):
                    causes[cell] = refusal.cause
        if causes:
            for place, cell in enumerate(cells):
                if cell in causes:
                    faults.add(place, self.header, causes[cell])
        return list(map(self._known.get, cells))


class DateColumn:
    """Reads the whole column for its order of day and month, the first time that matters."""

    def __init__(self, table: Table, column: int, options: ReadOptions) -> None:
        self._table, self._column = table, column
        self._order = options.dates
        self._is_decided = options.dates is not None
        self._seen: set[str] = set()
        self.warnings: list[str] = []
        self._parser = Parser(table.headers[column], lambda cell: parse_date(cell, self._order))

    def __call__(self, cells: Sequence[str], faults: Faults) -> list[date | None]:
        if len(self._seen) > _REMEMBERED_CELLS:
            self._seen.clear()
        fresh = [cell for cell in dict.fromkeys(cells) if cell not in self._seen]
        self._seen.update(fresh)
        if not self._is_decided and any(map(readings_by_order, fresh)):
            self._order, self._is_decided = self._decide(), True
        days = self._parser(cells, faults)
        if not self.warnings and (short := next(filter(has_short_year, fresh), None)):
            self._warn_of_short_year(short, days[cells.index(short)])
        if not self.warnings and is_a_moment(next(filter(None, cells), "")):
            self.warnings.append(DAYS_IN_UTC)
        return days

    def _warn_of_short_year(self, cell: str, day: date | None) -> None:
        """In China, 26/05/13 has its year first."""
        if day:
            self.warnings.append(
                msg(
                    "%(text)s was read as %(day)s; if that is wrong, write the years with four digits",
                    text=shown(cell),
                    day=str(day),
                )
            )

    def _decide(self) -> DateOrder | None:
        proofs: dict[DateOrder, str] = {}
        doubtful = None
        for cell in self._table.distinct_cells([self._column]):
            found = readings_by_order(cell)
            if len(found) == 1:
                proofs.setdefault(next(iter(found)), cell)
            elif len(set(found.values())) == 2:
                doubtful = doubtful or cell
        if len(proofs) == 2:
            cause = msg(
                "%(dmy)s has its day first, but %(mdy)s its month: "
                "mend one, or give --dates dmy or --dates mdy",
                dmy=shown(proofs["dmy"]),
                mdy=shown(proofs["mdy"]),
            )
            raise Refusal.at(self._parser.header, cause)
        if doubtful and not proofs:
            cause = msg(
                "%(text)s could have its day or its month first: give --dates dmy or --dates mdy",
                text=shown(doubtful),
            )
            raise Refusal.at(self._parser.header, cause)
        return next(iter(proofs), None)


class LengthColumn:
    """Numbers that may run to thousands, so that "1,234" needs the column's decimal mark.

    `witnesses` are other columns of numbers, which are asked where this one does not show its mark.
    """

    def __init__(self, table: Table, column: int, options: ReadOptions, witnesses: Sequence[int]) -> None:
        self._table, self._column, self._witnesses = table, column, witnesses
        self._mark = options.decimal
        self._parser = Parser(table.headers[column], self._parse)

    def __call__(self, cells: Sequence[str], faults: Faults) -> list[float | None]:
        if self._mark is None and (doubtful := next(filter(self._is_doubtful, dict.fromkeys(cells)), None)):
            self._mark = self._decide(doubtful)
        return self._parser(cells, faults)

    def _parse(self, cell: str) -> float:
        return parse_number(cell, self._mark)

    def _readings(self, cell: str) -> dict[DecimalMark, float]:
        return readings(cell, math.inf)

    def _is_doubtful(self, cell: str) -> bool:
        return len(set(self._readings(cell).values())) == 2

    def _decide(self, doubtful: str) -> DecimalMark:
        cells = self._table.distinct_cells
        marks = _proven_marks(map(self._readings, cells([self._column])))
        marks = marks or _proven_marks(readings(cell, 999) for cell in cells(self._witnesses))
        if len(marks) == 1:
            return marks.pop()
        found = self._readings(doubtful)
        if not marks and abs(found["point"]) < abs(found["comma"]) and not self._table.may_use_decimal_commas:
            return "point"
        cause = msg(
            "the mark in %(text)s could be a decimal mark or part thousands: "
            "give --decimal point or --decimal comma",
            text=shown(doubtful),
        )
        raise Refusal.at(self._parser.header, cause)


class ChainageColumn(LengthColumn):
    """Gives kilometres. A plain number is in the header's unit, or else in the pipeline's."""

    def __init__(self, table: Table, column: int, options: ReadOptions, witnesses: Sequence[int]) -> None:
        super().__init__(table, column, options, witnesses)
        header = table.headers[column]
        self._stationing = options.stationing
        self._unit = unit_of_header(header, options.stationing.units)
        self.warnings: list[str] = []
        self._has_other_unit = not _OTHER_LENGTHS.isdisjoint(remarks(header))

    def _parse(self, cell: str) -> float:
        if self._has_other_unit:
            raise Refusal(msg("a chainage must be in km, m, miles or feet: convert this column"))
        km = read_chainage_km(cell, self._stationing, self._unit, self._mark)
        if not self.warnings and self._unit in ("km", "m") and is_like_a_station(cell):
            self.warnings.append(
                msg(
                    "%(text)s looks like a station in feet, but was read as %(km)s km; "
                    "for feet, add (ft) to the header or change the pipeline's units",
                    text=shown(cell),
                    km=f"{km:.3f}",
                )
            )
        return km

    def _readings(self, cell: str) -> dict[DecimalMark, float]:
        number, unit = number_and_unit(cell, self._unit)
        return readings(number, LONGEST[unit])


def _proven_marks(all_readings: Iterable[dict[DecimalMark, float]]) -> set[DecimalMark]:
    return {next(iter(found)) for found in all_readings if len(found) == 1}
