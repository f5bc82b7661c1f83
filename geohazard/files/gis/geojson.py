"""GeoJSON and Esri's JSON as a stream of features, and as a table."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from geohazard.files.dates import DAYS_IN_UTC
from geohazard.files.decoding import Encoding, open_text, storable
from geohazard.files.gis.esri_json import esri_crs, esri_decoders, esri_geometry, moment_text
from geohazard.files.gis.json_stream import JsonStream
from geohazard.files.limits import check_columns
from geohazard.files.numerals import stored_number
from geohazard.files.table import BATCH_ROWS, Geometry, Rows, Table
from geohazard.refusal import Refusal, msg

# Parsed coordinates take about ten times the room of their text.
_BATCH_CHARACTERS = 3_000_000


class Feature(NamedTuple):
    geometry: Geometry | None
    properties: dict[str, Any]


@dataclass
class GeoJson:
    """`crs` is what the file's `crs` member names, if it has one."""

    path: Path
    encoding: Encoding
    crs: str | None = None
    property_names: dict[str, None] = field(default_factory=dict)
    has_geometry: bool = False
    decoders: dict[str, Callable[[Any], Any]] = field(default_factory=dict)
    is_cut_short: bool = False

    def features(self) -> Iterator[Feature]:
        with open_text(self.path, self.encoding) as text:
            yield from self._features(JsonStream(text))

    def table(self) -> Table:
        headers = [storable(name).strip() for name in self.property_names]
        warnings = self.encoding.warnings()
        if moment_text in self.decoders.values():
            warnings.append(DAYS_IN_UTC)
        if self.is_cut_short:
            warnings.append(msg("the server gave only its first features: fetch and import the rest too"))
        return Table(headers, self._batches, self.has_geometry, self.crs, warnings=warnings)

    def _features(self, stream: JsonStream) -> Iterator[Feature]:
        """Takes a collection, a lone feature or geometry, an array of features, or one on each line."""
        if not stream.peek():
            raise Refusal(msg("the file is empty"))
        while opening := stream.peek():
            if opening == "[":
                yield from (self._feature(item, {}) for item in stream.items())
                continue
            members: dict[str, Any] = {}
            is_collection = False
            for key in stream.keys():  # noqa: SIM118
                if key == "features" and stream.peek() == "[":
                    is_collection = True
                    yield from (self._feature(item, members) for item in stream.items())
                else:
                    members[key] = stream.value()
            self.crs = (
                _declared_crs(members.get("crs")) or esri_crs(members.get("spatialReference")) or self.crs
            )
            self.decoders |= esri_decoders(members.get("fields"))
            self.is_cut_short |= members.get("exceededTransferLimit") is True
            if not is_collection:
                yield self._feature(members, {})

    def _feature(self, item: object, collection: dict[str, Any]) -> Feature:
        if not (isinstance(item, dict) and isinstance(item.get("attributes"), dict)):
            return _feature(item)
        if isinstance(shape := item.get("geometry"), dict) and shape:
            self.crs = self.crs or esri_crs(shape.get("spatialReference"))
            shape = {key: collection.get(key) for key in ("hasM", "hasZ")} | shape
        return Feature(esri_geometry(shape), item["attributes"])

    def _batches(self) -> Iterator[Rows]:
        with open_text(self.path, self.encoding) as text:
            size = max(self.path.stat().st_size, 1)
            stream = JsonStream(text)
            held: list[Feature] = []
            first_number, first_character = 1, 0
            for feature in self._features(stream):
                held.append(feature)
                if len(held) == BATCH_ROWS or stream.characters_read - first_character > _BATCH_CHARACTERS:
                    yield self._rows(held, first_number, min(text.buffer.tell() / size, 1.0))
                    first_number, first_character = first_number + len(held), stream.characters_read
                    held = []
            if held:
                yield self._rows(held, first_number, 1.0)

    def _rows(self, features: list[Feature], first_number: int, fraction_read: float) -> Rows:
        properties = [feature.properties for feature in features]
        for name, decode in self.decoders.items():
            for values in properties:
                values[name] = decode(values.get(name))
        return Rows(
            list(range(first_number, first_number + len(features))),
            [[_cell(values.get(name)) for values in properties] for name in self.property_names],
            fraction_read,
            [feature.geometry for feature in features],
        )


def read_geojson(path: Path, encoding: Encoding) -> GeoJson:
    """Reads the file through once: `crs` may come last, and any feature may add a property."""
    file = GeoJson(path, encoding)
    for geometry, properties in file.features():
        file.has_geometry = file.has_geometry or geometry is not None
        if not properties.keys() <= file.property_names.keys():
            file.property_names.update(dict.fromkeys(properties))
            check_columns(len(file.property_names))
    return file


def _feature(item: object) -> Feature:
    if isinstance(item, dict):
        if "coordinates" in item or "geometries" in item:
            return Feature(item, {})
        geometry, properties = item.get("geometry"), item.get("properties") or {}
        is_feature = item.get("type") == "Feature" or "geometry" in item
        if is_feature and "attributes" not in item and isinstance(properties, dict):
            if (identifier := item.get("id")) is not None:
                # A GIS numbers features afresh on each export, so only an id in text may become the code.
                is_code = isinstance(identifier, str) and not identifier.isdigit()
                properties.setdefault("id" if is_code else "feature id", identifier)
            return Feature(geometry if isinstance(geometry, dict) and geometry else None, properties)
    raise Refusal(msg("the file is JSON, but not GeoJSON: it must hold features or a geometry"))


def _declared_crs(member: object) -> str | None:
    if member is None or isinstance(member, str):
        return member
    properties = member.get("properties") if isinstance(member, dict) else None
    if isinstance(properties, dict) and isinstance(properties.get("name"), str):
        return str(properties["name"])
    if isinstance(properties, dict) and "code" in properties:
        return f"EPSG:{properties['code']}"
    # A link is never followed. As text, it is refused as an unknown system unless --crs replaces it.
    return json.dumps(member)


def _cell(value: object) -> str:
    if isinstance(value, str):
        return storable(value).strip()
    if value is None or value != value:  # some writers put NaN for a blank
        return ""
    if type(value) is float or type(value) is int:
        return stored_number(value)
    return storable(json.dumps(value, ensure_ascii=False))
