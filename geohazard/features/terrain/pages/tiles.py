"""The ground for maps: tiles, the profile along the route, and the map's panel."""

import hashlib
from typing import Any

import numpy as np
from flask import Blueprint, Response, request
from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.terrain.model.looks import OVERLAYS
from geohazard.features.terrain.services import pictures, profiles
from geohazard.features.terrain.services.ground import open_ground
from geohazard.features.terrain.store import surveys
from geohazard.web.access import allow, current_caller

blueprint = Blueprint("terrain_tiles", __name__)
_PROFILE_STEPS = 1200


@blueprint.get(
    f"/terrain/<int:pipeline_id>/<any({', '.join(pictures.LAYERS)}):layer>/<int:zoom>/<int:x>/<int:y>"
)
@allow("viewer")
def tile(pipeline_id: int, layer: str, zoom: int, x: int, y: int) -> Response:
    """A browser asks again each time, so a removed survey or permission shows at once; drawing is what it saves."""
    with open_ground(current_caller(), pipeline_id) as ground:
        version = hashlib.sha256(repr([survey.row.files for survey in ground.surveys]).encode()).hexdigest()[
            :20
        ]
        if version in request.if_none_match:
            response = Response(status=304)
        else:
            content = pictures.tile(ground, layer, zoom, x, y)
            response = Response(content, 200 if content else 204, mimetype="image/png")
    response.set_etag(version)
    return response


@blueprint.get("/terrain/<int:pipeline_id>/profile")
@allow("viewer")
def profile(pipeline_id: int) -> dict[str, Any]:
    with open_ground(current_caller(), pipeline_id) as ground:
        if (route := ground.route) is None:
            return {"chainage_km": [], "height_m": []}
        km = np.linspace(route.start_km, route.end_km, _PROFILE_STEPS + 1)
        heights_m = profiles.heights_along(ground, km, route.length_km * 1000 / _PROFILE_STEPS / 8)
    shown = [None if np.isnan(each) else round(each, 1) for each in heights_m.tolist()]
    return {"chainage_km": km.round(4).tolist(), "height_m": shown}


def map_layers(caller: Caller, connection: Connection, _: None) -> dict[str, Any] | None:
    seen = pipelines.visible(caller, connection)
    rows = surveys.of_pipelines(connection, [pipeline.id for pipeline in seen])
    if not rows:
        return None
    bounds: dict[int, list[list[float]]] = {}
    for row in rows:
        bounds.setdefault(row.pipeline_id, []).append(row.facts["bounds"])
    has_change = any("change" in row.files for row in rows)
    return {
        "survey_bounds": bounds,
        "synthetic_ids": [pipeline.id for pipeline in seen if pipeline.synthetic],
        "overlays": {name: overlay for name, overlay in OVERLAYS.items() if name != "change" or has_change},
        "by_slope": any("susceptibility" not in row.files for row in rows),
    }
