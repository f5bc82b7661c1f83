"""CSV and TSV as a table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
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
            while (batch := self._batch(splitter)).numbers:
                batch.fraction_read = min(text.buffer.tell() / size, 1.0)
                batch.warnings += [
                    msg("row %(row)s opens a quote that is not closed; it was kept as text", row=row)
                    for row in splitter.stray_quote_rows[:3]
                ]
                yield batch

    def _batch(self, splitter: Splitter) -> Rows:
        batch, names = Rows([], [], 0.0), self.header.names
        cells: list[str] = []
        most_characters = splitter.characters_read + BATCH_CHARACTERS
        while (room := BATCH_ROWS - len(batch.numbers)) and not (
            cells and splitter.characters_read > most_characters
        ):
            first = splitter.rows_read + 1
            if plain := splitter.take_plain(room, names[0]):
                batch.numbers += range(first, splitter.rows_read + 1)
                cells += plain
            elif rows := splitter.take(room):
                for number, row in enumerate(rows, first):
                    # Files joined end to end repeat their header.
                    if (row[0].strip() or "".join(row).strip()) and row != names:
                        cells += map(
                            str.strip, row if len(row) == len(names) else self._fitted(row, number, batch)
                        )
                        batch.numbers.append(number)
            else:
                break
        batch.columns = [cells[column :: len(names)] for column in range(len(names))]
        return batch

    def _fitted(self, row: list[str], number: int, batch: Rows) -> list[str]:
        """The batch's next row, at the header's width."""
        names = self.header.names
        width = len(names)
        if "".join(row[width:]).strip():
            batch.faults[len(batch.numbers)] = msg(
                "has %(cells)s cells where the header has %(width)s: "
                "put quotes around a cell that holds the separator",
                cells=len(row),
                width=width,
            )
        elif len(row) > 1 and not batch.warnings and any(names[len(row) :]):
            batch.warnings.append(
                msg(
                    "row %(row)s has fewer cells than the header; the last ones were taken as blank",
                    row=number,
                )
            )
        return row[:width] + [""] * (width - len(row))
