"""An inspection as a form, a phone or a program sends it."""

import re
from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictFloat,
    StrictStr,
    StringConstraints,
    field_validator,
)

from geohazard.common.text import MAX_NAME_LENGTH, check_storable
from geohazard.features.rules.model.answers import MAX_ANSWERS
from geohazard.features.rules.model.records import MAX_CODE_LENGTH
from geohazard.features.rules.model.standard import VisitKind

MAX_NOTE_LENGTH = 20_000
_MAX_PHOTOS = 200


def _calendar_day(value: object) -> object:
    # A timestamp would need a time zone to become a day.
    if type(value) is date or (isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)):
        return value
    raise ValueError("must be a date, written YYYY-MM-DD")


def _few_enough(answers: object) -> object:
    # Before each is checked, which `max_length` would do first.
    if isinstance(answers, dict) and len(answers) > MAX_ANSWERS:
        raise ValueError(f"give at most {MAX_ANSWERS} answers")
    return answers


def _near_our_time(moment: datetime) -> datetime:
    if not 1900 <= moment.year <= 2200:
        raise ValueError("the year must be from 1900 to 2200")
    return moment


Line = Annotated[str, StringConstraints(strip_whitespace=True), AfterValidator(check_storable)]
Sha256 = Annotated[str, StringConstraints(pattern="^[0-9a-fA-F]{64}$", to_lower=True)]


class Submission(BaseModel):
    # An unknown key is refused: a misspelt `answers` would otherwise be lost without a word.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    pipeline: Line = Field(min_length=1, max_length=MAX_NAME_LENGTH)
    pipeline_id: int | None = Field(
        None, ge=1, lt=2**63, description="Decides in place of the name, which may have changed."
    )
    code: Line = Field(min_length=1, max_length=MAX_CODE_LENGTH)
    inspected_on: Annotated[date, BeforeValidator(_calendar_day)] = Field(
        description="The calendar day on site."
    )
    answers: dict[Line, Annotated[StrictStr, AfterValidator(check_storable)] | StrictFloat | None] = Field(
        description='The whole set. Null or absent is "cannot tell"; {} is a visit that leaves the score alone.'
    )
    kind: Line | None = Field(
        None, description="Needed for a new point. It also settles an unclassified one."
    )
    name: Line | None = Field(None, max_length=MAX_NAME_LENGTH, description="For a new point.")
    lon: StrictFloat | None = Field(None, ge=-180, le=180, description="For a new point, in WGS 84.")
    lat: StrictFloat | None = Field(None, ge=-90, le=90)
    accuracy_m: StrictFloat | None = Field(None, ge=0, description="Of lon and lat, as the GPS gave it.")
    note: Line | None = Field(None, max_length=MAX_NOTE_LENGTH)
    photos: list[Sha256] = Field([], max_length=_MAX_PHOTOS, description="SHA-256 of each file, in hex.")
    catalogue_version: int | None = Field(None, ge=1, lt=2**31, description="The one that was answered.")
    observed_at: Annotated[AwareDatetime, AfterValidator(_near_our_time)] | None = None
    event: int | None = Field(None, ge=1, lt=2**63, description="The event that the visit answers.")
    visit_kind: VisitKind | None = Field(
        None,
        description="The standard says which kind each grade needs. Left out, it counts as an inspection.",
    )
    span_m: StrictFloat | None = Field(
        None,
        ge=0,
        le=2000,
        description="The longest free span of the pipe, as measured. 0 where it is supported.",
    )
    expert_grade: Literal["high", "relatively_high", "moderate", "relatively_low", "low"] | None = Field(
        None, description="An engineer's own grade, for validation. It changes no grade."
    )

    _limit_answers = field_validator("answers", mode="before")(_few_enough)

    def content(self) -> dict[str, Any]:
        """The same for every retry, however its JSON was laid out."""
        content = self.model_dump(mode="json", exclude_defaults=True)
        content["answers"] = {key: value for key, value in self.answers.items() if value is not None}
        return content
