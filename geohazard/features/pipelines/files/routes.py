"""A route file as one line in WGS 84."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.common.geodesy import without_repeats
from geohazard.common.route_joining import WIDEST_GAP_M, Joined, join_parts
from geohazard.features.pipelines.files.vertex_tables import line_of_vertices, recognise_vertices
from geohazard.files.coordinates.axes import Axes
from geohazard.files.coordinates.crs import to_wgs84
from geohazard.files.formats import read_table
from geohazard.files.table import MEASURES, Geometry
from geohazard.refusal import Refusal, msg

MAX_VERTICES = 3_000_000
_NOTABLE_GAP_M = 1.0


class RouteFile(NamedTuple):
    coordinates: Floats
    warnings: list[str]
    measures: Floats  # lon, lat and M of each vertex that has an M, in a unit that the file does not name


def read_route(
    path: Path,
    *,
    crs: str | None = None,
    reverse: bool = False,
    widest_gap_m: float = WIDEST_GAP_M,
    sheet: str | None = None,
) -> RouteFile:
    table = read_table(path, None, recognise_vertices, sheet, wants_lines=True)
    if not table.has_geometry:
        table, crs = line_of_vertices(table, crs), None
    measures: list[list[float]] = []
    parts: list[Floats] = []
    other_types: set[str] = set()
    vertices = 0
    for rows in table.batches():
        for geometry in rows.geometries or ():
            measures += geometry.get(MEASURES, ()) if geometry else ()
            for part in _lines(geometry, other_types):
                parts.append(part)
                vertices += len(part)
        if vertices > MAX_VERTICES:
            raise Refusal(msg("the route has more than %(most)s vertices", most=MAX_VERTICES))
    if not parts:
        raise _no_lines(other_types)
    warnings = list(table.warnings)
    parts = [
        line
        for part in _in_wgs84(parts, crs or table.crs, warnings)
        if len(line := without_repeats(part)) > 1
    ]
    if not parts:
        raise Refusal(msg("a route needs at least two different positions"))
    joined = join_parts(parts, widest_gap_m)
    coordinates = joined.coordinates[::-1] if reverse else joined.coordinates
    warnings += _joining_warnings(joined, coordinates[0], widest_gap_m)
    return RouteFile(coordinates, warnings, _measures_in_wgs84(measures, crs or table.crs))


def _measures_in_wgs84(measures: list[list[float]], crs: str | None) -> Floats:
    try:
        x, y, m = np.array(measures, dtype=float).reshape(-1, 3).T
    except (TypeError, ValueError):  # a GeoJSON's own member of that name
        return np.empty((0, 3))
    return np.column_stack([*(to_wgs84(crs, x, y) if crs and x.size else (x, y)), m])


def _lines(geometry: Geometry | None, other_types: set[str]) -> Iterator[Floats]:
    waiting: list[Any] = [geometry] if geometry else []
    while waiting:
        shape = waiting.pop()
        try:
            if shape["type"] == "GeometryCollection":
                waiting += reversed(shape["geometries"])
            elif shape["type"] in ("LineString", "MultiLineString"):
                lines = [shape["coordinates"]] if shape["type"] == "LineString" else shape["coordinates"]
                for line in filter(None, lines):
                    yield np.array([(position[0], position[1]) for position in line], dtype=float)
            else:
                other_types.add(str(shape["type"]))
        except (LookupError, TypeError, ValueError, OverflowError):
            raise Refusal(msg("the geometry is not a valid point, line or polygon")) from None


def _no_lines(types: set[str]) -> Refusal:
    if types & {"Polygon", "MultiPolygon"}:
        return Refusal(msg("the file holds areas, not lines"))
    if types & {"Point", "MultiPoint"}:
        return Refusal(msg("the file holds points, not lines"))
    if types:
        return Refusal(msg("the geometry is not a valid point, line or polygon"))
    return Refusal(msg("the file holds no geometry"))


def _in_wgs84(parts: list[Floats], crs: str | None, warnings: list[str]) -> list[Floats]:
    if any(part.ndim != 2 or not np.isfinite(part).all() for part in parts):
        raise Refusal(msg("the geometry is not a valid point, line or polygon"))
    x, y = np.concatenate(parts).T
    warnings += Axes(crs, [None, None], is_chosen=True).examine(x, y)
    lon, lat = to_wgs84(crs, x, y) if crs else (x, y)
    # Some programs let a line run on past 180°.
    if not ((np.abs(lon) <= 360) & (np.abs(lat) <= 90)).all():
        raise Refusal(msg("the route has a vertex that is not on the Earth: check --crs"))
    lon = np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon)
    return np.split(np.column_stack([lon, lat]), np.cumsum([len(part) for part in parts[:-1]], dtype=int))


def _joining_warnings(joined: Joined, start: Floats, widest_gap_m: float) -> Iterator[str]:
    if joined.left_out:
        yield msg(
            "about %(length)s km of line could not be joined, and was left out (parts: %(count)s; the longest starts "
            "at %(place)s). It is a branch, a double, or over %(gap)s m from the rest: see --gap",
            length=f"{joined.left_out_km:.0f}" if joined.left_out_km >= 10 else f"{joined.left_out_km:.2g}",
            count=len(joined.left_out),
            place=_place(joined.left_out[0][0]),
            gap=f"{widest_gap_m:g}",
        )
    if gaps_m := [gap_m for gap_m in joined.gaps_m if gap_m >= _NOTABLE_GAP_M]:
        yield msg(
            "gaps bridged between parts: %(count)s, the widest %(gap)s m",
            count=len(gaps_m),
            gap=f"{max(gaps_m):.0f}",
        )
    if joined.parts_reversed:
        yield msg(
            "the parts were drawn in both directions; chainage starts at %(place)s, and --reverse turns it round",
            place=_place(start),
        )


def _place(position: Floats) -> str:
    return f"{position[0]:.5f}, {position[1]:.5f}"
