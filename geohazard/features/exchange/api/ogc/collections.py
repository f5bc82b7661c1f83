"""The collections, with their properties and filters."""

from collections.abc import Callable
from typing import Any, NamedTuple
from xml.sax.saxutils import quoteattr

from geohazard.core.caller import Caller
from geohazard.features.exchange.services import ogc_features as features
from geohazard.features.exchange.services.ogc_features import Extent, FeatureQuery, Features

_XML_SCHEMA = """<?xml version="1.0" encoding="UTF-8"?>
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:gml="http://www.opengis.net/gml/3.2"
    xmlns:gh="urn:geohazard" targetNamespace="urn:geohazard" elementFormDefault="qualified">
  <xs:import namespace="http://www.opengis.net/gml/3.2"/>
  <xs:element name="{name}" type="gh:{name}Type" substitutionGroup="gml:AbstractFeature"/>
  <xs:complexType name="{name}Type"><xs:complexContent><xs:extension base="gml:AbstractFeatureType">
    <xs:sequence>
      <xs:element name="geometry" type="gml:{geometry}PropertyType" minOccurs="0"/>
      {fields}
    </xs:sequence>
  </xs:extension></xs:complexContent></xs:complexType>
</xs:schema>
"""


class Collection(NamedTuple):
    title: str
    description: str
    geometry: str
    types: dict[str, str]
    filters: tuple[str, ...]
    features: Callable[[Caller, FeatureQuery], Features]
    extent: Callable[[Caller], Extent]
    own_fields: Callable[[Caller], list[str]] = lambda _: []

    def seen_by(self, caller: Caller) -> "Collection":
        """With the operator's own columns among its types."""
        return self._replace(types=self.types | dict.fromkeys(self.own_fields(caller), "string"))

    def schema(self) -> dict[str, Any]:
        """Without it, a client guesses types from the first page, where a number may always be null."""
        types = {name: {"oneOf": [_schema(kind), {"type": "null"}]} for name, kind in self.types.items()}
        return {
            "$schema": "http://json-schema.org/draft-07/schema#",
            "title": self.title,
            "type": "object",
            "properties": {
                "type": {"type": "string", "enum": ["Feature"]},
                "id": {"type": "integer"},
                "geometry": {"description": f"A GeoJSON {self.geometry}."},
                "properties": {"type": "object", "properties": types},
            },
        }

    def specimen(self) -> dict[str, Any]:
        """A made-up feature with a value of each property's type, but text in place of dates."""
        values = {"number": 0.5, "integer": 0, "boolean": False}
        text = "(not data: choose a page size other than 10)"
        coordinates = [0, 0] if self.geometry == "Point" else [[[0, 0], [0, 0]]]
        return {
            "type": "Feature",
            "id": 0,
            "geometry": {"type": self.geometry, "coordinates": coordinates},
            "properties": {name: values.get(kind, text) for name, kind in self.types.items()},
        }

    def xml_schema(self, name: str) -> str:
        """The same types in the form that GDAL reads."""
        fields = "".join(
            f'<xs:element name={quoteattr(field)} type="xs:{"double" if kind == "number" else kind}" minOccurs="0"/>'
            for field, kind in self.types.items()
        )
        return _XML_SCHEMA.format(
            name=name, geometry=self.geometry.replace("LineString", "Curve"), fields=fields
        )


def _schema(kind: str) -> dict[str, str]:
    return {"type": "string", "format": "date"} if kind == "date" else {"type": kind}


def _typed(**names_by_type: str) -> dict[str, str]:
    return {name: kind for kind, names in names_by_type.items() for name in names.split()}


COLLECTIONS = {
    "points": Collection(
        "Hazard points",
        "Each point in service, with its present grade.",
        "Point",
        _typed(
            string="pipeline code name kind kind_wording grade pending_grade attributes matrix_grade raised_by status"
            " work_state",
            number="chainage_km offset_m p_r p_r_min e",
            date="inspected_on next_due mitigate_by work_deadline accepted_until",
            boolean="provisional",
        ),
        ("pipeline", "code", "kind", "grade"),
        features.point_features,
        features.point_extent,
        features.own_point_fields,
    ),
    "pipelines": Collection(
        "Pipelines",
        "Each pipeline, with its present route.",
        "MultiLineString",
        _typed(
            string="name product",
            number="diameter_mm wall_mm pressure_mpa length_km start_km end_km",
            boolean="synthetic",
        ),
        ("name",),
        features.pipeline_features,
        features.pipeline_extent,
    ),
}
