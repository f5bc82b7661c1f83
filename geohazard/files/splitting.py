"""Lines of delimited text to rows of cells, without letting a stray quote swallow a row."""

import csv
import re
from collections import deque
from collections.abc import Iterator
from typing import TextIO

from geohazard.files.decoding import storable
from geohazard.refusal import Refusal, msg

MAX_LINE_CHARACTERS = 1_000_000
_BLOCK_CHARACTERS = 32_768
_MAX_LINES_IN_CELL = 1000
_CLOSES_QUOTE = re.compile(r'(?:[^"]|"")*+"')


def read_lines(text: TextIO) -> Iterator[list[str]]:
    """Some whole lines at a time."""
    while block := text.read(_BLOCK_CHARACTERS):
        lines = (block + text.readline(MAX_LINE_CHARACTERS)).removesuffix("\n").split("\n")
        if len(lines[-1]) >= MAX_LINE_CHARACTERS:
            raise Refusal(msg("a line is longer than %(most)s characters", most=MAX_LINE_CHARACTERS))
        yield list(map(storable, lines))


class Splitter:
    """`width` is the number of cells in a whole row, once that is known."""

    def __init__(self, blocks: Iterator[list[str]], separator: str, width: int | None = None) -> None:
        self.width = width
        self.characters_read = 0
        self.stray_quote_rows: list[int] = []
        self.rows_read = 0
        self._blocks = blocks
        self._separator = separator
        self._ahead: deque[str] = deque()
        self._dialect = csv.reader((), delimiter=separator, skipinitialspace=True, strict=True).dialect
        mark = re.escape(separator)
        self._cell = re.compile(rf' *+"((?:[^"]|"")*+)" *+(?={mark}|\Z)|([^{mark}]*)')
        self._opens_quote = re.compile(rf'(?:\A|{mark}) *+"(?:[^"]|"")*+\Z')

    def take(self, most: int) -> list[list[str]]:
        """The next rows, or none at the end. A cell with line breaks is still in one row."""
        rows: list[list[str]] = []
        last_character = self.characters_read + _BLOCK_CHARACTERS
        lines = self._lines_ahead()
        while lines and len(rows) < most and self.characters_read <= last_character:
            line = lines.popleft()
            self.rows_read += 1
            self.characters_read += len(line)
            rows.append(self._split_quoted(line) if '"' in line else line.split(self._separator))
        return rows

    def take_plain(self, most: int, first_header: str) -> list[str]:
        """The trimmed cells of some rows, end to end; or none, unless all are whole and need no closer look."""
        lines, mark = self._lines_ahead(), self._separator
        text = mark.join(lines)
        if len(lines) > most or '"' in text or {line.count(mark) + 1 for line in lines} != {self.width}:
            return []
        cells = text.split(mark)
        # Of all white space, only the plain space is printable.
        if not text.isprintable() or " " in (text[:1], text[-1:]) or f" {mark}" in text or f"{mark} " in text:
            cells = list(map(str.strip, cells))
        if not {"", first_header}.isdisjoint(cells[:: self.width]):
            return []
        self.rows_read += len(lines)
        self.characters_read += len(text)
        lines.clear()
        return cells

    def first_rows(self, count: int) -> list[list[str]]:
        rows: list[list[str]] = []
        while len(rows) < count and (more := self.take(count - len(rows))):
            rows += more
        return rows

    def _lines_ahead(self) -> deque[str]:
        if not self._ahead:
            self._ahead += next(self._blocks, ())
        return self._ahead

    def _split_quoted(self, line: str) -> list[str]:
        try:
            return next(csv.reader((line,), self._dialect))
        except csv.Error:
            cells, is_open = self._split_leniently(line)
        if not is_open:
            return cells
        lines = [line]
        joined = self._read_to_closing_quote(lines)
        if joined is not None and not self._are_rows_themselves(lines):
            self.characters_read += sum(map(len, lines[1:]))
            return joined
        self._ahead.extendleft(reversed(lines[1:]))
        self.stray_quote_rows.append(self.rows_read)
        return cells

    def _split_leniently(self, text: str) -> tuple[list[str], bool]:
        """The cells, with any quote that does not enclose a cell kept as text; and whether one is open."""
        cells: list[str] = []
        is_open = False
        start = 0
        while start <= len(text) and (match := self._cell.match(text, start)):
            if match[1] is None:
                is_open = is_open or bool(self._opens_quote.match(text, max(start - 1, 0)))
            cells.append(match[2] if match[1] is None else match[1].replace('""', '"'))
            start = match.end() + 1
        return cells, is_open

    def _read_to_closing_quote(self, lines: list[str]) -> list[str] | None:
        """Adds to `lines`. None where no later line closes the cell properly."""
        size = 0
        while len(lines) < _MAX_LINES_IN_CELL and size < MAX_LINE_CHARACTERS:
            if not self._lines_ahead():
                break
            lines.append(line := self._ahead.popleft())
            size += len(line)
            if _CLOSES_QUOTE.match(line):
                cells, is_open = self._split_leniently("\n".join(lines))
                if not is_open:
                    return None if self._has_bare_line_break(lines) else cells
        return None

    def _has_bare_line_break(self, lines: list[str]) -> bool:
        text = "\n".join(lines)
        return any(match[2] and "\n" in match[2] for match in self._cell.finditer(text))

    def _are_rows_themselves(self, lines: list[str]) -> bool:
        if self.width is None:
            return False
        first, *rest = (len(self._split_leniently(line)[0]) == self.width for line in lines if line.strip())
        return sum(rest) > len(rest) / 2 and (first or sum(rest) >= 2)
