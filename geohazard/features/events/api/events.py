"""`/api/v1/events`."""

import json
from datetime import date, datetime
from typing import Any, Literal

import numpy as np
import shapely
from flask_openapi import APIBlueprint, Tag
from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

from geohazard.features.events.model.events import Cause, EventSettings, Kind
from geohazard.features.events.model.reach import Area, ChainageRange, Circle, Reach
from geohazard.features.events.services import event_settings, event_steps, event_views
from geohazard.features.register.model.submission import Line
from geohazard.refusal import Refusal, msg
from geohazard.web.access import allow, current_caller
from geohazard.web.handling.errors import RefusalDocument

blueprint = APIBlueprint("events_api", __name__, url_prefix="/api/v1", abp_tags=[Tag(name="Events")])
_POINTS_PER_PAGE = 1000
_Day = date  # a field named `date` hides the type


class EventPath(BaseModel):
    event_id: int


class Paging(BaseModel):
    page: int = Field(1, ge=1, le=1_000_000)


class EventsQuery(Paging):
    pipeline: Line | None = None
    state: Literal["open", "closed", "history", "withdrawn"] | None = None


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class EventCircle(_Strict):
    lon: float
    lat: float
    radius_km: float


class EventStretch(_Strict):
    """Without ends, the whole pipeline."""

    from_km: float | None = None
    to_km: float | None = None


class Declaration(_Strict):
    """Give one of `circle`, `stretch` and `area`. With neither `first_day` nor `occurred_at`, it is now."""

    cause: Cause
    name: Line | None = None
    note: Line | None = None
    pipeline: Line | None = Field(None, description="Needed for a stretch. It limits a circle or an area.")
    first_day: date | None = None
    last_day: date | None = None
    occurred_at: AwareDatetime | None = Field(None, description="With the site's UTC offset.")
    circle: EventCircle | None = None
    stretch: EventStretch | None = None
    area: dict[str, Any] | None = Field(None, description="A GeoJSON Polygon or MultiPolygon.")


class Event(BaseModel):
    id: int
    kind: Kind
    source_id: str | None
    date: _Day
    last_day: _Day
    occurred_at: datetime | None
    cause: Cause
    name: str | None
    state: Literal["quiet", "open", "history", "closed", "withdrawn"]
    later_revisions: list[dict[str, Any]] = Field(description="What its source said after it was closed.")
    reach: dict[str, Any] | None
    details: dict[str, Any]
    deadline: datetime | None
    progress: dict[str, int] | None
    closed_at: datetime | None
    closing_note: str | None
    version: int


class EventList(BaseModel):
    events: list[Event]
    next_page: int | None


class EventPoint(BaseModel):
    id: int
    pipeline_id: int
    code: str
    grade: str | None
    grade_before: str
    state: Literal["waiting", "pending", "visited"]
    assignee: str | None
    inspection_uuid: str | None


class EventWithPoints(Event):
    points: list[EventPoint] = Field(description="Worst first, 1,000 a page.")
    next_page: int | None


@blueprint.get("/events", responses={200: EventList})
@allow("viewer")
def get_events(query: EventsQuery) -> dict[str, Any]:
    """The events that affect a point: open ones first, then the latest."""
    caller = current_caller()
    states = [query.state] if query.state else event_views.LISTED
    pipeline_id = event_views.pipeline_id_of(caller, query.pipeline)
    found, more = event_views.list_events(caller, pipeline_id, states, query.page)
    return {"events": [each.as_json() for each in found], "next_page": query.page + 1 if more else None}


@blueprint.get("/events/<int:event_id>", responses={200: EventWithPoints, 404: RefusalDocument})
@allow("viewer")
def get_event(path: EventPath, query: Paging) -> dict[str, Any]:
    """An event and its points."""
    return _with_points(path.event_id, query.page)


@blueprint.post("/events", responses={201: EventWithPoints})
@allow("planner")
def post_event(body: Declaration) -> tuple[dict[str, Any], int]:
    """Declare an event, and call its points out."""
    caller = current_caller()
    pipeline_id = event_views.pipeline_id_of(caller, body.pipeline)
    event_id = event_steps.declare_event(
        caller,
        body.cause,
        _reach(body, pipeline_id),
        body.first_day,
        last_day=body.last_day,
        occurred_at=body.occurred_at,
        name=body.name,
        note=body.note,
        pipeline_id=pipeline_id,
    )
    return _with_points(event_id, 1), 201


def _reach(body: Declaration, pipeline_id: int | None) -> Reach:
    if sum(given is not None for given in (body.circle, body.stretch, body.area)) != 1:
        raise Refusal.at("reach", msg("give one of circle, stretch and area"))
    if body.circle:
        return Circle(body.circle.lon, body.circle.lat, body.circle.radius_km)
    if body.stretch:
        if pipeline_id is None:
            raise Refusal.at("pipeline", msg("a stretch needs its pipeline"))
        return ChainageRange(pipeline_id, body.stretch.from_km, body.stretch.to_km)
    with np.errstate(over="ignore", invalid="ignore"):  # a number past a float's range gives no shape
        shape = shapely.from_geojson(json.dumps(body.area), on_invalid="ignore")
    return Area(b"" if shape is None else shape.wkb)


def _with_points(event_id: int, page: int) -> dict[str, Any]:
    caller = current_caller()
    found, more = event_views.list_points(caller, event_id, page=page, page_rows=_POINTS_PER_PAGE)
    return event_views.show_event(caller, event_id).summary.as_json() | {
        "points": [{name: getattr(point, name) for name in EventPoint.model_fields} for point in found],
        "next_page": page + 1 if more else None,
    }


@blueprint.get("/event-settings", responses={200: EventSettings})
@allow("viewer")
def get_event_settings() -> dict[str, Any]:
    """The figures that events go by."""
    return event_settings.show_settings(current_caller()).model_dump(mode="json")


@blueprint.patch("/event-settings", responses={200: EventSettings})
@allow("admin")
def patch_event_settings(body: EventSettings) -> dict[str, Any]:
    """Change those that are named."""
    changed = event_settings.change_settings(current_caller(), body.model_dump(exclude_unset=True))
    return changed.model_dump(mode="json")
