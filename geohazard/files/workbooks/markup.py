"""What web systems call .xls: an HTML table, or Excel's XML of 2003."""

import re
from collections.abc import Iterator
from contextlib import suppress
from html.parser import HTMLParser
from pathlib import Path
from xml.etree.ElementTree import Element

from geohazard.files.decoding import Encoding, find_encoding, open_bytes, open_text
from geohazard.files.gis.xml_stream import elements, xml_encoding
from geohazard.files.limits import check_columns
from geohazard.files.numerals import ErrorCell, StoredNumber
from geohazard.files.workbooks.cells import Merges, Sheet, SheetRow, number_text, too_large
from geohazard.refusal import Refusal, msg

_LARGEST_BYTES = 100_000_000  # these are held whole
_CHARSET = re.compile(rb"charset\s*=\s*[\"']?([\w-]+)", re.IGNORECASE)


class _Grid:
    def __init__(self, name: str) -> None:
        self.name = name
        self.rows: dict[int, dict[int, str]] = {}
        self.merges: Merges = {}
        self.row, self.column = 0, 0
        self._taken_until: dict[int, int] = {}  # column -> the last row of a cell from above

    def start_row(self, number: int | None = None) -> None:
        self.row, self.column = number or self.row + 1, 0

    def add(self, text: str, across: int, down: int) -> None:
        while self._taken_until.get(self.column, 0) >= self.row:
            self.column += 1
        check_columns(self.column + across)
        self.rows.setdefault(self.row, {})[self.column] = text
        if down > 1:
            last = self.row + down - 1
            self.merges.setdefault(self.row, {})[self.column] = last
            self._taken_until |= dict.fromkeys(range(self.column, self.column + across), last)
        self.column += across

    def sheet(self) -> Sheet:
        def rows() -> Iterator[SheetRow]:
            return ((number, cells, number / self.row) for number, cells in self.rows.items())

        return Sheet(self.name, False, rows, self.merges.copy)


def _count(text: str | None, otherwise: int) -> int:
    return max(int(text), otherwise) if text and text.isdecimal() and len(text) < 9 else otherwise


def xml_sheets(path: Path, encoding_name: str | None) -> list[Sheet]:
    _check_size(path)
    grids: list[_Grid] = []
    for element, _, _ in elements(path, xml_encoding(path, encoding_name), {"Row"}, marks={"Worksheet"}):
        given = _attributes(element)
        if element.tag == "Worksheet":
            grids.append(_Grid(given.get("Name", "")))
            continue
        grid = grids[-1]
        grid.start_row(_count(given.get("Index"), 0))
        for cell in element.findall("Cell"):
            given = _attributes(cell)
            grid.column = _count(given.get("Index"), grid.column + 1) - 1
            across, down = (_count(given.get(key), 0) + 1 for key in ("MergeAcross", "MergeDown"))
            grid.add(_xml_text(cell.find("Data")), across, down)
    return [grid.sheet() for grid in grids]


def _attributes(element: Element) -> dict[str, str]:
    return {key.rpartition(":")[2]: value for key, value in element.attrib.items()}


def _xml_text(data: Element | None) -> str:
    if data is None:
        return ""
    text, kind = "".join(data.itertext()), _attributes(data).get("Type")
    if kind == "Number":
        with suppress(ValueError):
            return StoredNumber(number_text(float(text)))
    return ErrorCell(text) if kind == "Error" else text.removesuffix("T00:00:00.000")


def html_sheets(path: Path, encoding_name: str | None) -> list[Sheet]:
    """Each table is a sheet, named by its number."""
    _check_size(path)
    parser = _Tables()
    with open_text(path, _html_encoding(path, encoding_name)) as text:
        parser.feed(text.read())
    if parser.open:
        raise Refusal(msg("the HTML table has no end: the file is cut short"))
    if not parser.grids:
        raise Refusal(msg("the HTML file holds no table: open it in Excel, and save it as XLSX"))
    return [grid.sheet() for grid in parser.grids]


def _check_size(path: Path) -> None:
    if path.stat().st_size > _LARGEST_BYTES:
        raise too_large()


def _html_encoding(path: Path, given: str | None) -> Encoding:
    with open_bytes(path) as stream:
        declared = _CHARSET.search(stream.read(4096))
    for name in (given,) if given else ("utf-8", declared[1].decode() if declared else None):
        with suppress(Refusal):
            return find_encoding(path, name)
    return find_encoding(path, given)


class _Tables(HTMLParser):
    """End tags of rows and cells may be left out, and a table may lie in another's cell."""

    def __init__(self) -> None:
        super().__init__()
        self.grids: list[_Grid] = []
        self.open: list[_Grid] = []
        self._cell: dict[str, str | None] | None = None
        self._texts: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table":
            self.grids.append(_Grid(str(len(self.grids) + 1)))
            self.open.append(self.grids[-1])
        elif tag == "tr" and self.open:
            self.open[-1].start_row()
        elif tag in ("td", "th") and self.open:
            self._cell, self._texts = dict(attrs), []
        elif tag in ("br", "p", "div"):
            self._texts.append(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "tr", "td", "th"):
            self._end_cell()
        if tag == "table" and self.open:
            self.open.pop()

    def handle_data(self, data: str) -> None:
        if self._cell is not None and self.cdata_elem is None:
            self._texts.append(data)

    def _end_cell(self) -> None:
        cell, self._cell = self._cell, None
        if cell is None:
            return
        text = " ".join("".join(self._texts).split())
        # Excel keeps every digit of a number that it shows rounded.
        if re.fullmatch(r"-?\d+\.\d+", text) and (exact := cell.get("x:num")):
            with suppress(ValueError):
                text = StoredNumber(number_text(float(exact)))
        grid = self.open[-1]
        grid.row = grid.row or 1
        grid.add(text, _count(cell.get("colspan"), 1), _count(cell.get("rowspan"), 1))
