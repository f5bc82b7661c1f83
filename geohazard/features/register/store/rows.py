"""Rows of the register's tables, field for field. See tables.py for what the columns mean."""

from datetime import date, datetime
from typing import Any, Literal, NamedTuple

from geohazard.features.rules.model.records import Answers
from geohazard.features.rules.model.standard import GRADE_ORDER

Status = Literal["pending", "accepted", "returned", "voided"]
PointStatus = Literal["candidate", "active", "screened_out"]
POINT_STATUSES: tuple[PointStatus, ...] = ("candidate", "active", "screened_out")
FloorEntry = dict[str, Any]  # one entry of `raised_by`: see `Floor.entry`


class PointRow(NamedTuple):
    id: int
    pipeline_id: int
    code: str
    name: str | None
    kind: str
    kind_wording: str | None
    lon: float
    lat: float
    chainage_km: float | None
    offset_m: float | None
    placed_at_km: float | None
    visit_asked_on: date
    version: int
    retired_at: datetime | None
    attributes: dict[str, str]
    corrected_from: dict[str, list[Any]] | None
    outline_wkb: bytes | None
    status: PointStatus = "active"
    status_reason: str | None = None
    interval_months: int | None = None


class InspectionRow(NamedTuple):
    """The score is the one it had on arrival, under the versions named."""

    id: int
    point_id: int
    kind: str
    inspected_on: date | None
    status: Status
    author: str
    received_at: datetime
    catalogue_version: int
    standard_version: int
    p_r: float | None
    p_r_min: float | None
    e: float | None
    grade: str
    provisional: bool
    answers: Answers
    source_file: str | None = None
    uuid: str | None = None
    user_id: int | None = None
    note: str | None = None
    submission: dict[str, Any] | None = None
    reviewer: str | None = None
    reviewed_at: datetime | None = None
    review_note: str | None = None
    visit_kind: str | None = None
    voided_at: datetime | None = None
    voided_by: str | None = None
    void_reason: str | None = None
    expert_grade: str | None = None


def observed_at(inspection: InspectionRow) -> datetime | None:
    sent = (inspection.submission or {}).get("observed_at")
    return datetime.fromisoformat(sent) if sent else None


def made_at(inspection: InspectionRow) -> datetime:
    """Without a time of its own, the latest that it can have been. `inspections.made_at_of` says it in SQL."""
    return observed_at(inspection) or inspection.received_at


def recency(inspection: InspectionRow) -> tuple[date, datetime, int]:
    """By the day on site, the time and then arrival. One without a date never displaces one that has it."""
    return inspection.inspected_on or date.min, made_at(inspection), inspection.id


class ScoreRow(NamedTuple):
    point_id: int
    pipeline_id: int
    code: str
    kind: str
    lon: float
    lat: float
    chainage_km: float | None
    grade_rank: int
    minus_risk: float
    probability_rank: int | None
    consequence_rank: int | None
    p_r: float | None
    p_r_min: float | None
    e: float | None
    provisional: bool
    inspection_id: int | None
    inspected_on: date | None
    next_due: date | None
    high_since: date | None
    pending_rank: int | None
    catalogue_version: int
    standard_version: int
    matrix_rank: int
    status: PointStatus
    mitigate_by: date | None
    raised_by: list[FloorEntry] | None
    lowered_by: FloorEntry | None
    ended_highs: list[list[Any]] | None

    @property
    def grade(self) -> str:
        return GRADE_ORDER[self.grade_rank]

    @property
    def matrix_grade(self) -> str:
        return GRADE_ORDER[self.matrix_rank]
