"""`/api/v1/readings` and `/api/v1/alarms`."""

from typing import Any, Self

from flask_openapi import APIBlueprint, Tag
from pydantic import BaseModel, ConfigDict, Field, model_validator

from geohazard.common.frozen_model import Storable
from geohazard.features.monitoring.services.alarms import list_open
from geohazard.features.monitoring.services.reading_import import SentReading, store_readings
from geohazard.web.access import allow, current_caller

blueprint = APIBlueprint("readings_api", __name__, url_prefix="/api/v1", abp_tags=[Tag(name="Monitoring")])


class Reading(BaseModel):
    model_config = ConfigDict(extra="forbid")

    point: Storable = Field(max_length=200)
    instrument: Storable = Field(max_length=200, description="A new name makes an instrument.")
    time: Storable = Field(max_length=60, description="Such as 2026-05-13T14:30+08:00.")
    unit: Storable = Field(max_length=30)
    value: float | None = Field(None, strict=True, description="Null, or a code such as -7999, is missing.")
    values: list[float] | None = Field(
        None,
        min_length=3,
        max_length=3,
        description="In place of `value`: east, north and up, or three gauges.",
    )
    type: Storable = Field("", max_length=30, description="Of a new instrument.")

    @model_validator(mode="after")
    def _has_one_reading(self) -> Self:
        if ("value" in self.model_fields_set) == (self.values is not None):
            raise ValueError("give either value or values")
        return self


class ReadingsReport(BaseModel):
    model_config = ConfigDict(extra="forbid")

    pipeline: str
    time_zone: Storable | None = Field(None, max_length=60, description="Of times without an offset.")
    readings: list[Reading] = Field(min_length=1, max_length=20_000)


class ReadingCounts(BaseModel):
    added: int
    updated: int
    unchanged: int
    outside: int
    rejected: int
    problems: list[dict[str, Any]]
    warnings: list[str]


class AlarmQuery(BaseModel):
    pipeline: str | None = None


class OpenAlarm(BaseModel):
    pipeline: str
    point: str
    instrument: str
    level: str
    cause: str
    reason: str
    raised_at: str
    forecast: dict[str, Any] | None
    acknowledged_by: str | None


class OpenAlarms(BaseModel):
    items: list[OpenAlarm]


@blueprint.post("/readings", responses={200: ReadingCounts})
@allow("inspector")
def post_readings(body: ReadingsReport) -> dict[str, Any]:
    """Store readings, all or none. It is safe to repeat, and another value for the same time is a correction.

    A problem's `row` counts the readings from 1.
    """
    sent = [
        SentReading(each.point, each.instrument, each.time, each.unit, each.values or [each.value], each.type)
        for each in body.readings
    ]
    return store_readings(current_caller(), body.pipeline, sent, body.time_zone).as_json()


@blueprint.get("/alarms", responses={200: OpenAlarms})
@allow("viewer")
def get_alarms(query: AlarmQuery) -> dict[str, Any]:
    """The open alarms, worst first: one for each instrument."""
    return {"items": list_open(current_caller(), query.pipeline)}
