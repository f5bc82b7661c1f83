"""One point under `/api/v1/points`: adding, reading and correcting it."""

from typing import Any

from flask_openapi import APIBlueprint, Tag
from pydantic import BaseModel, ConfigDict, Field

from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.register.api.points import Point
from geohazard.features.register.services.lists import feeds
from geohazard.features.register.services.points import points
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.refusal import Conflict
from geohazard.web.access import allow, current_caller
from geohazard.web.handling.errors import RefusalDocument

blueprint = APIBlueprint("point_edits_api", __name__, url_prefix="/api/v1", abp_tags=[Tag(name="Points")])
_SAME_PLACE = 1e-7  # in degrees, or km of chainage


class PointPath(BaseModel):
    point_id: int


class _Described(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    name: str | None = None
    kind: str = UNCLASSIFIED
    lon: float | None = Field(None, ge=-180, le=180)
    lat: float | None = Field(None, ge=-90, le=90)
    chainage_km: float | None = Field(None, description="Places the point where `lon` and `lat` are absent.")

    @property
    def position(self) -> Position:
        return Position(self.lon, self.lat, self.chainage_km)

    def is_true_of(self, point: dict[str, Any]) -> bool:
        unheeded = {"version", "pipeline", "code", *(() if self.lon is None else ["chainage_km"])}
        for name, value in self.model_dump(exclude_unset=True, exclude=unheeded).items():
            if isinstance(value, float):
                if point[name] is None or abs(value - point[name]) > _SAME_PLACE:
                    return False
            elif name in ("name", "kind") and ((value or "").strip() or None) != point[name]:
                return False
        return True


class NewPoint(_Described):
    pipeline: str
    code: str | None = Field(None, description="Give one, so that a retry adds no second point.")


class PointEdit(_Described):
    version: int = Field(description="The point's version when you read it.")


@blueprint.post("/points", responses={201: Point, 200: Point, 409: RefusalDocument})
@allow("inspector")
def add_point(body: NewPoint) -> tuple[dict[str, Any], int]:
    """Add a point. 200 when the same one is sent again, 409 when its code is another point's."""
    caller = current_caller()
    pipeline_id, _ = feeds.point_with_code(caller, body.pipeline, None)
    try:
        point = points.add_point(caller, pipeline_id, body.position, body.kind, body.code, body.name)
    except Conflict:
        _, stored = feeds.point_with_code(caller, body.pipeline, body.code)
        if stored and not stored.retired_at and body.is_true_of(shown := feeds.one_point(caller, stored.id)):
            return shown, 200
        raise
    return feeds.one_point(caller, point.id), 201


@blueprint.get("/points/<int:point_id>", responses={200: Point, 404: RefusalDocument})
@allow("viewer")
def get_point(path: PointPath) -> dict[str, Any]:
    """A point, even a retired one, with the `version` that an edit needs."""
    return feeds.one_point(current_caller(), path.point_id)


@blueprint.patch("/points/<int:point_id>", responses={200: Point, 409: RefusalDocument})
@allow("planner")
def edit_point(path: PointPath, body: PointEdit) -> dict[str, Any]:
    """Correct the fields that are sent. A stale `version` is 409, unless the point already is as asked."""
    caller, sent = current_caller(), body.model_fields_set
    now = feeds.one_point(caller, path.point_id)
    if body.is_true_of(now):
        return now
    name, kind = body.name if "name" in sent else now["name"], body.kind if "kind" in sent else now["kind"]
    position = None if body.position == Position() else body.position
    points.correct_point(caller, path.point_id, body.version, name, kind, position)
    return feeds.one_point(caller, path.point_id)
