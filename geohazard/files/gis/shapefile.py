"""A shapefile: shapes from the .shp, attributes from the .dbf, and its system from the .prj."""

import struct
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from shapely.errors import ShapelyError

from geohazard.common.arrays import Floats
from geohazard.files.decoding import open_bytes
from geohazard.files.gis.dbase import Dbase, damaged_shapefile
from geohazard.files.gis.layers import INVALID_GEOMETRY, Feature, Layer, measured
from geohazard.files.limits import check_feature_size, check_file_size
from geohazard.files.table import MEASURES, Geometry
from geohazard.refusal import Refusal, msg

SIGNATURE = b"\x00\x00\x27\x0a"
PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_HEADER_BYTES = 100
# Each with plain, Z and M forms, whose X and Y lie alike.
_POINTS, _LINES, _AREAS, _MULTIPOINTS = (1, 11, 21), (3, 13, 23), (5, 15, 25), (8, 18, 28)


def parts_beside(path: Path) -> dict[str, Path]:
    """Only the files that share a .shp's own name; nothing in a file names another."""
    if path.suffix.lower() != ".shp":
        return {".shp": path}
    beside = {
        part: path.with_suffix(ending)
        for part in PARTS
        for ending in (part.upper(), part)
        if path.with_suffix(ending).is_file()
    }
    return beside | {".shp": path}


def shapefile_layer(name: str, parts: Mapping[str, Path], encoding_name: str | None) -> Layer:
    if ".dbf" not in parts:
        raise Refusal(msg("a shapefile needs its other files: zip the .shp with its .dbf, .shx and .prj"))
    check_file_size(parts[".dbf"].stat().st_size)
    table = Dbase(parts[".dbf"], encoding_name, _short_text(parts.get(".cpg")))
    crs = _short_text(parts.get(".prj")) or None
    warnings = table.encoding.warnings()
    if crs is None:
        warnings.append(msg("the shapefile has no .prj file: unless --crs is given, it is read as WGS 84"))
    return Layer(name, table.headers, partial(_features, parts, table), table.count, crs, warnings)


def _short_text(path: Path | None) -> str:
    if path is None:
        return ""
    with open_bytes(path) as stream:
        return stream.read(20_000).decode("utf-8-sig", "replace").strip("\0 \t\r\n")


def _features(parts: Mapping[str, Path], table: Dbase) -> Iterator[Feature]:
    mismatch = Refusal(msg("the .shp and .dbf files hold different numbers of features"))
    records = _records(parts[".shp"], parts.get(".shx"))
    for cells in table.rows():
        if (record := next(records, None)) is None:
            raise mismatch
        if cells is not None:
            yield Feature(_geometry(record), cells, len(record) + sum(map(len, cells.values())))
    if next(records, None) is not None:
        raise mismatch


def _records(path: Path, index: Path | None) -> Iterator[bytes]:
    """Editing leaves dead records in a .shp, so the index says where the live ones are."""
    with open_bytes(path) as stream:
        top = stream.read(_HEADER_BYTES)
        if len(top) < _HEADER_BYTES or not top.startswith(SIGNATURE):
            raise damaged_shapefile(".shp")
        end = int.from_bytes(top[24:28]) * 2
        unread_bytes = path.stat().st_size  # so that an index cannot repeat one record without end
        for offset in _offsets(index) if index else iter(stream.tell, end):
            stream.seek(offset)
            size_bytes = int.from_bytes(stream.read(8)[4:]) * 2
            unread_bytes -= size_bytes
            if size_bytes < 4 or unread_bytes < 0:
                raise damaged_shapefile(".shp")
            check_feature_size(size_bytes)
            if len(record := stream.read(size_bytes)) < size_bytes:
                raise damaged_shapefile(".shp")
            yield record


def _offsets(index: Path) -> Iterator[int]:
    with open_bytes(index) as stream:
        if not stream.read(_HEADER_BYTES).startswith(SIGNATURE):
            raise damaged_shapefile(".shx")
        while len(entry := stream.read(8)) == 8:
            yield int.from_bytes(entry[:4]) * 2


def _geometry(record: bytes) -> Geometry | None:
    kind = int.from_bytes(record[:4], "little")
    try:
        if kind in _POINTS:
            return {"type": "Point", "coordinates": struct.unpack_from("<2d", record, 4)}
        if kind in _MULTIPOINTS:
            (count,) = struct.unpack_from("<I", record, 36)
            positions = np.frombuffer(record, "<f8", 2 * count, 40).reshape(-1, 2)
            return {"type": "MultiPoint", "coordinates": positions.tolist()}
        if kind in _LINES or kind in _AREAS:
            part_count, count = struct.unpack_from("<2I", record, 36)
            starts = np.frombuffer(record, "<u4", part_count, 44)
            positions = np.frombuffer(record, "<f8", 2 * count, 44 + starts.nbytes).reshape(-1, 2)
            if (starts[1:] < starts[:-1]).any() or not np.isfinite(positions).all():
                return INVALID_GEOMETRY
            parts = [part.tolist() for part in np.split(positions, starts[1:]) if len(part)]
            name, shapes = ("LineString", parts) if kind in _LINES else ("Polygon", polygons_of(parts))
            extra = _measures(record, kind, positions, 44 + starts.nbytes + positions.nbytes)
            if len(shapes) == 1:
                return {"type": name, "coordinates": shapes[0]} | extra
            return {"type": f"Multi{name}", "coordinates": shapes} | extra
    except (struct.error, ValueError, ShapelyError):
        return INVALID_GEOMETRY
    return INVALID_GEOMETRY if kind else None


def _measures(record: bytes, kind: int, positions: Floats, end: int) -> Geometry:
    """After the positions come the range and values of Z, if any, and then perhaps those of M."""
    block_bytes = 16 + 8 * len(positions)
    start = end + block_bytes * (kind == _LINES[1])
    if kind not in _LINES[1:] or len(record) < start + block_bytes:
        return {}
    found = measured(np.column_stack([positions, np.frombuffer(record, "<f8", len(positions), start + 16)]))
    return {MEASURES: found} if found else {}


def polygons_of(rings: list[list[list[float]]]) -> list[list[list[list[float]]]]:
    """A ring drawn anticlockwise is a hole in the smallest ring around it, if there is one."""
    areas = [shapely.Polygon(ring) for ring in rings]
    shells = [place for place, area in enumerate(areas) if not area.exterior.is_ccw]
    polygons = {place: [rings[place]] for place in shells}
    tree = shapely.STRtree([areas[place] for place in shells])
    for place, area in enumerate(areas):
        if place not in polygons:
            around = [shells[found] for found in tree.query(area, "covered_by")]
            owner = min(around, key=lambda shell: areas[shell].area, default=place)
            polygons.setdefault(owner, []).append(rings[place])
    return list(polygons.values())
