"""A register file as batches of validated points."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path

from geohazard.common.stationing import METRIC
from geohazard.common.text import MAX_NAME_LENGTH
from geohazard.features.exchange.files.export.reading import ExportReader, is_ours, without_guards
from geohazard.features.exchange.files.grade_words import parse_grade
from geohazard.features.exchange.files.point_answers import AnswerReader, Kinds
from geohazard.features.exchange.files.point_fields import PointFields, PointHeaders
from geohazard.features.rules.model.catalogue import FACTORS, PARTS, Catalogue
from geohazard.features.rules.model.records import MAX_CODE_LENGTH, UNCLASSIFIED, PointRecord
from geohazard.files.codes import CodeLedger, CodeMaker, written_code
from geohazard.files.columns import DateColumn, Faults, Parser
from geohazard.files.coordinates.positions import PositionReader, Positions
from geohazard.files.headers import find_column, fold
from geohazard.files.layout import is_footer, is_total
from geohazard.files.numerals import ErrorCell, plain, refuse_spreadsheet_error, shown
from geohazard.files.opening import open_rows
from geohazard.files.options import ReadOptions, Wording
from geohazard.files.table import Rows, Table
from geohazard.refusal import Problem, Refusal, msg

KnownKinds = Callable[[Sequence[str]], Mapping[str, str]]
_EARLIEST_INSPECTION = date(1900, 1, 1)
_MAX_WARNINGS = 50


@dataclass
class Source:
    """What a batch was read from, for a preview and for a file of the rejected rows."""

    table: Table
    matched: PointFields
    rows: Rows
    unknown_kinds: dict[int, str]  # by row number
    unknown_states: dict[int, list[Wording]]


@dataclass
class PointBatch:
    records: list[PointRecord] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    rejected: int = 0
    outside: int = 0  # rows that `where` left out
    warnings: list[str] = field(default_factory=list)
    fraction_read: float = 1.0
    source: Source | None = None
    columns: frozenset[str] = frozenset()  # the answers that these rows have a column for
    has_names: bool = False
    has_codes: bool = True
    chainage_header: str | None = None  # under which a row with coordinates keeps its written chainage
    late_repeats: dict[int, int] = field(
        default_factory=dict
    )  # a row of an earlier batch -> one with its code


def read_points(
    path: Path,
    catalogue: Catalogue,
    options: ReadOptions,
    today: date,
    known_kinds: KnownKinds | None = None,
    *,
    with_source: bool = False,
    held_back: Mapping[int, int] | None = None,
) -> Iterator[PointBatch]:
    """Bad rows become problems. A fault of the whole file raises `Refusal`, perhaps after some batches.

    `held_back` holds the `late_repeats` of an earlier reading.
    """
    headers = PointHeaders(catalogue, options)
    table = open_rows(path, options, headers.recognise)
    table = without_guards(table)
    matched = headers.match(table)
    if is_ours(table.headers):  # its chainages are as stored
        options = replace(options, stationing=METRIC)
    reader = _PointReader(table, matched, catalogue, options, today, known_kinds, held_back or {})
    opening = [*table.warnings, *matched.warnings]
    given: list[str] = []
    is_empty = True
    for rows in table.batches():
        batch = reader.read(rows, with_source)
        fresh = [text for text in dict.fromkeys(opening + batch.warnings) if text not in given]
        batch.warnings = fresh[: _MAX_WARNINGS - len(given)]
        given += batch.warnings
        is_empty = False
        yield batch
    if is_empty:
        raise Refusal(msg("the file has a header but no rows"))


class _PointReader:
    """Works a column at a time, which is several times faster than a row at a time."""

    def __init__(
        self,
        table: Table,
        matched: PointFields,
        catalogue: Catalogue,
        options: ReadOptions,
        today: date,
        known_kinds: KnownKinds | None,
        held_back: Mapping[int, int],
    ) -> None:
        self._held_back = held_back
        self._headers = {name: table.headers[column] for name, column in matched.fields.items()}
        self._table = table
        self._matched = matched
        self._export = ExportReader(table.headers, matched.is_export)
        self._known_kinds = known_kinds
        # It may already be tomorrow on site.
        self._latest_day = today + timedelta(days=1)
        self._where = [
            (find_column(table.headers, name), plain(text).casefold()) for name, text in options.where
        ]
        self._kinds = Kinds(catalogue, options.kinds)
        self._default_kind = self._kinds.require(options.kind) if options.kind else UNCLASSIFIED
        scores = [column for key, column in matched.answers.items() if key in PARTS + FACTORS]
        self._positions = PositionReader(table, matched.fields, options, scores)
        self._answers = AnswerReader(catalogue, table.headers, matched.answers, options.states)
        column = matched.fields.get("inspected_on")
        self._dates = None if column is None else DateColumn(table, column, options)
        self._code_maker = CodeMaker()
        self._ledger = CodeLedger()

    def read(self, rows: Rows, with_source: bool) -> PointBatch:
        faults = Faults(rows.numbers)
        positions = self._positions.read(rows, faults)
        self._export.keep_positions(rows, positions)
        batch = PointBatch(warnings=rows.warnings + positions.warnings, fraction_read=rows.fraction_read)
        footers = [place for place in faults.by_place if is_footer([cells[place] for cells in rows.columns])]
        last = len(rows.numbers) - 1  # sums of a few coordinates can pass for a position
        if last not in footers and is_total([cells[last] for cells in rows.columns]):
            footers.append(last)
        batch.warnings += [
            msg("row %(row)s was left out as a total or a note", row=rows.numbers[place]) for place in footers
        ]
        records = self._records(rows, positions, faults)
        batch.warnings += self._dates.warnings if self._dates else []
        wanted = self._wanted_places(rows, set(footers))
        batch.outside = len(records) - len(footers) - len(wanted)
        batch.warnings += self._export.check(rows, wanted)
        batch.late_repeats = self._check_repeats([records[place] for place in wanted], wanted, faults)
        batch.columns = frozenset(key for key, at in self._matched.answers.items() if at not in rows.absent)
        batch.has_names = "name" in self._headers and self._matched.fields["name"] not in rows.absent
        batch.has_codes = "code" in self._headers and self._matched.fields["code"] not in rows.absent
        batch.chainage_header = self._headers.get("chainage")
        for place in wanted:
            if place in rows.faults:
                batch.problems.append(Problem(rows.faults[place], rows.numbers[place]))
            elif place in faults.by_place:
                batch.problems += faults.by_place[place]
            else:
                batch.records.append(records[place])
        batch.rejected = len(wanted) - len(batch.records)
        batch.source = self._source(rows, records) if with_source else None
        return batch

    def _source(self, rows: Rows, records: list[PointRecord]) -> Source:
        kinds = [record.kind for record in records]
        states = self._answers.unknown_states(rows, kinds)
        wordings = {record.row: record.kind_wording for record in records if record.kind_wording}
        return Source(self._table, self._matched, rows, wordings, states)

    def _records(self, rows: Rows, positions: Positions, faults: Faults) -> list[PointRecord]:
        names = self._texts(rows, "name", MAX_NAME_LENGTH, faults)
        wordings = self._export.with_wordings(self._texts(rows, "kind", MAX_NAME_LENGTH, faults), rows)
        codes = self._codes(rows, positions, names, wordings, faults)
        settled = {wording: self._kinds.settle(wording) for wording in set(wordings)}
        of_sheet, _ = self._kinds.settle(rows.sheet)
        default = self._default_kind if of_sheet == UNCLASSIFIED else of_sheet
        filled = {
            text: kind if kind != UNCLASSIFIED else self._default_kind if text else default
            for text, (kind, _) in settled.items()
        }
        kinds = [filled[wording] for wording in wordings]
        unclassified = (place for place, kind in enumerate(kinds) if kind == UNCLASSIFIED)
        unsettled = [place for place in unclassified if self._answers.has_indexes(rows, place)]
        if unsettled and self._known_kinds:
            stored = self._known_kinds([codes[place] for place in unsettled])
            for place in unsettled:
                kinds[place] = stored.get(codes[place], UNCLASSIFIED)
        return list(
            map(
                PointRecord,
                rows.numbers,
                codes,
                [name or None for name in names],
                kinds,
                [settled[wording][1] for wording in wordings],
                positions.lon,
                positions.lat,
                positions.chainage_km,
                map(positions.outlines.get, range(len(codes))),
                self._days(rows, faults),
                self._answers.read(rows, kinds, faults),
                self._attributes(rows, positions),
                self._expert_grades(rows, faults),
            )
        )

    def _texts(self, rows: Rows, name: str, most: int, faults: Faults) -> list[str]:
        cells = rows.cells(self._matched.fields.get(name))
        if max(map(len, cells)) > most:
            for place in (place for place, cell in enumerate(cells) if len(cell) > most):
                faults.add(place, self._headers[name], msg("is longer than %(most)s characters", most=most))
        if ErrorCell in map(type, cells):
            errors = [cell if isinstance(cell, ErrorCell) else "" for cell in cells]
            Parser(self._headers[name], refuse_spreadsheet_error)(errors, faults)
        return cells

    def _codes(
        self, rows: Rows, positions: Positions, names: list[str], wordings: list[str], faults: Faults
    ) -> list[str]:
        as_code = str if self._export.is_ours else written_code
        codes = list(map(as_code, self._texts(rows, "code", MAX_CODE_LENGTH, faults)))
        if places := [place for place, code in enumerate(codes) if not code]:
            x, y = positions.x.tolist(), positions.y.tolist()
            identities = [
                _identity(x[p], y[p], positions.chainage_km[p], names[p], wordings[p]) for p in places
            ]
            for place, code in zip(places, self._code_maker.make(identities), strict=True):
                codes[place] = code
        return codes

    def _expert_grades(self, rows: Rows, faults: Faults) -> list[str | None]:
        if (column := self._matched.fields.get("expert_grade")) is None:
            return [None] * len(rows.numbers)
        return Parser(self._headers["expert_grade"], parse_grade)(rows.cells(column), faults)

    def _days(self, rows: Rows, faults: Faults) -> list[date | None]:
        if self._dates is None:
            return [None] * len(rows.numbers)
        days = self._dates(rows.cells(self._matched.fields["inspected_on"]), faults)
        for place, day in enumerate(days):
            if day and day > self._latest_day:
                faults.add(
                    place, self._headers["inspected_on"], msg("%(day)s is in the future", day=str(day))
                )
            elif day and day < _EARLIEST_INSPECTION:
                faults.add(place, self._headers["inspected_on"], msg("%(day)s is before 1900", day=str(day)))
        return days

    def _attributes(self, rows: Rows, positions: Positions) -> list[dict[str, str]]:
        attributes: list[dict[str, str]] = [{} for _ in rows.numbers]
        for name, column in self._matched.attributes.items():
            for values, cell in zip(attributes, rows.columns[column], strict=True):
                if cell:
                    values[name] = cell
        # Coordinates outrank a written chainage, which is still how people know the site.
        if "chainage" in self._headers and not self._matched.is_export:
            cells = rows.columns[self._matched.fields["chainage"]]
            for values, cell, lon in zip(attributes, cells, positions.lon, strict=True):
                if cell and lon is not None:
                    values.setdefault(self._headers["chainage"], cell)
        return attributes

    def _wanted_places(self, rows: Rows, footers: set[int]) -> list[int]:
        places = [place for place in range(len(rows.numbers)) if place not in footers]
        for column, text in self._where:
            cells = rows.columns[column]
            # The cells of a broken row are out of line, so it is reported whatever they hold.
            holds = str.__eq__ if column == self._export.pipeline_column else str.__contains__
            places = [p for p in places if holds(plain(cells[p]).casefold(), text) or p in rows.faults]
        return places

    def _check_repeats(self, records: list[PointRecord], places: list[int], faults: Faults) -> dict[int, int]:
        """Of two different rows with one code, nothing says which is right. Returns the `late_repeats`."""
        rows = [record.row for record in records]
        first_rows = self._ledger.first_rows([record.code for record in records], rows)
        if first_rows == rows and not self._held_back:
            return {}
        by_row = dict(zip(rows, records, strict=True))
        others, late = {row: self._held_back[row] for row in rows if row in self._held_back}, {}
        for record, first_row in zip(records, first_rows, strict=True):
            if first_row != record.row:
                others[record.row] = first_row
                if first_row not in by_row and first_row not in self._held_back:
                    late[first_row] = record.row
                elif by_row.get(first_row) != replace(record, row=first_row):
                    others.setdefault(first_row, record.row)
        for place, record in zip(places, records, strict=True):
            if other := others.get(record.row):
                cause = msg("the code %(code)s is also in row %(row)s", code=shown(record.code), row=other)
                faults.add(place, self._headers.get("code"), cause)
        return late


def _identity(x: float, y: float, chainage_km: float | None, name: str, wording: str) -> str:
    """What makes a row without a code the same row next time. Scores and remarks may be corrected."""
    position = f"K{chainage_km or 0:z.4f}" if math.isnan(x) else f"{x:z.6f},{y:z.6f}"
    return f"{position}\n{' '.join(name.split())}\n{fold(wording)}"
