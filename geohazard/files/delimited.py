"""CSV and TSV as a table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, compress, count, islice
from pathlib import Path
from typing import TextIO

from geohazard.files.decoding import Encoding, open_text
from geohazard.files.layout import ROWS_ABOVE_HEADER, Header, find_header
from geohazard.files.limits import check_columns
from geohazard.files.splitting import Splitter, read_lines
from geohazard.files.table import BATCH_CHARACTERS, BATCH_ROWS, MAX_COLUMNS, Recogniser, Rows, Table
from geohazard.refusal import Refusal, msg

_SEPARATORS = (",", ";", "\t", "|", "，", "；")
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\w ])"?[,;\s]*', re.IGNORECASE)


def read_delimited(path: Path, encoding: Encoding, recognise: Recogniser) -> Table:
    with open_text(path, encoding) as text:
        declared, blocks = _lines(text)
        top = list(islice(chain.from_iterable(blocks), ROWS_ABOVE_HEADER))
    found: dict[str, Header] = {}
    for separator in (declared,) if declared else _SEPARATORS:
        rows = [cells[: MAX_COLUMNS + 1] for cells in Splitter(iter([top]), separator).first_rows(len(top))]
        if header := find_header(rows, recognise):
            found[separator] = header
    if not found:
        raise Refusal(msg("the file is empty"))
    separator, header = max(found.items(), key=lambda item: (item[1].known_names, len(item[1].names)))
    check_columns(len(header.names))
    return Table(
        header.names,
        _Body(path, encoding, separator, header).batches,
        may_use_decimal_commas=separator == ";",
        warnings=encoding.warnings(),
        is_delimited=True,
    )


def _lines(text: TextIO) -> tuple[str | None, Iterator[list[str]]]:
    """Excel's `sep=` line names the separator, and is not counted as a row."""
    blocks = read_lines(text)
    first = next(blocks, [""])
    declared = _SEPARATOR_LINE.fullmatch(first[0])
    rest = filter(None, chain([first[1:] if declared else first], blocks))
    return (declared[1] if declared else None), rest


@dataclass
class _Body:
    path: Path
    encoding: Encoding
    separator: str
    header: Header

    def batches(self) -> Iterator[Rows]:
        with open_text(self.path, self.encoding) as text:
            size = max(self.path.stat().st_size, 1)
            splitter = Splitter(_lines(text)[1], self.separator)
            splitter.first_rows(self.header.last_row)
            splitter.width = len(self.header.names)
            while True:
                numbers, rows = self._take(splitter)
                if not rows:
                    return
                batch = self._batch(numbers, rows, min(text.buffer.tell() / size, 1.0))
                batch.warnings += [
                    msg("row %(row)s opens a quote that is not closed; it was kept as text", row=row)
                    for row in splitter.stray_quote_rows[:3]
                ]
                yield batch

    def _take(self, splitter: Splitter) -> tuple[list[int], list[list[str]]]:
        numbers: list[int] = []
        rows: list[list[str]] = []
        names = self.header.names
        most_characters = splitter.characters_read + BATCH_CHARACTERS
        while len(rows) < BATCH_ROWS and (not rows or splitter.characters_read <= most_characters):
            if not (taken := splitter.take(BATCH_ROWS - len(rows))):
                break
            # Files joined end to end repeat their header.
            kept = [(cells[0].strip() or "".join(cells).strip()) and cells != names for cells in taken]
            numbers += compress(count(splitter.rows_read - len(taken) + 1), kept)
            rows += compress(taken, kept)
        return numbers, rows

    def _batch(self, numbers: list[int], rows: list[list[str]], fraction_read: float) -> Rows:
        batch = Rows(numbers, [], fraction_read)
        names = self.header.names
        width = len(names)
        named = max(place for place, name in enumerate(names, 1) if name)
        for place in compress(count(), map(width.__ne__, map(len, rows))):
            cells = rows[place]
            if "".join(cells[width:]).strip():
                batch.faults[place] = msg(
                    "has %(cells)s cells where the header has %(width)s: "
                    "put quotes around a cell that holds the separator",
                    cells=len(cells),
                    width=width,
                )
            elif 1 < len(cells) < named and not batch.warnings:
                batch.warnings.append(
                    msg(
                        "row %(row)s has fewer cells than the header; the last ones were taken as blank",
                        row=numbers[place],
                    )
                )
            rows[place] = cells[:width] + [""] * (width - len(cells))
        trimmed = list(map(str.strip, chain.from_iterable(rows)))
        batch.columns = [trimmed[column::width] for column in range(width)]
        return batch
