"""`/api/v1/inspections`."""

from datetime import date, datetime
from typing import Any, Literal
from uuid import UUID

from flask_openapi import APIBlueprint, Tag
from pydantic import BaseModel, Field

from geohazard.common.text import MAX_NAME_LENGTH, optional_text
from geohazard.features.register.api.paging import ChangesQuery, PagedChanges, page_reply, window_of
from geohazard.features.register.model.submission import Submission
from geohazard.features.register.services.inspections.inspections import (
    review_inspection,
    show_inspection,
    submit_inspection,
)
from geohazard.features.register.services.lists import feeds
from geohazard.web.access import allow, current_caller
from geohazard.web.handling.errors import RefusalDocument

blueprint = APIBlueprint(
    "inspections_api", __name__, url_prefix="/api/v1", abp_tags=[Tag(name="Inspections")]
)


class InspectionPath(BaseModel):
    uuid: UUID = Field(description="Chosen by the sender, and kept for every retry.")


class Review(BaseModel):
    decision: Literal["accept", "return"]
    note: str | None = Field(None, description="Shown to the inspector.")


class Inspection(BaseModel):
    """What was stored, with the score that it had on arrival."""

    uuid: UUID
    point_id: int
    point_retired: bool
    pipeline_id: int
    pipeline: str
    code: str = Field(description="After a merge, that of the point which was kept.")
    kind: str
    lon: float | None
    lat: float | None
    accuracy_m: float | None
    inspected_on: date
    observed_at: datetime | None
    answers: dict[str, str | float]
    note: str | None
    photos: list[str]
    missing_photos: list[str]
    event: int | None
    author: str
    received_at: datetime
    status: Literal["pending", "accepted", "returned", "voided"]
    visit_kind: str | None
    void_reason: str | None
    reviewer: str | None
    review_note: str | None
    p_r: float | None
    p_r_min: float | None
    e: float | None
    grade: str = Field(description="No milder than a red flag that stood, and that its answers leave open.")
    provisional: bool
    catalogue_version: int
    standard_version: int


class ListedInspection(Inspection):
    id: int
    uuid: UUID | None = Field(description="An imported inspection has none.")  # type: ignore[assignment]
    inspected_on: date | None  # type: ignore[assignment]


class InspectionPage(PagedChanges):
    items: list[ListedInspection]


class InspectionsQuery(ChangesQuery):
    code: str | None = Field(None, description="A point's code.")


@blueprint.get("/inspections", responses={200: InspectionPage})
@allow("viewer")
def list_inspections(query: InspectionsQuery) -> dict[str, Any]:
    """Every inspection in order of arrival, whatever its status, imported ones included."""
    window = window_of(query.limit, query.cursor, query.updated_since)
    code = optional_text("code", query.code, MAX_NAME_LENGTH)
    page = feeds.inspections_page(current_caller(), query.pipeline, code, window)
    return page_reply(page, query.cursor, InspectionsQuery.model_fields)


@blueprint.put("/inspections/<uuid>", responses={201: Inspection, 200: Inspection, 409: RefusalDocument})
@allow("inspector")
def put_inspection(path: InspectionPath, body: Submission) -> tuple[dict[str, Any], int]:
    """Store an inspection, once.

    201 when it is stored, 200 when the same one is sent again, 409 when the UUID holds other content.
    """
    receipt = submit_inspection(current_caller(), path.uuid, body)
    return receipt.as_json(), 201 if receipt.is_new else 200


@blueprint.get("/inspections/<uuid>", responses={200: Inspection, 404: RefusalDocument})
@allow("viewer")
def get_inspection(path: InspectionPath) -> dict[str, Any]:
    """An inspection and the state of its review."""
    return show_inspection(current_caller(), path.uuid).as_json()


@blueprint.post("/inspections/<uuid>/review", responses={200: Inspection, 409: RefusalDocument})
@allow("planner")
def post_review(path: InspectionPath, body: Review) -> dict[str, Any]:
    """Accept a pending inspection, or return it to its inspector."""
    return review_inspection(current_caller(), path.uuid, body.decision, body.note).as_json()
