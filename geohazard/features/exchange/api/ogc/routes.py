"""`/ogc`."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from flask import Blueprint, Response, abort, request
from pydantic_core import from_json, to_json

from geohazard.features.exchange.api.ogc.collections import COLLECTIONS, Collection
from geohazard.features.exchange.api.ogc.definition import (
    GEOJSON,
    JSON,
    JSON_SCHEMA,
    OPENAPI,
    XML,
    definition,
)
from geohazard.features.exchange.api.ogc.parameters import allow_only, items_query
from geohazard.features.exchange.services.ogc_features import FeatureQuery
from geohazard.refusal import Refusal
from geohazard.web.access import allow, current_caller
from geohazard.web.handling.errors import respond, status_of

_CLASSES = "http://www.opengis.net/spec/ogcapi-features-1/1.0/conf"
_CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"

blueprint = Blueprint("ogc", __name__, url_prefix="/ogc")


@blueprint.errorhandler(Refusal)
def _refused(refusal: Refusal) -> Response:
    status = status_of(refusal)
    return respond(refusal, 400 if status == 422 else status)


@blueprint.before_request
def _refuse_unknown_parameters() -> None:
    if request.endpoint != "ogc.items":
        allow_only()


@blueprint.get("")
@blueprint.get("/")
@allow("viewer")
def landing() -> Response:
    links = [
        _link("self", ""),
        _link("service-desc", "/api", OPENAPI),
        _link("conformance", "/conformance"),
        _link("data", "/collections"),
    ]
    return _answer({"title": "Geohazard", "description": "The live register of hazards.", "links": links})


@blueprint.get("/api")
@allow("viewer")
def api() -> Response:
    return _answer(definition(_root()), OPENAPI)


@blueprint.get("/conformance")
@allow("viewer")
def conformance() -> Response:
    return _answer({"conformsTo": [f"{_CLASSES}/{name}" for name in ("core", "geojson", "oas30")]})


@blueprint.get("/collections")
@allow("viewer")
def collections() -> Response:
    described = [_described(name) for name in COLLECTIONS]
    return _answer({"links": [_link("self", "/collections")], "collections": described})


@blueprint.get("/collections/<name>")
@allow("viewer")
def collection(name: str) -> Response:
    return _answer(_described(name))


@blueprint.get("/collections/<name>/schema")
@allow("viewer")
def schema(name: str) -> Response:
    return _answer(_collection(name).seen_by(current_caller()).schema(), JSON_SCHEMA)


@blueprint.get("/collections/<name>/schema.xsd")
@allow("viewer")
def xml_schema(name: str) -> Response:
    return Response(_collection(name).seen_by(current_caller()).xml_schema(name), content_type=XML)


@blueprint.get("/collections/<name>/items")
@allow("viewer")
def items(name: str) -> Response:
    """There is no `numberMatched`: counting would cost more than the page."""
    chosen = _collection(name)
    if _is_qgis_learning_types():
        rest = _link("next", f"/collections/{name}/items?limit=10&after=0", GEOJSON)
        return _answer(
            {
                "type": "FeatureCollection",
                "links": [rest],
                "features": [chosen.seen_by(current_caller()).specimen()],
            },
            GEOJSON,
        )
    query = items_query(chosen.filters)
    found = chosen.features(current_caller(), replace(query, limit=query.limit + 1))
    path, arguments = f"/collections/{name}/items", request.args.to_dict()
    links = [_link("self", f"{path}?{urlencode(arguments)}".removesuffix("?"), GEOJSON)]
    if len(found) > query.limit:
        found.popitem()
        links.append(_link("next", f"{path}?{urlencode(arguments | {'after': max(found)})}", GEOJSON))
    head = to_json({"type": "FeatureCollection", "numberReturned": len(found), "links": links})[:-1]
    return Response([head + b',"features":[', b",".join(found.values()), b"]}"], content_type=GEOJSON)


@blueprint.get("/collections/<name>/items/<int:feature_id>")
@allow("viewer")
def item(name: str, feature_id: int) -> Response:
    found = _collection(name).features(current_caller(), FeatureQuery(1, id=feature_id)) or abort(404)
    path = f"/collections/{name}"
    links = [_link("self", f"{path}/items/{feature_id}", GEOJSON), _link("collection", path)]
    return _answer(from_json(found[feature_id]) | {"links": links}, GEOJSON)


def _is_qgis_learning_types() -> bool:
    """QGIS types its fields from this one request, and then discards the features.

    A number that is null in all ten would become text. And it sends a filter on any field typed as a date as
    `datetime`, without the field's name. Given dates as text, it filters by itself, and rightly.
    """
    asked = {name: value for name, value in request.args.items() if name != "f"}
    return asked == {"limit": "10"} and "QGIS/" in request.user_agent.string


def _collection(name: str) -> Collection:
    return COLLECTIONS.get(name) or abort(404)


def _described(name: str) -> dict[str, Any]:
    chosen, path = _collection(name), f"/collections/{name}"
    box, days = chosen.extent(current_caller())
    extent: dict[str, Any] = {"spatial": {"bbox": [box or [-180, -90, 180, 90]], "crs": _CRS84}}
    if days:
        extent["temporal"] = {"interval": [[f"{days[0]}T00:00:00Z", f"{days[1]}T23:59:59Z"]]}
    return {
        "id": name,
        "title": chosen.title,
        "description": chosen.description,
        "itemType": "feature",
        "crs": [_CRS84],
        "extent": extent,
        "links": [
            _link("self", path),
            _link("items", f"{path}/items", GEOJSON),
            _link("describedby", f"{path}/schema", JSON_SCHEMA),
            _link("describedby", f"{path}/schema.xsd", XML),
            _link("describedBy", f"{path}/schema.xsd", XML),  # as older GDAL spells it
        ],
    }


def _root() -> str:
    return f"{request.url_root}ogc"


def _link(relation: str, path: str, media_type: str = JSON) -> dict[str, str]:
    return {"rel": relation, "href": _root() + path, "type": media_type}


def _answer(document: dict[str, Any], media_type: str = JSON) -> Response:
    return Response(to_json(document), content_type=media_type)  # several times as fast as `json`
