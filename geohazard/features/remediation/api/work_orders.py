"""`/api/v1/work-orders`."""

from datetime import date, datetime
from typing import Any, Literal

from flask_openapi import APIBlueprint, Tag
from pydantic import BaseModel, ConfigDict, Field

from geohazard.common.text import MAX_NAME_LENGTH, optional_text
from geohazard.features.register.api.paging import ChangesQuery, PagedChanges, page_reply, window_of
from geohazard.features.remediation.services import work_exchange
from geohazard.store.columns import MAX_ID
from geohazard.web.access import allow, current_caller
from geohazard.web.handling.errors import RefusalDocument

blueprint = APIBlueprint("work_api", __name__, url_prefix="/api/v1", abp_tags=[Tag(name="Work")])

State = Literal["proposed", "approved", "in_progress", "done", "verified", "cancelled"]


class OrderPath(BaseModel):
    order_id: int


class OrdersQuery(ChangesQuery):
    state: State | None = None
    external_id: str | None = None
    plan_id: int | None = Field(None, ge=0, le=MAX_ID)


class _Details(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    external_id: str | None = Field(None, description="Your own number for it, unique within the pipeline.")
    owner: str | None = None
    deadline: date | None = None
    planned_cost: float | None = None
    description: str | None = None


class NewOrder(_Details):
    pipeline: str
    code: str = Field(description="The point's.", max_length=MAX_NAME_LENGTH, pattern=r"^[^\x00]*$")
    option: str | None = Field(None, description="A measure's key, such as `rockfall.nets`.")
    title: str | None = Field(None, description="For other work, which has no forecast.")


class OrderEdit(_Details):
    version: int = Field(description="The order's version when you read it.")
    state: State | None = Field(None, description="One step on. Only an inspection makes it `verified`.")
    on: date | None = Field(None, description="The day that work started or finished; today by default.")
    actual_cost: float | None = Field(None, description="Needed for `done`.")
    note: str | None = Field(None, description="Needed to cancel or reopen.")


class Order(_Details):
    id: int
    version: int
    pipeline: str
    point_id: int
    code: str
    lon: float
    lat: float
    chainage_km: float | None
    plan_id: int | None
    option: str | None
    title: str
    title_zh: str
    is_monitoring: bool
    state: State
    is_late: bool
    actual_cost: float | None
    currency: str
    grade_before: str
    grade_forecast: str | None
    opened_by: str
    opened_at: datetime
    started_on: date | None
    done_on: date | None


class OrderPage(PagedChanges):
    items: list[Order]


@blueprint.get("/work-orders", responses={200: OrderPage})
@allow("viewer")
def list_orders(query: OrdersQuery) -> dict[str, Any]:
    """The work orders, oldest first."""
    optional_text("external_id", query.external_id, MAX_NAME_LENGTH)
    equal = query.model_dump(include={"state", "external_id", "plan_id"}, exclude_none=True)
    window = window_of(query.limit, query.cursor, query.updated_since)
    page = work_exchange.orders_page(current_caller(), query.pipeline, equal, window)
    return page_reply(page, query.cursor, OrdersQuery.model_fields)


@blueprint.post("/work-orders", responses={201: Order, 200: Order, 409: RefusalDocument})
@allow("inspector")
def add_order(body: NewOrder) -> tuple[dict[str, Any], int]:
    """Propose work. 200 when the same `external_id` and content are sent again, 409 for other content."""
    order_id, is_new = work_exchange.create(current_caller(), body.model_dump())
    return work_exchange.one_order(current_caller(), order_id), 201 if is_new else 200


@blueprint.get("/work-orders/<int:order_id>", responses={200: Order, 404: RefusalDocument})
@allow("viewer")
def get_order(path: OrderPath) -> dict[str, Any]:
    """One work order."""
    return work_exchange.one_order(current_caller(), path.order_id)


@blueprint.patch("/work-orders/<int:order_id>", responses={200: Order, 409: RefusalDocument})
@allow("inspector")
def edit_order(path: OrderPath, body: OrderEdit) -> dict[str, Any]:
    """Change the fields that are sent. A stale `version` is 409, unless the order already is as asked."""
    sent = body.model_dump(exclude_unset=True, exclude={"version"})
    work_exchange.update(current_caller(), path.order_id, body.version, sent)
    return work_exchange.one_order(current_caller(), path.order_id)
