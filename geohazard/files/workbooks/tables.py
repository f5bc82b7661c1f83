"""XLSX, XLS and ODS as a table: which sheet, which rows."""

import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Literal
from xml.parsers.expat import ExpatError

from geohazard.files.decoding import storable
from geohazard.files.headers import listed
from geohazard.files.layout import ROWS_ABOVE_HEADER, Header, find_header
from geohazard.files.numerals import plain
from geohazard.files.table import BATCH_CHARACTERS, BATCH_ROWS, Recogniser, Rows, Table
from geohazard.files.workbooks.cells import MAX_SHEET_ROWS, Merges, Sheet, SheetRow, too_large
from geohazard.files.workbooks.joining import joined_sheets
from geohazard.files.workbooks.markup import html_sheets, xml_sheets
from geohazard.files.workbooks.ods import ods_sheets
from geohazard.files.workbooks.xls import xls_sheets
from geohazard.files.workbooks.xlsx import xlsx_sheets
from geohazard.refusal import Refusal, msg

WorkbookFormat = Literal["xlsx", "xls", "ods", "html", "xml"]
_READERS = {"xlsx": xlsx_sheets, "xls": xls_sheets, "ods": ods_sheets}
_OF_TEXT = {"html": html_sheets, "xml": xml_sheets}
_MAX_SHEETS = 500
_BATCH_CELLS = 1_000_000
_DAMAGE = (ValueError, LookupError, ArithmeticError, EOFError, OSError, RuntimeError, struct.error)


def read_workbook(
    path: Path,
    format: WorkbookFormat,
    recognise: Recogniser,
    sheet: str | None = None,
    *,
    encoding_name: str | None = None,
    all_sheets: bool = False,
) -> Table:
    """Reads one sheet, and warns of the others that hold a table. `sheet` is a name, or a number from 1."""
    with _refusing_damage():
        sheets = _OF_TEXT[format](path, encoding_name) if format in _OF_TEXT else _READERS[format](path)
        if len(sheets) > _MAX_SHEETS:
            raise too_large()
        looked_at = [_named(sheets, sheet)] if sheet else sheets
        found = [body for one in looked_at if (body := _find_table(one, recognise))]
        if not found:
            raise Refusal(
                msg("the sheet %(sheet)s is empty", sheet=sheet) if sheet else msg("the file is empty")
            )
        best = max(found, key=lambda body: body.merit)
        if all_sheets and not sheet and (registers := [body for body in found if all(body.merit[:3])]):
            return _as_one(registers, found, recognise)
        best = _with_merges(best, recognise)
    others = [body.sheet.name for body in found if body.sheet is not best.sheet and body.holds_a_table]
    warnings: list[str] = []
    if others:
        warnings.append(
            msg(
                "only the sheet %(sheet)s was read; these also hold a table: %(others)s. "
                "Import each with --sheet, or use --all-sheets",
                sheet=best.sheet.name,
                others=listed(others),
            )
        )
    if best.sheet.is_hidden and not sheet:
        warnings.append(msg("the sheet %(sheet)s was read, though it is hidden", sheet=best.sheet.name))
    return Table(best.names, best.batches, warnings=warnings)


def _with_merges(body: "_Body", recognise: Recogniser) -> "_Body":
    """Merged header cells leave their names in the upper row."""
    return (body.merges and _find_table(body.sheet, recognise, body.merges)) or body


def _as_one(registers: list["_Body"], found: list["_Body"], recognise: Recogniser) -> Table:
    bodies = [_with_merges(body, recognise) for body in registers]
    table = joined_sheets({body.sheet.name: Table(body.names, body.batches) for body in bodies})
    if others := [body.sheet.name for body in found if body not in registers and body.holds_a_table]:
        table.warnings.append(
            msg(
                "these sheets are hidden or have no known headers, and were not read: %(names)s",
                names=listed(others),
            )
        )
    return table


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except Refusal:
        raise
    except (*_DAMAGE, ExpatError, zipfile.BadZipFile, zlib.error) as error:
        cause = msg("the workbook is damaged or has a password: open it, and save it again without one")
        raise Refusal(cause) from error


def _named(sheets: list[Sheet], wanted: str) -> Sheet:
    loose = plain(wanted).casefold()
    matches = (
        [one for one in sheets if one.name == wanted]
        or [one for one in sheets if plain(one.name).casefold() == loose]
        or [one for number, one in enumerate(sheets, 1) if str(number) == loose]
    )
    if not matches:
        names = listed([one.name for one in sheets])
        raise Refusal(
            msg("the workbook has no sheet %(sheet)s; it has: %(names)s", sheet=wanted, names=names)
        )
    return matches[0]


def _filled_rows(sheet: Sheet, merges: Merges) -> Iterator[SheetRow]:
    """A cell that is merged downwards counts in each of its rows."""
    spans: dict[int, tuple[int, str]] = {}
    for number, raw, fraction_read in sheet.rows():
        if number > MAX_SHEET_ROWS:
            raise too_large()
        cells = {column: text for column, cell in raw.items() if (text := _tidied(cell))}
        if not cells:
            continue
        if merges:
            spans = {column: span for column, span in spans.items() if span[0] >= number}
            spans |= {c: (last, cells[c]) for c, last in merges.get(number, {}).items() if c in cells}
            cells |= {column: text for column, (_, text) in spans.items()}
        yield number, cells, fraction_read


def _tidied(cell: str) -> str:
    # Numbers and errors are known by their class, which string methods would drop.
    return storable(cell).replace("\r\n", "\n").strip() if type(cell) is str else cell


def _listed_cells(cells: dict[int, str], width: int) -> list[str]:
    return [cells.get(column, "") for column in range(width)]


@dataclass
class _Body:
    sheet: Sheet
    header: Header
    rows_above: int  # filled ones, with the header
    width: int
    has_rows: bool

    @property
    def names(self) -> list[str]:
        return self.header.names + [""] * (self.width - len(self.header.names))

    @property
    def merit(self) -> tuple[bool, bool, bool, int, int]:
        known = self.header.known_names
        is_register = known >= 2
        is_visible = not self.sheet.is_hidden
        return is_register and self.has_rows, is_register, is_visible, known, 0 if known else self.width

    @property
    def holds_a_table(self) -> bool:
        # A hidden sheet without known headers feeds drop-down lists.
        is_lookup = self.sheet.is_hidden and self.header.known_names < 2
        return self.has_rows and self.width >= 2 and not is_lookup

    @cached_property
    def merges(self) -> Merges:
        return self.sheet.merges()

    def batches(self) -> Iterator[Rows]:
        with _refusing_damage():
            source = islice(_filled_rows(self.sheet, self.merges), self.rows_above, None)
            while (batch := self._take(source)).numbers:
                yield batch

    def _take(self, source: Iterator[SheetRow]) -> Rows:
        batch, names = Rows([], [], 0.0), self.names
        rows: list[list[str]] = []
        characters = 0
        for number, cells, batch.fraction_read in source:
            row = _listed_cells(cells, self.width)
            # Printed ledgers repeat their header on each page.
            if row == names:
                continue
            if max(cells) >= self.width and not batch.warnings:
                batch.warnings.append(
                    msg("row %(row)s has cells to the right of the table; they were left out", row=number)
                )
            batch.numbers.append(number)
            rows.append(row)
            characters += sum(map(len, row))
            if len(rows) >= min(BATCH_ROWS, _BATCH_CELLS // self.width) or characters > BATCH_CHARACTERS:
                break
        batch.columns = [list(column) for column in zip(*rows, strict=True)]
        if rows and self.sheet.kind and "kind" in names:
            column = names.index("kind")
            batch.columns[column] = [cell or self.sheet.kind for cell in batch.columns[column]]
        return batch


def _find_table(sheet: Sheet, recognise: Recogniser, merges: Merges | None = None) -> _Body | None:
    top: list[dict[int, str]] = []
    characters = 0
    for _, cells, _ in islice(_filled_rows(sheet, merges or {}), ROWS_ABOVE_HEADER):
        top.append(cells)
        if (characters := characters + sum(map(len, cells.values()))) > BATCH_CHARACTERS:
            break
    header = find_header([_listed_cells(cells, max(cells) + 1) for cells in top], recognise)
    if header is None:
        return None
    width = max(len(header.names), *(max(cells) + 1 for cells in top[header.last_row - 1 :]))
    return _Body(sheet, header, header.last_row, width, len(top) > header.last_row)
