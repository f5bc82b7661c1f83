"""A feature's geometry as one position, with its outline where it is a line or an area."""

import math
from collections.abc import Mapping
from itertools import compress

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape
from shapely.geometry.base import BaseGeometry

from geohazard.common.arrays import Floats
from geohazard.common.geodesy import ELLIPSOID
from geohazard.files.coordinates.crs import to_wgs84
from geohazard.files.coordinates.degrees import parse_angle
from geohazard.files.table import Geometry
from geohazard.refusal import Refusal, msg

_MAX_DEGREE_M = 111_700


def locate(geometry: Geometry) -> tuple[float, float, BaseGeometry | None] | None:
    """East, north and outline, in the file's own system. None for an empty geometry."""
    try:
        if geometry.get("type") == "Point":
            position = geometry["coordinates"]
            return (_number(position[0]), _number(position[1]), None) if position else None
        with np.errstate(invalid="ignore"):
            outline = shapely.force_2d(shape(geometry))
        if not np.isfinite(shapely.get_coordinates(outline)).all():
            raise ValueError
        return None if outline.is_empty else _with_point(_largest_parts(outline))
    except Refusal:
        raise
    except (ShapelyError, ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise Refusal(msg("the geometry is not a valid point, line or polygon")) from None


def outline_wkb(outline: BaseGeometry, crs: str | None) -> bytes:
    def convert(positions: Floats) -> Floats:
        return np.column_stack(to_wgs84(crs, positions[:, 0], positions[:, 1])) if crs else positions

    converted = shapely.transform(outline, convert)
    if not (np.abs(shapely.get_coordinates(converted)) <= (180, 90)).all():
        raise Refusal(msg("the outline has a corner that is not on the Earth"))
    return bytes(shapely.to_wkb(converted))


def first_long_line(wkb_by_row: Mapping[int, bytes], length_m: float) -> int | None:
    """The first row whose outline is a line longer than this."""
    outlines = shapely.from_wkb(list(wkb_by_row.values()))
    # Degrees rule most of them out at once.
    may_be = (shapely.get_dimensions(outlines) == 1) & (shapely.length(outlines) * _MAX_DEGREE_M > length_m)
    candidates = compress(zip(wkb_by_row, outlines, strict=True), may_be)
    return next((row for row, line in candidates if ELLIPSOID.geometry_length(line) > length_m), None)


def _number(value: object) -> float:
    if isinstance(value, str):
        return parse_angle(value)
    if isinstance(value, bool) or not isinstance(value, (float, int)) or not math.isfinite(value):
        raise ValueError
    return float(value)


def _largest_parts(geometry: BaseGeometry) -> BaseGeometry:
    """Of a mixed collection, such as an area with its label's point, the parts of most dimensions."""
    if geometry.geom_type != "GeometryCollection":
        return geometry
    dimensions = int(shapely.get_dimensions(geometry))
    parts = shapely.get_parts(shapely.get_parts(geometry))
    kept = [part for part in parts if shapely.get_dimensions(part) == dimensions]
    collect = (shapely.MultiPoint, shapely.MultiLineString, shapely.MultiPolygon)[dimensions]
    return kept[0] if len(kept) == 1 else collect(kept)


def _with_point(geometry: BaseGeometry) -> tuple[float, float, BaseGeometry | None]:
    dimensions = shapely.get_dimensions(geometry)
    if dimensions == 0:
        positions = np.unique(shapely.get_coordinates(geometry), axis=0)
        if len(positions) > 1:
            raise Refusal(msg("the feature holds several points: make each a feature of its own"))
        return float(positions[0, 0]), float(positions[0, 1]), None
    point = geometry.interpolate(0.5, normalized=True) if dimensions == 1 else geometry.representative_point()
    return point.x, point.y, geometry
