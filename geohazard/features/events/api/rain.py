"""`/api/v1/rain`."""

import datetime
from typing import Any, Self

from flask_openapi import APIBlueprint, Tag
from pydantic import BaseModel, ConfigDict, Field, model_validator

from geohazard.common.text import MAX_NAME_LENGTH, optional_text
from geohazard.features.events.files.rain import amount_in_mm
from geohazard.features.events.model.rain import MM_PER_UNIT, Reading, Unit
from geohazard.features.events.services.rain_import import RainImport, store_readings
from geohazard.refusal import Problem, Refusal
from geohazard.web.access import allow, current_caller

blueprint = APIBlueprint("rain_api", __name__, url_prefix="/api/v1", abp_tags=[Tag(name="Rain")])


class DailyRain(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    date: datetime.date
    precipitation: float | None = Field(strict=True, description="Null, or a mark such as -9999, is missing.")
    station: str | None = None
    lon: float | None = Field(None, ge=-180, le=180)
    lat: float | None = Field(None, ge=-90, le=90)

    @model_validator(mode="after")
    def _has_a_whole_position(self) -> Self:
        if (self.lon is None) != (self.lat is None):
            raise ValueError("give both lon and lat, or neither")
        return self


class RainReport(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    pipeline: str
    unit: Unit
    daily_mm: float | None = Field(None, description="Sets the threshold of these gauges.")
    lhasa: bool = Field(False, description="Sets their threshold to the LHASA index's 95th percentile.")
    readings: list[DailyRain] = Field(min_length=1, max_length=20_000)


class RainCounts(BaseModel):
    added: int
    updated: int
    unchanged: int
    outside: int
    rejected: int
    problems: list[dict[str, Any]]
    warnings: list[str]


@blueprint.post("/rain", responses={200: RainCounts})
@allow("planner")
def post_rain(body: RainReport) -> dict[str, Any]:
    """Store daily rain, all or nothing. It is safe to repeat, and a day sent again is a correction.

    A problem's `row` counts the readings from 1.
    """
    readings = [_reading(row, sent, body.unit) for row, sent in enumerate(body.readings, 1)]
    request = RainImport(body.pipeline, daily_mm=body.daily_mm, lhasa=body.lhasa)
    return store_readings(current_caller(), readings, request, "API").as_json()


def _reading(row: int, sent: DailyRain, unit: Unit) -> Reading:
    station = optional_text("station", sent.station, MAX_NAME_LENGTH)
    try:
        mm = None if sent.precipitation is None else amount_in_mm(sent.precipitation, MM_PER_UNIT[unit])
    except Refusal as refusal:
        problem = Problem(refusal.message, row, "precipitation")
        raise Refusal(problem.describe(), [problem]) from None
    return Reading(row, station, sent.date, mm, sent.lon, sent.lat)
