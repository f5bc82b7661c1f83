"""A route that comes as a table, with a row for each vertex."""

from collections.abc import Sequence

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.common.geodesy import steps_m
from geohazard.files.columns import ChainageColumn, Faults
from geohazard.files.coordinates.position_fields import CHAINAGE_NAMES, COORDINATE_NAMES, coordinate_columns
from geohazard.files.coordinates.positions import PositionReader
from geohazard.files.headers import best_column, free_columns, listed, ranked, stem
from geohazard.files.layout import is_footer
from geohazard.files.opening import with_plain_coordinates
from geohazard.files.options import ReadOptions
from geohazard.files.table import MEASURES, Rows, Table
from geohazard.refusal import Problem, Refusal, msg

_MEASURE_NAMES = ranked(*CHAINAGE_NAMES, "measure m")
_ORDER_NAMES = ranked("seq sequence order vertex vertexindex 序号 顺序 点序")
# A line that turns back this often is a list of places, such as a register.
_MOST_TURNS_BACK = 0.25


def recognise_vertices(cells: Sequence[str]) -> int:
    return len({*COORDINATE_NAMES, *CHAINAGE_NAMES}.intersection(map(stem, cells)))


def line_of_vertices(table: Table, crs: str | None) -> Table:
    """One line in WGS 84."""
    options = ReadOptions(crs=crs)
    table = with_plain_coordinates(table, options)
    fields = coordinate_columns(table.headers, {}, crs)
    if not fields:
        cause = msg(
            "the file holds no geometry, and no coordinates among: %(headers)s", headers=listed(table.headers)
        )
        raise Refusal(cause if table.headers else msg("the file holds no geometry"))
    warnings = list(table.warnings)
    vertices = _vertices(table, fields, options, warnings)
    if len(vertices) < 2:
        raise Refusal(msg("a route needs at least two different positions"))
    # The order of the rows, unless that of their numbers or their chainages gives a shorter line.
    keys = [np.arange(len(vertices)), *(key for key in vertices.T[2:] if np.isfinite(key).all())]
    orders = [vertices[np.argsort(key, kind="stable")] for key in keys]
    line = min(orders, key=lambda each: round(float(steps_m(each[:, :2]).sum())))
    steps = np.diff(line[:, :2], axis=0)
    if np.sum((steps[1:] * steps[:-1]).sum(axis=1) < 0) > max(2, _MOST_TURNS_BACK * len(steps)):
        raise Refusal(msg("the rows zigzag, so they are not a route's vertices in order: sort them along it"))
    warnings.append(msg("the table's %(count)s rows were joined into a line", count=len(line)))
    measures = line[np.isfinite(line[:, 2]), :3].tolist()
    geometry = {"type": "LineString", "coordinates": line[:, :2].tolist(), MEASURES: measures}
    return Table(
        [], lambda: iter([Rows([1], [], 1.0, [geometry])]), True, warnings=list(dict.fromkeys(warnings))
    )


def _vertices(table: Table, fields: dict[str, int], options: ReadOptions, warnings: list[str]) -> Floats:
    """Rows of lon, lat, measure and serial number. The last two are NaN where there is none."""
    positions = PositionReader(table, fields, options)
    free = free_columns(table.headers, fields)
    columns = [
        best_column(table.headers, free, "chainage", names) for names in (_MEASURE_NAMES, _ORDER_NAMES)
    ]
    readers = [None if c is None else ChainageColumn(table, c, options, ()) for c in columns]
    found = []
    for rows in table.batches():
        faults = Faults(rows.numbers)
        read = positions.read(rows, faults)
        warnings += read.warnings
        numbers = [
            reader(rows.cells(column), Faults(rows.numbers)) if reader else [None] * len(rows.numbers)
            for reader, column in zip(readers, columns, strict=True)
        ]
        for place, vertex in enumerate(zip(read.lon, read.lat, *numbers, strict=True)):
            if place in rows.faults:
                raise Refusal.of([Problem(rows.faults[place], rows.numbers[place])])
            if place not in faults.by_place:
                found.append(vertex)
            elif not is_footer([cells[place] for cells in rows.columns]):
                raise Refusal.of(faults.by_place[place])
    return np.array(found, dtype=float)
