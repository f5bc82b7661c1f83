"""Well-known binary as GeoJSON geometry. GEOS would follow nested collections until its stack ran out."""

import struct

import numpy as np

from geohazard.files.gis.arcs import along_arcs
from geohazard.files.gis.layers import INVALID_GEOMETRY, measured
from geohazard.files.limits import check_feature_size, check_nesting
from geohazard.files.table import MEASURES, Geometry
from geohazard.refusal import Refusal

_TYPES = ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")
_COLLECTION, _ARCS, _COMPOUND_CURVE, _CURVE_POLYGON = 7, 8, 9, 10
_OF_CURVES = {_CURVE_POLYGON: "Polygon", 11: "MultiLineString", 12: "MultiPolygon"}
_BYTES_OF_AN_ARC = 3000  # as chords


def from_wkb(data: bytes, offset: int = 0) -> Geometry:
    try:
        reader = _Reader(data, offset)
        geometry = reader.geometry(1)
        return geometry | {MEASURES: reader.measures} if reader.measures else geometry
    except Refusal:
        raise
    except (struct.error, ValueError, LookupError, ArithmeticError):
        return INVALID_GEOMETRY


class _Reader:
    def __init__(self, data: bytes, offset: int) -> None:
        self._data, self._offset, self._order = data, offset, "<"
        self.measures: list[list[float]] = []
        self._arcs = 0

    def geometry(self, depth: int) -> Geometry:
        check_nesting(depth)
        self._order = "><"[self._data[self._offset]]
        self._offset += 1
        code = self._count()
        extras, kind = divmod(code & 0xFFFF, 1000)
        width = (2, 3, 3, 4)[extras] + (code >> 30).bit_count()  # Z and M, in either convention
        if kind == 1:
            position = self._positions(1, width)[0]
            return {"type": "Point", "coordinates": [] if np.isnan(position).all() else position}
        if kind in (2, _ARCS):
            line = self._positions(self._count(), width, has_measures=extras > 1 or bool(code >> 30 & 1))
            self._arcs += len(line) // 2 if kind == _ARCS else 0
            check_feature_size(self._arcs * _BYTES_OF_AN_ARC)
            return {"type": "LineString", "coordinates": along_arcs(line) if kind == _ARCS else line}
        if kind == 3:
            rings = [self._positions(self._count(), width) for _ in range(self._count())]
            return {"type": "Polygon", "coordinates": rings}
        if not 4 <= kind <= max(_OF_CURVES):
            raise ValueError
        parts = [self.geometry(depth + 1) for _ in range(self._count())]
        if kind == _COLLECTION:
            return {"type": "GeometryCollection", "geometries": parts}
        shapes = [part["coordinates"] for part in parts]
        if kind == _COMPOUND_CURVE:
            return {"type": "LineString", "coordinates": [position for line in shapes for position in line]}
        return {"type": _OF_CURVES.get(kind) or _TYPES[kind - 1], "coordinates": shapes}

    def _count(self) -> int:
        self._offset += 4
        return int(struct.unpack_from(f"{self._order}I", self._data, self._offset - 4)[0])

    def _positions(self, count: int, width: int, *, has_measures: bool = False) -> list[list[float]]:
        values = np.frombuffer(self._data, f"{self._order}f8", count * width, self._offset)
        self._offset += values.nbytes
        if has_measures:
            self.measures += measured(values.reshape(count, width)[:, [0, 1, -1]])
        positions: list[list[float]] = values.reshape(count, width)[:, :2].tolist()
        return positions
