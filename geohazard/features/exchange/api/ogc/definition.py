"""The service's definition. It is apart from the API's own, since the standard asks for OpenAPI 3.0."""

from importlib.metadata import version
from typing import Any

from geohazard.features.exchange.api.ogc.collections import COLLECTIONS
from geohazard.features.exchange.api.ogc.parameters import FORMATS, MAX_PER_PAGE, USUAL_LIMIT

JSON = "application/json"
GEOJSON = "application/geo+json"
JSON_SCHEMA = "application/schema+json"
XML = "application/xml"
OPENAPI = "application/vnd.oai.openapi+json;version=3.0"

_Document = dict[str, Any]
_TEXT = {"type": "string"}
_REFUSALS = {
    "400": "A parameter is unknown or unusable.",
    "401": "There is no valid token.",
    "404": "There is no such thing.",
    "500": "The server failed.",
    "503": "The store is busy or out of reach.",
}


def _query(name: str, description: str, schema: _Document) -> _Document:
    form = {"in": "query", "required": False, "style": "form", "explode": False}
    return {"name": name, "description": description, "schema": schema} | form


_ITEMS = (
    _query(
        "limit",
        "The most features in a page. A larger number is read as the maximum.",
        {"type": "integer", "minimum": 1, "maximum": MAX_PER_PAGE, "default": USUAL_LIMIT},
    ),
    _query("after", "The id that the page follows, as in a `next` link.", {"type": "integer", "minimum": 0}),
    _query(
        "bbox",
        "Four numbers in CRS84, or six with heights. West exceeds east across 180°.",
        {"type": "array", "minItems": 4, "maxItems": 6, "items": {"type": "number"}},
    ),
    _query("datetime", "A time or an interval of inspection. Undated features always match.", _TEXT),
)
_FEATURE_ID = {"name": "featureId", "in": "path", "required": True, "schema": _TEXT}


def _get(operation: str, summary: str, media_type: str, *parameters: _Document) -> _Document:
    def response(description: str, of_type: str) -> _Document:
        return {"description": description, "content": {of_type: {"schema": {"type": "object"}}}}

    refusals = {status: response(cause, JSON) for status, cause in _REFUSALS.items()}
    return {
        "get": {
            "operationId": operation,
            "summary": summary,
            "parameters": [*parameters, _query("f", "The format.", _TEXT | {"enum": FORMATS})],
            "responses": {"200": response(summary, media_type)} | refusals,
        }
    }


def definition(root: str) -> _Document:
    paths = {
        "/": _get("landing", "The landing page", JSON),
        "/api": _get("definition", "This definition", OPENAPI),
        "/conformance": _get("conformance", "The conformance classes", JSON),
        "/collections": _get("collections", "The collections", JSON),
    }
    for name, collection in COLLECTIONS.items():
        path = f"/collections/{name}"
        filters = (_query(each, f"Only features with this {each}.", _TEXT) for each in collection.filters)
        paths[path] = _get(name, collection.title, JSON)
        paths[f"{path}/schema"] = _get(f"{name}_schema", "The types of the properties", JSON_SCHEMA)
        paths[f"{path}/schema.xsd"] = _get(f"{name}_xsd", "The same, as XML Schema", XML)
        paths[f"{path}/items"] = _get(f"{name}_items", "Features by id", GEOJSON, *_ITEMS, *filters)
        paths[f"{path}/items/{{featureId}}"] = _get(f"{name}_item", "One feature", GEOJSON, _FEATURE_ID)
    schemes = {scheme: {"type": "http", "scheme": scheme} for scheme in ("bearer", "basic")}
    return {
        "openapi": "3.0.3",
        "info": {"title": "Geohazard features", "version": version("geohazard")},
        "servers": [{"url": root}],
        "paths": paths,
        # QGIS looks for the size of a page here alone.
        "components": {"securitySchemes": schemes, "parameters": {"limit": _ITEMS[0]}},
        "security": [{scheme: []} for scheme in schemes],
    }
