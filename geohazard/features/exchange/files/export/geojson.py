"""The register as GeoJSON (RFC 7946), a feature on each line."""

import json
from pathlib import Path
from typing import Any

import shapely
from shapely.geometry import mapping

from geohazard.features.exchange.files.export.columns import Columns
from geohazard.features.exchange.files.export.contents import SYNTHETIC_NOTICE, Export, ExportedPoint
from geohazard.features.exchange.files.export.reading import FIELDS
from geohazard.features.rules.model.catalogue import FACTORS, PARTS

_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=str, allow_nan=False).encode


def write_geojson(export: Export, path: Path) -> None:
    columns = Columns(export)
    always = {*FIELDS, *FACTORS, *PARTS}
    notice = f'"description":{_encode(str(SYNTHETIC_NOTICE))},' if export.synthetic else ""
    with path.open("w", encoding="utf-8", newline="\n") as text:
        text.write(f'{{"type":"FeatureCollection","name":"points",{notice}"features":[')
        for place, point in enumerate(export.points):
            cells = zip(columns.headers, columns.cells(point), strict=True)
            properties = {name: cell for name, cell in cells if cell is not None or name in always}
            feature = {"type": "Feature", "geometry": geometry_of(point), "properties": properties}
            text.write((",\n" if place else "\n") + _encode(feature))
        text.write("\n]}\n")


def geometry_of(point: ExportedPoint) -> dict[str, Any]:
    if point.outline_wkb:
        return dict(mapping(shapely.from_wkb(point.outline_wkb)))
    return {"type": "Point", "coordinates": [point.lon, point.lat]}
