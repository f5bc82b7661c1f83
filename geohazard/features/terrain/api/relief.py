"""`/api/v1/relief`: the tiles that a phone needs for a stretch, and how large they are."""

from typing import Any

from flask_openapi import APIBlueprint, Tag
from pydantic import BaseModel, Field, FiniteFloat

from geohazard.features.terrain.services.ground import open_ground
from geohazard.features.terrain.services.offline_relief import relief_of_stretch
from geohazard.web.access import allow, current_caller
from geohazard.web.handling.errors import RefusalDocument

blueprint = APIBlueprint("relief_api", __name__, url_prefix="/api/v1", abp_tags=[Tag(name="Field")])


class ReliefQuery(BaseModel):
    pipeline: int = Field(description="Its id.")
    from_km: FiniteFloat | None = Field(None, alias="from", description="In km. Default: the start.")
    to_km: FiniteFloat | None = Field(None, alias="to", description="In km. Default: the end.")


class Relief(BaseModel):
    tiles: list[list[int]] = Field(description="Zoom, x and y, for /terrain/PIPELINE/relief/ZOOM/X/Y.")
    size_bytes: int = Field(description="Estimated from a few of them.")


@blueprint.get("/relief", responses={200: Relief, 404: RefusalDocument})
@allow("viewer")
def get_relief(query: ReliefQuery) -> dict[str, Any]:
    """The shaded relief within 500 m of a stretch. A longer stretch gets coarser tiles."""
    with open_ground(current_caller(), query.pipeline) as ground:
        tiles, size_bytes = relief_of_stretch(ground, query.from_km, query.to_km)
    return Relief(tiles=tiles, size_bytes=size_bytes).model_dump()
