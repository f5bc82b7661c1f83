"""A table's column of well-known text, as its geometry."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

import shapely
from shapely.errors import ShapelyError

from geohazard.files.gis.arcs import Line, along_arcs
from geohazard.files.gis.layers import INVALID_GEOMETRY
from geohazard.files.gis.wkb import from_wkb
from geohazard.files.headers import stem
from geohazard.files.limits import check_nesting
from geohazard.files.table import Geometry, Rows, Table
from geohazard.refusal import msg

_HEADERS = {
    "wkt",
    "ewkt",
    "wktgeom",
    "geomwkt",
    "geometrywkt",
    "geometry",
    "geom",
    "thegeom",
    "shape",
    "几何",
}
_LONGITUDES = {"lon", "lng", "long", "longitude", "经度"}
_WKT = re.compile(
    r"(?:SRID=(\d+);\s*)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION"
    r"|CIRCULARSTRING|COMPOUNDCURVE|MULTICURVE)\s*[ZM]*\s*(?:\(|EMPTY)",
    re.IGNORECASE,
)
_CURVE = re.compile("CIRCULARSTRING|COMPOUNDCURVE|MULTICURVE", re.IGNORECASE)
_PIECE = re.compile(r"(CIRCULARSTRING\s*[ZM]*\s*)?\(([^()]+)\)", re.IGNORECASE)
_IN_METRES = re.compile(r"[( ]-?\d{4}")


def with_wkt_geometry(table: Table) -> Table:
    """The table as it is, unless it has such a column."""
    if table.has_geometry:
        return table
    has_degrees = not _LONGITUDES.isdisjoint(map(stem, table.headers))
    for column, header in enumerate(table.headers):
        if stem(header) in _HEADERS:
            cells = zip(table.distinct_cells([column]), range(100), strict=False)
            first = next(filter(None, (_WKT.match(cell) for cell, _ in cells)), None)
            # Beside longitudes, metres in a system that nobody names are of no use.
            if first and (first[1] or not (has_degrees and _IN_METRES.search(first.string))):
                return _with_geometry(table, column, first[1])
    return table


def _with_geometry(table: Table, column: int, system: str | None) -> Table:
    def batches() -> Iterator[Rows]:
        for rows in table.batches():
            geometries: list[Geometry | None] = []
            for place, cell in enumerate(rows.columns[column]):
                start = _WKT.match(cell)
                if start and start[1] not in (None, system):
                    rows.faults.setdefault(place, msg("the geometry's SRID is not that of the first row"))
                geometries.append(
                    _parsed(cell[start.start(2) :]) if start else INVALID_GEOMETRY if cell else None
                )
            absent = frozenset(each - (each > column) for each in rows.absent - {column})
            yield replace(
                rows,
                columns=rows.columns[:column] + rows.columns[column + 1 :],
                geometries=geometries,
                absent=absent,
            )

    headers = table.headers[:column] + table.headers[column + 1 :]
    crs = f"EPSG:{system}" if system not in (None, "0") else None
    return replace(table, headers=headers, batches=batches, has_geometry=True, crs=crs)


def _parsed(text: str) -> Geometry:
    check_nesting(max(accumulate(1 if mark == "(" else -1 for mark in re.findall(r"[()]", text)), default=0))
    try:
        if _CURVE.match(text):
            return {
                "type": "MultiLineString",
                "coordinates": [_piece(*each) for each in _PIECE.findall(text)],
            }
        return from_wkb(shapely.to_wkb(shapely.from_wkt(text), flavor="iso"))
    except (ShapelyError, NotImplementedError, ValueError, ArithmeticError):
        return INVALID_GEOMETRY


def _piece(is_arc: str, text: str) -> Line:
    line = [[float(x), float(y)] for x, y, *_ in map(str.split, text.split(","))]
    return along_arcs(line) if is_arc else line
