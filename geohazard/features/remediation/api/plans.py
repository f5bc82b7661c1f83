"""`/api/v1/plans` and `/api/v1/acceptances`."""

from typing import Any

from flask_openapi import APIBlueprint, Tag
from pydantic import Field

from geohazard.features.register.api.paging import Paged, PagedQuery, page_reply, window_of
from geohazard.features.register.services.lists.feeds import FeedPage
from geohazard.features.remediation.services import plan_documents, work_exchange
from geohazard.web.access import allow, current_caller

blueprint = APIBlueprint("plans_api", __name__, url_prefix="/api/v1", abp_tags=[Tag(name="Work")])
_MAX_PLANS_PER_PAGE = 20  # each holds all of its lines


class PlanPage(Paged):
    items: list[dict[str, Any]] = Field(
        description="`id`, `pipeline`, `name`, `state`, `approver`, and once solved all that `geohazard plan` gives."
    )


class AcceptancePage(Paged):
    items: list[dict[str, Any]] = Field(
        description="`pipeline`, `code`, `grade`, `reason`, `author`, `confirmer`, `expires_on`, `holds`, `ending`."
    )


@blueprint.get("/plans", responses={200: PlanPage})
@allow("viewer")
def list_plans(query: PagedQuery) -> dict[str, Any]:
    """Drafts and approved plans, oldest first, 20 a page at most."""
    window = window_of(min(query.limit, _MAX_PLANS_PER_PAGE), query.cursor)
    return _reply(plan_documents.plans_page(current_caller(), query.pipeline, window), query)


@blueprint.get("/acceptances", responses={200: AcceptancePage})
@allow("viewer")
def list_acceptances(query: PagedQuery) -> dict[str, Any]:
    """Risks that are or were accepted, oldest first."""
    window = window_of(query.limit, query.cursor)
    return _reply(work_exchange.acceptances_page(current_caller(), query.pipeline, window), query)


def _reply(page: FeedPage, query: PagedQuery) -> dict[str, Any]:
    reply = page_reply(page, query.cursor, PagedQuery.model_fields)
    del reply["next_since"]
    return reply
