"""What the field app downloads."""

from datetime import date, datetime
from typing import Any, Literal

from pydantic import BaseModel, Field, JsonValue

from geohazard.common.stationing import METRIC, Stationing
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.standard import Standard


class Span(BaseModel):
    """Both ends are included. Null ends are the whole pipeline."""

    from_km: float | None
    to_km: float | None


class FieldPipeline(BaseModel):
    id: int
    name: str
    has_route: bool
    from_km: float | None = Field(description="Null when neither a route nor a point has a chainage.")
    to_km: float | None
    points: int
    assigned: list[Span] = Field(description="My stretches.")
    stationing: Stationing = METRIC


class FieldStation(BaseModel):
    name: str
    lon: float
    lat: float
    chainage_km: float | None


class FieldPoint(BaseModel):
    id: int
    code: str
    name: str | None
    kind: str
    kind_wording: str | None
    lon: float
    lat: float
    chainage_km: float | None
    offset_m: float | None
    grade: str
    raised_by: list[dict[str, Any]] = Field(description="As `/api/v1/points` gives it.")
    lowered_by: dict[str, Any] | None
    provisional: bool
    p_r: float | None
    e: float | None
    inspected_on: date | None = Field(description="The last accepted visit.")
    next_due: date = Field(description="9999-12-31 unless the point is active.")
    pending: bool = Field(description="An inspection waits for review.")
    pending_grade: str | None
    assigned: bool = Field(description="It lies in one of my stretches.")
    answers: dict[str, str | float] = Field(
        description="The last that suit its kind, accepted or my own pending, less any that the catalogue has lost."
    )
    answered_on: date | None
    answers_pending: bool = Field(description="Those answers wait for review, so `grade` is not theirs.")
    visited_on: date | None = Field(description="The last visit that was not returned, accepted or not.")
    note: str | None = Field(description="Of the last such visit that has one.")
    photos: list[str] = Field(description="SHA-256 of each file of the last such visit that has any.")
    additions: dict[str, JsonValue] = Field(description="What other features add to this point, by key.")
    mark: str = Field(description="It changes whenever the point does, or its risk.")


class Stretch(BaseModel):
    pipeline_id: int
    pipeline: str
    from_km: float | None = Field(description="As asked for.")
    to_km: float | None
    downloaded_at: datetime
    route: list[tuple[float, float, float]] = Field(
        description="Lon, lat and calibrated chainage in km, true to about a metre. It runs on 2 km past each "
        "end, and its longitudes run on past 180°. Empty for a pipeline without a route."
    )
    stationing: Stationing = Field(METRIC, description="How the posts count. Every km here is as stored.")
    stations: list[FieldStation]
    points: list[FieldPoint] = Field(description="Worst first.")
    prefill: dict[str, str | float] = Field(description="The answers that follow from the pipe's records.")
    catalogue_version: int
    catalogue: Catalogue
    standard_version: int
    standard: Standard
    additions: dict[str, JsonValue] = Field(
        {}, description="What other features add, each under its own key."
    )
    digest: str = Field("", description="It changes whenever anything but `downloaded_at` does.")


class StretchChanges(BaseModel):
    digest: str = Field(description="Of the stretch with these changes.")
    gone: list[str] = Field(description="The marks of points that have changed or left. Drop those first.")
    points: list[tuple[int, FieldPoint]] = Field(description="Then insert each in turn at its place, from 0.")


class Refresh(BaseModel):
    downloaded_at: datetime
    stretch: Stretch | None = Field(None, description="In place of `changes`, if more than points changed.")
    changes: StretchChanges | None = None


class Outcome(BaseModel):
    uuid: str
    point_id: int
    pipeline_id: int
    pipeline: str
    code: str
    kind: str
    inspected_on: date | None
    received_at: datetime
    status: Literal["pending", "accepted", "returned", "voided"]
    grade: str
    reviewer: str | None
    reviewed_at: datetime | None
    review_note: str | None


class CalledOutPoint(BaseModel):
    id: int
    assigned: bool = Field(description="It is mine to visit.")


class FieldCallOut(BaseModel):
    id: int = Field(description="A visit names it as its `event`.")
    cause: str
    name: str | None
    first_day: date
    last_day: date
    ended_at: datetime | None = Field(description="Null when only the days are known.")
    extended_at: datetime | None = Field(description="A visit made before this no longer answers it by name.")
    deadline: datetime
    points: list[CalledOutPoint] = Field(
        description="Those that still wait for a visit, worst first. Empty if its mark was sent as `held`."
    )
    mark: str = Field("", description="It changes whenever the call-out does.")
