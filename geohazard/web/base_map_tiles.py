"""The tiles of the operator's own MBTiles file."""

from flask import Blueprint, Response, abort

from geohazard.files import mbtiles
from geohazard.web.access import allow
from geohazard.web.site import current_site

blueprint = Blueprint("base_map", __name__)


@blueprint.get("/base-map/<int:zoom>/<int:x>/<int:y>")
@allow("viewer")
def base_map_tile(zoom: int, x: int, y: int) -> Response:
    path = next((layer.file for layer in current_site().base_maps if layer.file), None)
    if path is None:
        abort(404)
    kept = {"Cache-Control": "private, max-age=86400"}
    if tile := mbtiles.tile(path, zoom, x, y):
        return Response(tile.content, mimetype=tile.media_type, headers=kept)
    return Response(status=204, headers=kept)  # most of the world is outside a pipeline's corridor
