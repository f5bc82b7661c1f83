"""A small table as rows of values: an import names its fields, and gets them read as a register's are."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from geohazard.common.text import MAX_NAME_LENGTH, optional_text
from geohazard.files.chainages import LONGEST
from geohazard.files.columns import ChainageColumn, DateColumn, Faults, Parser
from geohazard.files.coordinates.position_fields import CHAINAGE_NAMES, COORDINATE_NAMES, coordinate_columns
from geohazard.files.coordinates.positions import PositionReader
from geohazard.files.headers import best_column, find_column, fold, free_columns, listed, stem, unique_names
from geohazard.files.layout import is_footer
from geohazard.files.numerals import plain
from geohazard.files.opening import open_rows
from geohazard.files.options import ReadOptions
from geohazard.files.table import Rows, Table
from geohazard.refusal import Problem, Refusal, msg

MAX_ROWS = 1_000_000
OTHER = "other:"
_MAX_NOTE_CHARACTERS = 4000
ColumnReader = Callable[[Sequence[str], Faults], Sequence[Any]]


def texts(table: Table, column: int, options: ReadOptions) -> ColumnReader:
    header = table.headers[column]
    return Parser(header, lambda cell: optional_text(header, cell, MAX_NAME_LENGTH))


def notes(table: Table, column: int, options: ReadOptions) -> ColumnReader:
    header = table.headers[column]
    return Parser(header, lambda cell: optional_text(header, cell, _MAX_NOTE_CHARACTERS))


def chainages(table: Table, column: int, options: ReadOptions) -> ColumnReader:
    others = [other for other in range(len(table.headers)) if other != column]
    return _Chainages(table, column, options, others)


class _Chainages(ChainageColumn):
    def __call__(self, cells: Sequence[str], faults: Faults) -> list[float | None]:
        values = super().__call__(cells, faults)
        for place, km in enumerate(values):
            if km is not None and abs(km) > LONGEST["km"]:
                cause = msg("is too large for kilometres; for metres, add (m) to the header")
                faults.add(place, self._parser.header, cause)
        return values


class Field(NamedTuple):
    names: Mapping[str, int]  # from `headers.ranked`
    reader: Callable[[Table, int, ReadOptions], ColumnReader] = texts  # or notes, chainages, DateColumn
    required: bool = True
    may_be_blank: bool = False  # the column is required, but not each of its cells


class Record(NamedTuple):
    """`placing.place_all` takes these. The chainage is that of a row without coordinates."""

    row: int
    values: dict[str, Any]
    lon: float | None = None
    lat: float | None = None
    chainage_km: float | None = None


@dataclass
class Records:
    records: list[Record] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    rejected: int = 0
    outside: int = 0
    warnings: list[str] = field(default_factory=list)


def open_table(path: Path, fields: Mapping[str, Field], options: ReadOptions, positioned: bool) -> Table:
    names = [each.names for each in fields.values()] + ([CHAINAGE_NAMES] if positioned else [])
    known = set(map(fold, options.columns.values())).union(*names, COORDINATE_NAMES)
    return open_rows(
        path, options, lambda cells: len(known.intersection(map(stem, cells))), positioned=positioned
    )


def read_records(
    path: Path,
    fields: Mapping[str, Field],
    options: ReadOptions,
    *,
    positioned: bool = False,
    needs_position: bool = True,
    keep_others: bool = False,
) -> Records:
    """With `positioned`, a row gets its coordinates or else its chainage, where the file has either.

    With `keep_others`, its values also hold each other column's text, under OTHER and the header.
    """
    names = {name: each.names for name, each in fields.items()}
    if positioned:
        names.setdefault("chainage", CHAINAGE_NAMES)
    table = open_table(path, fields, options, positioned)
    columns = _columns(table, names, options, positioned)
    if keep_others:
        headers = enumerate(unique_names(table.headers))
        others = {OTHER + header: column for column, header in headers if column not in columns.values()}
        fields = {**fields, **dict.fromkeys(others, Field({}, notes, required=False))}
        columns |= others
    reader = _Reader(table, fields, columns, options, positioned)
    if reader.positions:
        reader.positions.is_required = needs_position
    rows_read = 0
    for rows in table.batches():
        if (rows_read := rows_read + len(rows.numbers)) > MAX_ROWS:
            raise Refusal(msg("this import takes at most %(most)s rows", most=MAX_ROWS))
        reader.read(rows)
    if not rows_read:
        raise Refusal(msg("the file has a header but no rows"))
    reader.found.warnings = list(dict.fromkeys(table.warnings + reader.found.warnings))
    return reader.found


def _columns(
    table: Table, names: Mapping[str, Mapping[str, int]], options: ReadOptions, positioned: bool
) -> dict[str, int]:
    allowed = [*names, *(("lon", "lat") if positioned else ())]
    if not set(map(str.casefold, options.columns)) <= set(allowed):
        raise Refusal.at("--column", msg("must be one of: %(choices)s", choices=", ".join(allowed)))
    found = {name.casefold(): find_column(table.headers, header) for name, header in options.columns.items()}
    if positioned:
        found |= coordinate_columns(table.headers, found, options.crs)
        if ("lon" in found) != ("lat" in found):
            raise missing_column("lat" if "lon" in found else "lon", table)
    for name, ranks in names.items():
        free = free_columns(table.headers, found)
        if name not in found and (column := best_column(table.headers, free, name, ranks)) is not None:
            found[name] = column
    return found


def missing_column(name: str, table: Table) -> Refusal:
    return Refusal(
        msg(
            "no column for %(field)s was found among: %(headers)s. Name it with --column %(field)s=HEADER",
            field=name,
            headers=listed(table.headers),
        )
    )


class _Reader:
    def __init__(
        self,
        table: Table,
        fields: Mapping[str, Field],
        columns: dict[str, int],
        options: ReadOptions,
        positioned: bool,
    ) -> None:
        for name in fields:
            if fields[name].required and name not in columns:
                raise missing_column(name, table)
        self.found = Records()
        self._headers, self._fields, self._columns = table.headers, fields, columns
        self._readers = {
            name: each.reader(table, columns[name], options)
            for name, each in fields.items()
            if name in columns
        }
        places: dict[str, int] = {
            name: columns[name] for name in ("lon", "lat", "chainage") if name in columns
        }
        has_positions = positioned and (places or table.has_geometry)
        self.positions = PositionReader(table, places, options) if has_positions else None
        self._where = [
            (find_column(table.headers, name), plain(text).casefold()) for name, text in options.where
        ]

    def read(self, rows: Rows) -> None:
        found, faults = self.found, Faults(rows.numbers)
        found.warnings += rows.warnings
        positions: list[Sequence[float | None]] = []
        if self.positions:
            read = self.positions.read(rows, faults)
            positions = [read.lon, read.lat, read.chainage_km]
            found.warnings += read.warnings
        values = {name: self._values(name, rows, faults) for name in self._fields}
        for place, row in enumerate(rows.numbers):
            if place in rows.faults:
                found.problems.append(Problem(rows.faults[place], row))
                found.rejected += 1
            elif place in faults.by_place and is_footer([cells[place] for cells in rows.columns]):
                found.warnings.append(msg("row %(row)s was left out as a total or a note", row=row))
            elif any(text not in plain(rows.columns[at][place]).casefold() for at, text in self._where):
                found.outside += 1
            elif place in faults.by_place:
                found.problems += dict.fromkeys(faults.by_place[place])
                found.rejected += 1
            else:
                own = {name: column[place] for name, column in values.items()}
                found.records.append(Record(row, own, *(each[place] for each in positions)))

    def _values(self, name: str, rows: Rows, faults: Faults) -> Sequence[Any]:
        if name not in self._readers:
            return [None] * len(rows.numbers)
        reader, column = self._readers[name], self._columns[name]
        values = reader(rows.columns[column], faults)
        if isinstance(reader, DateColumn | ChainageColumn):
            self.found.warnings += reader.warnings
        is_needed = self._fields[name].required and not self._fields[name].may_be_blank
        for place, value in enumerate(values):
            if value is None and is_needed and place not in faults.by_place:
                faults.add(place, self._headers[column], msg("is blank, but every row needs it"))
        return values
