"""`/api/v1/points`."""

from datetime import date, datetime
from typing import Any
from urllib.parse import urlencode

from flask import request
from flask_openapi import APIBlueprint, Tag
from pydantic import BaseModel, Field

from geohazard.features.register.api.paging import (
    MAX_PER_PAGE,
    SINCE_HELP,
    PagedChanges,
    page_reply,
    unknown_parameters,
    window_of,
)
from geohazard.features.register.services.lists import feeds
from geohazard.features.register.services.lists.point_filter_parser import select_points
from geohazard.features.register.services.lists.ranking import rank_page
from geohazard.features.register.store.rows import PointStatus
from geohazard.web.access import allow, current_caller

# Filters of the ranking page, which serve here too.
_FURTHER_FILTERS = (
    *("probability", "consequence", "from", "to", "provisional", "pending", "inspector", "unassigned"),
    *("min_offset", "max_offset", "column", "value"),
)

blueprint = APIBlueprint("points_api", __name__, url_prefix="/api/v1", abp_tags=[Tag(name="Points")])


class PointsQuery(BaseModel):
    pipeline: str | None = Field(None, description="A pipeline's name.")
    kind: str | None = Field(None, description="One kind, or several with commas between.")
    grade: str | None = Field(None, description="One grade, or several with commas between.")
    bbox: str | None = Field(None, description="west,south,east,north in degrees of WGS 84.")
    q: str | None = Field(None, description="Text in the code or the name.")
    due: str | None = Field(None, description="Only points due on this day (YYYY-MM-DD) or earlier.")
    status: str | None = Field(None, description="candidate, active or screened_out, with commas between.")
    as_of: str | None = Field(None, description="As they stood on this day, by the dates of the inspections.")
    known_on: str | None = Field(None, description="Only from what had arrived by this day, under its rules.")
    updated_since: str | None = Field(None, description=SINCE_HELP)
    limit: int = Field(100, ge=1, description=f"A page holds {MAX_PER_PAGE} at most.")
    cursor: str | None = Field(None, description="As given in `next`.")


class Floor(BaseModel):
    """A cause may add keys of its own."""

    cause: str = Field(description="Such as `red_flag` or `override`.")
    grade: str
    key: str = Field(description="Tells apart the floors of one cause: a red flag's id, for example.")
    reason: str
    action: str
    reason_zh: str
    action_zh: str
    observed_on: date | None
    path: str | None = Field(description="Of the page that shows the evidence.")


class Point(BaseModel):
    id: int
    pipeline: str
    code: str
    name: str | None
    kind: str
    kind_wording: str | None = Field(description="What a file called a kind that it did not settle.")
    lon: float
    lat: float
    chainage_km: float | None
    offset_m: float | None
    inspected_on: date | None
    next_due: date = Field(description="9999-12-31 unless the point is active.")
    p_r: float | None = Field(description="The cautious end, where the point is provisional.")
    p_r_min: float | None
    e: float | None
    grade: str = Field(description="The matrix's grade, after overrides and floors.")
    matrix_grade: str
    raised_by: list[Floor] = Field(description="Each floor, worst first, even where the matrix reaches it.")
    lowered_by: Floor | None = Field(description="An override that stands in place of the matrix's grade.")
    mitigate_by: date | None
    status: PointStatus
    status_reason: str | None
    provisional: bool
    pending_grade: str | None = Field(description="The worst grade that a pending inspection would give.")
    attributes: dict[str, str]
    version: int | None = Field(
        None, description="This and the rest come with one point, or `updated_since`."
    )
    retired: bool = False
    retired_at: datetime | None = None
    merged_into: int | None = None


class PointPage(PagedChanges):
    items: list[Point]


@blueprint.get("/points", responses={200: PointPage})
@allow("viewer")
def list_points(query: PointsQuery) -> dict[str, Any]:
    """The points, worst first. With `updated_since`, those that changed or were retired, in order of id."""
    caller = current_caller()
    arguments = request.args.to_dict(flat=False)
    known = (*PointsQuery.model_fields, *_FURTHER_FILTERS)
    if query.updated_since:
        window = window_of(query.limit, query.cursor, query.updated_since)
        changed = feeds.changed_points(caller, select_points(caller, arguments), window)
        return page_reply(changed, query.cursor, known)
    page = rank_page(caller, select_points(caller, arguments), min(query.limit, MAX_PER_PAGE), query.cursor)
    following = urlencode(arguments | {"cursor": page.next_cursor}, doseq=True)
    return {
        "items": [point.as_json() for point in page.points],
        "next": page.next_cursor and f"{request.base_url}?{following}",
    } | ({"warnings": warnings} if (warnings := unknown_parameters(known)) else {})
