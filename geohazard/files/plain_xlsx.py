"""Any tables as a workbook, written a row at a time. Text is never a formula, a number or a link."""

import tempfile
import traceback
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZipFile

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from geohazard.files.plain_csv import Cell, cell_text
from geohazard.refusal import Refusal, msg

MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_CELL_CHARACTERS = 32_767
_ROWS_THAT_SET_WIDTHS = 100
_A4 = 9
_UPRIGHT_CHARACTERS, _LEGIBLE_CHARACTERS = 90, 220  # across a page, upright, and sideways at about 60%
_WIDEST = 40


class Sheet(NamedTuple):
    name: str
    headers: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def write_xlsx(path: Path, *sheets: Sheet) -> None:
    """Refuses what a sheet cannot hold, where XlsxWriter would cut it off."""
    with tempfile.TemporaryDirectory(prefix="geohazard-xlsx-") as scratch:
        options = {"constant_memory": True, "tmpdir": scratch, "use_zip64": True}
        try:
            with xlsxwriter.Workbook(path, options) as book:
                for sheet in sheets:
                    _SheetWriter(book, sheet).write()
        except FileCreateError as error:
            _close_archive_of(error.args[0])
            raise error.args[0] from None


def _close_archive_of(error: OSError) -> None:
    """XlsxWriter leaves its ZIP open. Python would try to finish it later, and print a traceback."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        for value in frame.f_locals.values():
            if isinstance(value, ZipFile):
                with suppress(OSError, ValueError):
                    value.close()


def set_up_page(worksheet: Any, width_characters: int) -> None:
    """For A4, with the headings on every page, and as few pages across as stay legible."""
    worksheet.set_paper(_A4)
    if width_characters > _UPRIGHT_CHARACTERS:
        worksheet.set_landscape()
    worksheet.fit_to_pages(max(1, -(-width_characters // _LEGIBLE_CHARACTERS)), 0)
    worksheet.repeat_rows(0)
    worksheet.set_footer("&L&A&R&P / &N")


class _SheetWriter:
    def __init__(self, book: Any, sheet: Sheet) -> None:
        self._sheet = sheet
        self._cells = book.add_worksheet(sheet.name)
        self._header = book.add_format({"bold": True, "bottom": 1, "num_format": "@"})
        self._text = book.add_format({"num_format": "@"})  # stays text when it is edited, too
        self._day = book.add_format({"num_format": "yyyy-mm-dd"})

    def write(self) -> None:
        headers, rows = self._sheet.headers, iter(self._sheet.rows)
        if len(headers) > MAX_COLUMNS:
            raise Refusal(msg("the file has more than %(most)s columns", most=MAX_COLUMNS))
        first_rows = list(islice(rows, _ROWS_THAT_SET_WIDTHS))
        widths = [
            min(max(map(_width, cells)) + 3, _WIDEST) for cells in zip(headers, *first_rows, strict=True)
        ]
        set_up_page(self._cells, sum(widths))
        for column, width in enumerate(widths):
            self._cells.set_column(column, column, width)
            self._write_text(0, column, headers[column], self._header)
        self._cells.freeze_panes(1, 0)
        row = 0
        for row, values in enumerate(chain(first_rows, rows), 1):
            if row == MAX_ROWS:
                raise Refusal(msg("a sheet holds at most %(most)s rows: filter, or use CSV", most=MAX_ROWS))
            for column, cell in enumerate(values):
                if cell is not None:
                    self._write_cell(row, column, cell)
        self._cells.autofilter(0, 0, row, len(headers) - 1)

    def _write_cell(self, row: int, column: int, cell: Cell) -> None:
        if isinstance(cell, str):
            self._write_text(row, column, cell, self._text)
        elif isinstance(cell, bool):
            self._cells.write_boolean(row, column, cell)
        elif isinstance(cell, date):
            self._cells.write_datetime(row, column, cell, self._day)
        else:
            self._cells.write_number(row, column, cell)

    def _write_text(self, row: int, column: int, text: str, style: Any) -> None:
        if len(text) > MAX_CELL_CHARACTERS:
            raise Refusal(
                msg(
                    "%(column)s in row %(row)s is longer than the %(most)s characters that a cell holds: "
                    "use another format",
                    column=self._sheet.headers[column][:40],
                    row=row + 1,
                    most=MAX_CELL_CHARACTERS,
                )
            )
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take it for its own markup, and copy it into the XML.
            self._cells.write_rich_string(row, column, text[0], text[1], text[2:], style)
        else:
            self._cells.write_string(row, column, text, style)


def _width(cell: Cell) -> int:
    text = cell_text(cell)[:_WIDEST]
    return sum(2 if unicodedata.east_asian_width(character) in "WF" else 1 for character in text)
