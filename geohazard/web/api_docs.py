"""The API's description: `/api/openapi.json`, and Swagger's view of it at `/api/docs`."""

from pathlib import Path
from typing import Any, cast

import flask_openapi_swagger
from flask import Blueprint, current_app, render_template, request
from flask_openapi import OpenAPI

from geohazard.web.access import allow

blueprint = Blueprint(
    "api_docs",
    __name__,
    static_folder=Path(flask_openapi_swagger.__file__).parent / "templates" / "swagger",
    static_url_path="/static/swagger",
)


@blueprint.get("/api/openapi.json")
@allow("viewer")
def description() -> dict[str, Any]:
    return cast(OpenAPI, current_app).api_doc | {"servers": [{"url": request.script_root or "/"}]}


@blueprint.get("/api/docs")
@allow("viewer")
def page() -> str:
    return render_template("api_docs.html")
