"""The register as CSV and as XLSX."""

from collections.abc import Iterator
from pathlib import Path

import shapely

from geohazard.features.exchange.files.export.columns import Columns
from geohazard.features.exchange.files.export.contents import Export, Legend
from geohazard.features.exchange.files.export.labels import labelled
from geohazard.files import plain_csv, plain_xlsx
from geohazard.files.plain_csv import Cell, cell_text

_EVERY_DIGIT = 24  # the shortest form that reads back the same is written, up to this many decimals


def write_csv(export: Export, path: Path, legend: Legend, language: str) -> None:
    columns = Columns(export)
    plain_csv.write_csv(path, *_table(export, columns, _rows(export, columns), legend, language))


def write_xlsx(export: Export, path: Path, legend: Legend, language: str) -> None:
    columns = Columns(export)

    def exact(cells: list[Cell]) -> list[Cell]:
        # A sheet keeps 15 digits, and an answer that lost one would come back as a new inspection.
        for place in columns.answer_places.values():
            if isinstance(number := cells[place], float) and float(f"{number:.15g}") != number:
                cells[place] = cell_text(number)
        return cells

    name = "Points (synthetic)" if export.synthetic else "Points"
    rows = map(exact, _rows(export, columns))
    plain_xlsx.write_xlsx(path, plain_xlsx.Sheet(name, *_table(export, columns, rows, legend, language)))


def _table(
    export: Export, columns: Columns, rows: Iterator[list[Cell]], legend: Legend, language: str
) -> tuple[list[str], Iterator[list[Cell]]]:
    """The ids are English words, and so need no labels in English."""
    headers = [*columns.headers, "WKT"] if export.has_outlines else columns.headers
    return (headers, rows) if language == "en" else labelled(export, columns, headers, rows, legend, language)


def _rows(export: Export, columns: Columns) -> Iterator[list[Cell]]:
    for point in export.points:
        cells = columns.cells(point)
        if export.has_outlines:
            cells.append(shapely.to_wkt(shapely.from_wkb(point.outline_wkb), rounding_precision=_EVERY_DIGIT))
        yield cells
