"""KML placemarks, from every folder."""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from geohazard.files.decoding import Encoding
from geohazard.files.gis.layers import INVALID_GEOMETRY, Feature, Layer, no_such_layer
from geohazard.files.gis.xml_stream import Found, elements, xml_encoding
from geohazard.files.headers import fold
from geohazard.files.limits import check_columns, check_rows
from geohazard.files.table import Geometry
from geohazard.refusal import Refusal, msg

_AROUND_COMMA = re.compile(r" ?, ?")
_TAG = re.compile(r"</?[a-zA-Z!][^<>]*>")
_FIELD_ROW = re.compile(
    r"<tr[^<>]*>\s*<t[dh][^<>]*>([^<>]+)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>\s*</tr>", re.IGNORECASE
)
_MAX_LISTED = 31


def kml_layer(path: Path, encoding_name: str | None, folder: str | None, name: str = "") -> Layer:
    """`folder` keeps the placemarks in that folder and in those under it."""
    file = _Kml(path, xml_encoding(path, encoding_name), folder)
    headers: dict[str, None] = {}
    count = 0
    for count, found in enumerate(file.placemarks(), 1):
        headers |= dict.fromkeys(_cells(found.element))
        check_columns(len(headers))
        check_rows(count)
    warnings = file.encoding.warnings()
    if file.has_links:
        links = msg("the file links to other files, which are not fetched: save their placemarks in it")
        if not count and not name:
            raise Refusal(links)
        warnings.append(links)
    if folder is not None and not count:
        raise no_such_layer(folder, list(file.folder_names))
    return Layer(name, list(headers), file.features, count, warnings=warnings)


class _Kml:
    def __init__(self, path: Path, encoding: Encoding, folder: str | None) -> None:
        self.encoding = encoding
        self.has_links = False
        self.folder_names: dict[str, None] = {}
        self._path = path
        self._folder = folder

    def placemarks(self) -> Iterator[Found]:
        chosen: set[tuple[str, int]] = set()
        for found in elements(self._path, self.encoding, ("Placemark", "NetworkLink", "name")):
            if found.element.tag == "NetworkLink":
                self.has_links = True
            elif found.element.tag == "Placemark":
                if self._folder is None or not chosen.isdisjoint(found.ancestors):
                    yield found
            elif found.ancestors and found.ancestors[-1][0] in ("Folder", "Document"):
                name = (found.element.text or "").strip()[:200]
                if len(self.folder_names) < _MAX_LISTED:
                    self.folder_names[name] = None
                if self._folder is not None and fold(name) == fold(self._folder):
                    chosen = chosen.intersection(found.ancestors) | {found.ancestors[-1]}

    def features(self) -> Iterator[Feature]:
        for placemark, _, size_bytes in self.placemarks():
            yield Feature(_geometry(placemark), _cells(placemark), size_bytes)


def _cells(placemark: Element) -> dict[str, str]:
    data = {each.get("name", ""): each.findtext("value", "") for each in placemark.iter("Data")}
    data |= {each.get("name", ""): each.text or "" for each in placemark.iter("SimpleData")}
    description = placemark.findtext("description", "")
    # ArcGIS writes a feature's fields as a table in its description.
    if rows := _FIELD_ROW.findall(description):
        listed = {html.unescape(key).strip(): html.unescape(value) for key, value in rows}
        data = data or {key: "" if value == "<Null>" else value for key, value in listed.items()}
        description = ""
    elif _TAG.search(description):
        description = " ".join(html.unescape(_TAG.sub(" ", description)).split())
    cells = {"name": placemark.findtext("name", "")}
    if description.strip():
        cells["description"] = description
    # A field outranks the label, which may be a code or a caption.
    for key, value in data.items():
        if key.strip():
            cells[key.lower() if key.lower() in ("name", "description") else key] = value
    return cells


def _geometry(placemark: Element) -> Geometry | None:
    try:
        parts = list(_parts(placemark))
    except ValueError:
        return INVALID_GEOMETRY
    if len(parts) > 1:
        return {"type": "GeometryCollection", "geometries": parts}
    return parts[0] if parts else None


def _parts(parent: Element) -> Iterator[Geometry]:
    for element in parent:
        if element.tag in ("MultiGeometry", "MultiTrack"):
            yield from _parts(element)
        elif element.tag == "Polygon":
            rings = [
                *element.iterfind("outerBoundaryIs/LinearRing"),
                *element.iterfind("innerBoundaryIs/LinearRing"),
            ]
            yield {"type": "Polygon", "coordinates": [_positions(ring) for ring in rings]}
        elif element.tag == "LinearRing":
            yield {"type": "Polygon", "coordinates": [_positions(element)]}
        elif element.tag == "LineString":
            yield {"type": "LineString", "coordinates": _positions(element)}
        elif element.tag == "Track":
            fixes = [(each.text or "").replace(",", " ").split() for each in element.iterfind("coord")]
            yield {"type": "LineString", "coordinates": [_position(fix) for fix in fixes if fix]}
        elif element.tag == "Point":
            yield from ({"type": "Point", "coordinates": each} for each in _positions(element))
        elif element.tag == "Model":
            place = [element.findtext(f"Location/{axis}", "") for axis in ("longitude", "latitude")]
            yield {"type": "Point", "coordinates": _position(place)}


def _positions(element: Element) -> list[tuple[float, float]]:
    text = _AROUND_COMMA.sub(",", " ".join(element.findtext("coordinates", "").split()))
    return [_position(each.rstrip(",").split(",")) for each in text.split()]


def _position(numbers: list[str]) -> tuple[float, float]:
    # More than three are decimal commas, or positions run together.
    if len(numbers) not in (2, 3):
        raise ValueError
    return float(numbers[0]), float(numbers[1])
