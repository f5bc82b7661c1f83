"""The register as CSV and as XLSX."""

from collections.abc import Iterator
from pathlib import Path

import shapely

from geohazard.features.exchange.files.export.columns import Columns
from geohazard.features.exchange.files.export.contents import Export
from geohazard.files import plain_csv, plain_xlsx
from geohazard.files.plain_csv import Cell, cell_text

_EVERY_DIGIT = 24  # the shortest form that reads back the same is written, up to this many decimals


def write_csv(export: Export, path: Path) -> None:
    columns = Columns(export)
    plain_csv.write_csv(path, _headers(export, columns), _rows(export, columns))


def write_xlsx(export: Export, path: Path) -> None:
    columns = Columns(export)

    def exact(cells: list[Cell]) -> list[Cell]:
        # A sheet keeps 15 digits, and an answer that lost one would come back as a new inspection.
        for place in columns.answer_places.values():
            if isinstance(number := cells[place], float) and float(f"{number:.15g}") != number:
                cells[place] = cell_text(number)
        return cells

    name = "Points (synthetic)" if export.synthetic else "Points"
    rows = map(exact, _rows(export, columns))
    plain_xlsx.write_xlsx(path, plain_xlsx.Sheet(name, _headers(export, columns), rows))


def _headers(export: Export, columns: Columns) -> list[str]:
    return [*columns.headers, "WKT"] if export.has_outlines else columns.headers


def _rows(export: Export, columns: Columns) -> Iterator[list[Cell]]:
    for point in export.points:
        cells = columns.cells(point)
        if export.has_outlines:
            cells.append(shapely.to_wkt(shapely.from_wkb(point.outline_wkb), rounding_precision=_EVERY_DIGIT))
        yield cells
