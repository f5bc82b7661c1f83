"""What Esri's JSON does differently from GeoJSON: its geometries, its system, its dates and its coded values."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from shapely.errors import ShapelyError

from geohazard.files.gis.arcs import Line, along_arcs
from geohazard.files.gis.layers import INVALID_GEOMETRY, measured
from geohazard.files.gis.shapefile import polygons_of
from geohazard.files.table import MEASURES, Geometry

_WEB_MERCATOR = (102100, 102113, 900913)
_FIRST_OF_ESRI = 32768


def esri_geometry(shape: object) -> Geometry | None:
    if not isinstance(shape, dict) or not shape:
        return None
    try:
        if "x" in shape:
            is_empty = shape["x"] in (None, "NaN")
            return None if is_empty else {"type": "Point", "coordinates": [shape["x"], shape["y"]]}
        if "points" in shape:
            return {"type": "MultiPoint", "coordinates": _line(shape["points"])}
        if rings := shape.get("rings") or shape.get("curveRings"):
            return {"type": "MultiPolygon", "coordinates": polygons_of(list(map(_line, rings)))}
        paths = shape.get("curvePaths") or shape["paths"]
        geometry: Geometry = {"type": "MultiLineString", "coordinates": list(map(_line, paths))}
        # A third number is M only if the geometry says so, or else it is a height.
        width = 3 if shape.get("hasM") and not shape.get("hasZ") else 4
        vertices = [
            [*v[:2], v[-1]] for path in paths for v in path if isinstance(v, list) and len(v) == width
        ]
        return geometry | {MEASURES: measured(np.array(vertices, dtype=float))} if vertices else geometry
    except (LookupError, TypeError, ValueError, ArithmeticError, ShapelyError):
        return INVALID_GEOMETRY


def _line(path: list[Any]) -> Line:
    line: Line = []
    for step in path:
        if not isinstance(step, dict):
            line.append([float(step[0]), float(step[1])])
        elif "c" in step:
            end, middle = step["c"]
            line += along_arcs([line[-1], middle, end])[1:]
        elif "b" in step:
            end, first, second = (np.array(each[:2], dtype=float) for each in step["b"])
            t = np.linspace(0, 1, 33)[1:, None]
            curve = (1 - t) ** 3 * np.array(line[-1]) + 3 * t * (1 - t) * ((1 - t) * first + t * second)
            line += (curve + t**3 * end).tolist()
        else:
            line += along_arcs([line[-1], _middle_of_arc(line[-1], *step["a"]), step["a"][0]])[1:]
    return line


def _middle_of_arc(
    start: list[float], end: list[float], centre: list[float], _minor: int, clockwise: int
) -> list[float]:
    """An ellipse has further numbers, and so is no valid geometry here."""
    first, last, hub = (complex(*each[:2]) for each in (start, end, centre))
    sweep = float(np.angle((last - hub) / (first - hub))) % (2 * np.pi) - (2 * np.pi if clockwise else 0)
    middle = hub + (first - hub) * np.exp(0.5j * sweep)
    return [middle.real, middle.imag]


def esri_crs(reference: object) -> str | None:
    if not isinstance(reference, dict):
        return None
    code = reference.get("latestWkid") or reference.get("wkid")
    if not isinstance(code, int):
        return str(reference["wkt"]) if reference.get("wkt") else None
    return "EPSG:3857" if code in _WEB_MERCATOR else f"{'EPSG' if code < _FIRST_OF_ESRI else 'ESRI'}:{code}"


def esri_decoders(fields: object) -> dict[str, Callable[[Any], Any]]:
    """By field, for those whose stored values are not what their users see."""
    decoders: dict[str, Callable[[Any], Any]] = {}
    for field in fields if isinstance(fields, list) else ():
        try:
            if field.get("type") == "esriFieldTypeDate":
                decoders[str(field["name"])] = moment_text
            elif coded := (field.get("domain") or {}).get("codedValues"):
                decoders[str(field["name"])] = _decoder({str(each["code"]): each["name"] for each in coded})
        except (AttributeError, LookupError, TypeError):
            continue
    return decoders


def _decoder(names: Mapping[str, object]) -> Callable[[Any], Any]:
    return lambda code: names.get(str(code), code)


def moment_text(milliseconds: Any) -> Any:
    try:
        moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(milliseconds=milliseconds)
    except (TypeError, ValueError, OverflowError):
        return milliseconds
    return f"{moment:%Y-%m-%d %H:%M:%S} UTC".removesuffix(" 00:00:00 UTC")
