"""Long and wide tables as each instrument's readings, in parts that fit in memory."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from geohazard.common import clock
from geohazard.common.arrays import Floats
from geohazard.core.import_summary import ImportSummary
from geohazard.features.monitoring.files.layouts import Choices, Source
from geohazard.features.monitoring.files.times import TimeColumn
from geohazard.files.columns import Faults, LengthColumn
from geohazard.files.headers import find_column
from geohazard.files.layout import is_footer
from geohazard.files.numerals import plain
from geohazard.files.options import ReadOptions
from geohazard.files.records import missing_column
from geohazard.files.table import Rows, Table
from geohazard.methods._movement_series import DAY_S, Places, Series
from geohazard.refusal import Problem, Refusal, msg

_PART_READINGS = 500_000
_MISSING_WORDS = {"nan", "inf", "+inf", "-inf", "missing", "nodata", "缺测", "缺"}
_MISSING_CODES = (
    7999,
    -7999,
    6999,
    -6999,
    9999,
    -9999,
    9999.9,
    -9999.9,
    99999,
    -99999,
    -999,
    -999.9,
    -999.99,
)
_LARGEST = 1e10
_LABELS = ("point", "instrument", "unit", "type")


class Key(NamedTuple):
    point: str
    instrument: str
    unit: str
    type: str


class Part(NamedTuple):
    """In the file's order and unit."""

    key: Key
    rows: Places
    series: Series


class NumberColumn:
    """NaN for a blank or refused cell, and for a logger's missing-value code."""

    def __init__(
        self, table: Table, column: int, options: ReadOptions, witnesses: Sequence[int] = ()
    ) -> None:
        self._header, self._any_spelling = (
            table.headers[column],
            LengthColumn(table, column, options, witnesses),
        )
        self._is_plain = options.decimal != "comma" and not table.may_use_decimal_commas

    def __call__(self, cells: Sequence[str], faults: Faults) -> Floats:
        values = None
        if self._is_plain and (joined := "".join(cells)).isascii() and "_" not in joined:
            with suppress(ValueError):
                values = np.array([cell or "nan" for cell in cells] if "" in cells else cells, dtype=float)
        if values is None:
            known = ["" if cell.casefold() in _MISSING_WORDS else cell for cell in cells]
            values = np.array(self._any_spelling(known, faults), dtype=float)
        values[np.isinf(values) | np.isin(values, _MISSING_CODES)] = np.nan
        for place in np.flatnonzero(np.abs(values) > _LARGEST).tolist():
            faults.add(place, self._header, msg("a number is too large"))
        return values


def unwanted_rows(table: Table, options: ReadOptions, rows: Rows, faults: Faults) -> set[int]:
    """The places of those that a filter leaves out, and of totals and notes. Ask once the rows have been read."""
    found = {place for place in faults.by_place if is_footer([cells[place] for cells in rows.columns])}
    for name, text in options.where:
        wanted, cells = plain(text).casefold(), rows.columns[find_column(table.headers, name)]
        found |= {place for place, cell in enumerate(cells) if wanted not in plain(cell).casefold()}
    return found


def note_blanks(summary: ImportSummary, count: int) -> None:
    if count:
        summary.outside += count
        summary.warnings.append(msg("blanks and missing-value codes were left out: %(count)s", count=count))


class RowReader:
    """What every layout shares: the time and the names."""

    def __init__(
        self, table: Table, columns: Mapping[str, int], choices: Choices, options: ReadOptions
    ) -> None:
        if "point" not in columns and not choices.point:
            raise Refusal.at("point", msg("the file names no point: give its code with --point"))
        self._columns, self._choices = columns, choices
        self._time = columns.get("time", columns.get("date", 0))
        # A date and a clock time may have a column each.
        self._clock = None
        if {"time", "date"} <= {*columns} and all(
            len(cell) < 12 and ":" in cell for cell in table.sample(self._time)
        ):
            self._time, self._clock = columns["date"], columns["time"]
        self._header = table.headers[self._time]
        self._times = TimeColumn(table, self._time, options, choices.time_zone)

    def times(self, rows: Rows, faults: Faults) -> Floats:
        cells = rows.columns[self._time]
        if self._clock is not None:
            cells = [f"{day} {at}".strip() for day, at in zip(cells, rows.columns[self._clock], strict=True)]
        times_s = self._times(cells, faults)
        # A day of grace, for a date in a zone that is ahead of the site's.
        for place in np.flatnonzero(times_s > clock.now().timestamp() + DAY_S).tolist():
            faults.add(place, self._header, msg("a reading cannot lie in the future"))
        for place, cause in rows.faults.items():
            faults.by_place[place] = [Problem(cause, rows.numbers[place])]
        return times_s

    def labels(self, rows: Rows) -> Iterator[tuple[str, ...]]:
        return zip(*(rows.cells(self._columns.get(name)) for name in _LABELS), strict=True)

    def key(self, labels: tuple[str, ...], source: Source) -> Key:
        point, instrument, unit, type_id = labels
        is_named = "instrument" in self._columns and not self._choices.mapped
        return Key(
            point or self._choices.point or "",
            (instrument or self._choices.instrument or "") if is_named else source.instrument,
            unit or source.unit,
            type_id or self._choices.type or "",
        )


def read_parts(
    table: Table,
    columns: Mapping[str, int],
    sources: Sequence[Source],
    choices: Choices,
    options: ReadOptions,
    summary: ImportSummary,
) -> Iterator[Part]:
    """Counts in `summary` the readings that it rejects or leaves out."""
    reader = RowReader(table, columns, choices, options)
    used = [column for source in sources for column in source.columns]
    numbers = {column: NumberColumn(table, column, options, used) for column in used}
    is_long = (
        "instrument" in columns and not choices.mapped
    )  # a row is one reading, whichever columns it fills
    codes: dict[tuple[str, ...], int] = defaultdict(count().__next__)
    held: list[list[Floats]] = [[] for _ in sources]
    rows_read = held_count = missing = 0
    for rows in table.batches():
        size, faults = len(rows.numbers), Faults(rows.numbers)
        rows_read += size
        summary.warnings += rows.warnings
        times_s = reader.times(rows, faults)
        values = {column: read(rows.columns[column], faults) for column, read in numbers.items()}
        unwanted, per_row = unwanted_rows(table, options, rows, faults), 1 if is_long else len(sources)
        bad = sorted(faults.by_place.keys() - unwanted)
        summary.outside += per_row * len(unwanted)
        summary.rejected += per_row * len(bad)
        summary.note_problems(problem for place in bad for problem in faults.by_place[place])
        is_good = np.ones(size, dtype=bool)
        is_good[[*unwanted, *bad]] = False
        missing += per_row * int(is_good.sum())
        shared = (
            np.fromiter(map(codes.__getitem__, reader.labels(rows)), float, size),
            np.array(rows.numbers),
            times_s,
        )
        for source, own in zip(sources, held, strict=True):
            block = np.column_stack([*shared, *(values[column] for column in source.columns)])
            is_read = is_good & ~np.isnan(block).any(axis=1)
            own.append(block[is_read])
            held_count, missing = held_count + len(own[-1]), missing - len(own[-1])
            if is_long:
                is_good &= ~is_read
        if held_count >= _PART_READINGS:
            yield from _parts(reader, sources, list(codes), held)
            held_count = 0
    if not rows_read:
        raise Refusal(msg("the file has a header but no rows"))
    yield from _parts(reader, sources, list(codes), held)
    note_blanks(summary, missing)


def _parts(
    reader: RowReader, sources: Sequence[Source], labels: Sequence[tuple[str, ...]], held: list[list[Floats]]
) -> Iterator[Part]:
    for source, own in zip(sources, held, strict=True):
        if not sum(map(len, own)):
            continue
        block = np.vstack(own)
        own.clear()
        block = block[np.argsort(block[:, 0], kind="stable")]
        for one in np.split(block, 1 + np.flatnonzero(np.diff(block[:, 0]))):
            key = reader.key(labels[int(one[0, 0])], source)
            yield Part(key, one[:, 1].astype(np.intp), Series(one[:, 2], one[:, 3:]))


def require_columns(table: Table, columns: Mapping[str, int], *names: str) -> None:
    for name in names:
        if name not in columns:
            raise missing_column(name, table)
