"""Plans as JSON, for `geohazard plan` and the API."""

from collections.abc import Sequence
from typing import Any

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.lists import feeds
from geohazard.features.register.services.lists.feeds import FeedPage, Window
from geohazard.features.remediation.model.plan_model import Choices, Details, PlanItem, Totals
from geohazard.features.remediation.services import plan_solving
from geohazard.features.remediation.store import plans


def solve_unsaved(
    caller: Caller, pipeline: str, budgets: Sequence[float], terms: dict[str, Any], time_limit_s: float
) -> dict[str, Any]:
    with caller.store.read() as connection:
        pipeline_id = pipelines.named(caller, connection, pipeline).id
    choices = Choices(terms=plan_solving.read_terms(terms | {"later_budgets": budgets[1:]}))
    return _figures(sum(budgets), *plan_solving.solve(caller, pipeline_id, budgets[0], choices, time_limit_s))


def plans_page(caller: Caller, pipeline: str | None, window: Window) -> FeedPage:
    caller.require("viewer")
    with caller.store.read() as connection:
        names = feeds.pipeline_names(caller, connection, pipeline)
        rows = plans.with_figures(connection, names, window.after_id, window.limit)
        items = [
            {
                "id": row.id,
                "pipeline": names[row.pipeline_id],
                "name": row.name,
                "state": "approved" if row.approved_at else "draft",
                "budget": row.total_budget,
                "author": row.author,
                "changed_at": row.changed_at.isoformat(),
                "approver": row.approver,
                "approved_at": row.approved_at and row.approved_at.isoformat(),
                "is_solved": details is not None,
            }
            | (_figures(row.total_budget, Totals.read(row.totals), Details.read(details)) if details else {})
            for row, details in rows
        ]
        return feeds.page_of(connection, window, [row.id for row, _ in rows], items)


def _figures(budget: float, totals: Totals, details: Details) -> dict[str, Any]:
    visits = set(details.worth_a_visit)
    return totals.model_dump(exclude={"is_optimal", "is_plain"}) | {
        "budget": budget,
        "risk_after": totals.risk_after,
        "optimal": totals.is_optimal,
        "years": [
            {"year": at, **year._asdict(), "starts_on": str(year.starts_on), "ends_on": str(year.ends_on)}
            for at, year in enumerate(totals.years, 1)
        ],
        "items": [_item(item) | {"worth_a_visit": item.site.id in visits} for item in details.items],
        "monitoring": list(map(_item, details.watched)),
        "unfunded": [item.site.code for item in details.unfunded],
        "missed_deadlines": [
            {
                "code": each.site.code,
                "deadline": each.site.deadline and str(each.site.deadline),
                "has_passed": each.has_passed,
                "year": each.year,
                "more_money": each.more_money,
                "planned_year": each.planned_year,
            }
            for each in details.missed
        ],
        "apart": [{"code": s.code, "grade": s.before.grade, "reason": reason} for s, reason in details.apart],
        "warnings": plan_solving.warnings_of(totals, details),
    }


def _item(item: PlanItem) -> dict[str, Any]:
    return {
        "code": item.site.code,
        "measure": item.offer.label.pick("en"),
        "option": item.offer.key,
        "year": item.year,
        "cost": item.cost,
        "grade_before": item.site.before.grade,
        "grade_after": item.offer.after.grade,
        "provisional": item.site.provisional,
        "why": item.why,
        "deadline": item.site.deadline and str(item.site.deadline),
    }
