"""The columns that CSV, XLSX, GeoJSON and GeoPackage share."""

from geohazard.features.exchange.files.export.contents import Export, ExportedPoint
from geohazard.features.exchange.files.export.reading import ATTRIBUTE_MARK, FIELDS, SYNTHETIC
from geohazard.features.exchange.files.point_fields import PointHeaders, answer_header
from geohazard.features.rules.model.catalogue import FACTORS, PARTS
from geohazard.files.headers import stem
from geohazard.files.options import ReadOptions
from geohazard.files.plain_csv import Cell

_SYNTHETIC_CELL = "synthetic data, not a real hazard"
# Names that a GIS or a reader of geometry takes for its own.
_OF_GEOMETRY = {"fid", "ogcfid", "geom", "thegeom", "geometry", "wkt", "wktgeom", "shape", "outline"}


class Columns:
    def __init__(self, export: Export) -> None:
        kinds = [kind for kind in export.catalogue.kinds if kind.id in export.kinds]
        self._states = {kind.id: {index.id: index.states_by_id for index in kind.indexes} for kind in kinds}
        # Every part has its column, even an empty one: a reader takes H alone for a height.
        keys = dict.fromkeys([*FACTORS, *PARTS, *(index.id for kind in kinds for index in kind.indexes)])
        self._has_notice = export.synthetic
        self.headers = [*FIELDS, *([SYNTHETIC] if export.synthetic else [])]
        self.answer_places = {key: place for place, key in enumerate(keys, len(self.headers))}
        self.headers += map(answer_header, keys)
        self._attribute_places = {
            name: place for place, name in enumerate(export.attribute_names, len(self.headers))
        }
        self.headers += _attribute_headers(export)

    def cells(self, point: ExportedPoint) -> list[Cell]:
        cells: list[Cell] = [None] * len(self.headers)
        cells[: len(FIELDS)] = point[: len(FIELDS)]  # type: ignore[assignment]
        if point.synthetic and self._has_notice:
            cells[len(FIELDS)] = _SYNTHETIC_CELL
        states = self._states.get(point.kind, {})
        for key, value in point.answers.items():
            # An answer that the catalogue has since dropped no longer counts, and would be refused.
            if value in states[key] if key in states else key in PARTS or key in FACTORS:
                cells[self.answer_places[key]] = value
        for name, text in point.attributes.items():
            cells[self._attribute_places[name]] = text
        return cells


def _attribute_headers(export: Export) -> list[str]:
    """An attribute's own name, marked where an import would take it for something else."""
    reader = PointHeaders(export.catalogue, ReadOptions())
    taken: set[str] = set()
    headers = []
    for name in export.attribute_names:
        is_misread = reader.may_claim(name) or stem(name) in _OF_GEOMETRY or not name[:1].isalnum()
        needs_mark = is_misread or name.lower().startswith(ATTRIBUTE_MARK[:-1])
        header = ATTRIBUTE_MARK + name if needs_mark else name
        number = 1
        while header.lower() in taken:  # GeoPackage does not tell Note from NOTE
            number += 1
            header = f"{ATTRIBUTE_MARK[:-1]}{number}:{name}"
        taken.add(header.lower())
        headers.append(header)
    return headers
