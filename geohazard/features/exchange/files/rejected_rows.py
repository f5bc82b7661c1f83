"""The rows that an import refused, as a file to mend and import again."""

import json
from collections.abc import Iterable, Sequence
from typing import IO, NamedTuple

from geohazard.files.headers import REJECTION_HEADERS, unique_names
from geohazard.files.table import Geometry

_ROWS_OF_A_SHEET = 1_048_575  # below the header


class RejectedRow(NamedTuple):
    number: int
    cause: str
    cells: Sequence[str]
    geometry: Geometry | None


def write_sheet(
    stream: IO[bytes], headers: Sequence[str], rows: Iterable[RejectedRow], language: str
) -> None:
    """Every cell is text, so that no formula runs and a mended code keeps its leading zeros."""
    import xlsxwriter  # an import that rejects nothing need not load it

    with xlsxwriter.Workbook(stream, {"constant_memory": True}) as book:
        text = book.add_format({"num_format": "@"})
        bold = book.add_format({"num_format": "@", "bold": True})
        for count, row in enumerate(rows):
            line = count % _ROWS_OF_A_SHEET + 1
            if line == 1:
                sheet = book.add_worksheet()
                sheet.set_column(0, len(headers) + 1, 14, text)
                sheet.set_column(1, 1, 60, text)
                sheet.freeze_panes(1, 0)
                for column, header in enumerate((*REJECTION_HEADERS[language], *headers)):
                    sheet.write_string(0, column, header, bold)
            for column, cell in enumerate((str(row.number), row.cause, *row.cells)):
                if cell:
                    sheet.write_string(line, column, cell, text)


def write_features(
    stream: IO[bytes], headers: Sequence[str], rows: Iterable[RejectedRow], language: str, crs: str | None
) -> None:
    """For a layer, whose shapes a spreadsheet would lose. They stay in the layer's own system."""
    names = unique_names([*REJECTION_HEADERS[language], *headers])
    system = f'"crs": {json.dumps({"type": "name", "properties": {"name": crs}})}, ' if crs else ""
    stream.write(f'{{"type": "FeatureCollection", {system}"features": ['.encode())
    for count, row in enumerate(rows):
        properties = dict(zip(names, (row.number, row.cause, *row.cells), strict=True))
        feature = {"type": "Feature", "properties": properties, "geometry": row.geometry}
        line = json.dumps(feature, ensure_ascii=False).encode(errors="replace")
        stream.write((b",\n" if count else b"\n") + line)
    stream.write(b"\n]}\n")
