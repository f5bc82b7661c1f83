"""Solving a plan from the register as it stands. Nothing here is stored."""

from collections.abc import Mapping
from typing import Any

from geohazard.common import clock
from geohazard.common.money import money_in
from geohazard.common.ranges import check_range
from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.remediation.model.plan_model import (
    MAX_YEARS,
    Choices,
    Details,
    Terms,
    Totals,
)
from geohazard.features.remediation.model.plan_solver import make_plan, stopped_early
from geohazard.features.remediation.services.plan_problem import problem_of as problem_of
from geohazard.features.remediation.store import plans
from geohazard.features.rules.model.standard import UNASSESSED
from geohazard.files.numerals import parse_money
from geohazard.methods._money import LARGEST_AMOUNT
from geohazard.refusal import Refusal, msg

MAX_SOLVE_S = 300.0
_RANGES = {
    "inflation_pct": (-20, 100),
    "mobilisation_cost": (0, 10**12),
    "neighbours_km": (0, 1000),
    "least_benefit": (0, 10**9),
}
_MAX_YEARS_AWAY = 10


def parse_budget(text: str) -> float:
    try:
        return parse_money(required_text("budget", text, 100))
    except Refusal as refusal:
        raise Refusal.at("budget", refusal.cause) from None


def check_budget(budget: float, field: str = "budget") -> None:
    if not 0 <= budget <= LARGEST_AMOUNT:
        raise Refusal.at(field, msg("must be from %(low)s to %(high)s", low=0, high="1e15"))


def read_terms(given: Mapping[str, Any]) -> Terms:
    """What is None keeps its default."""
    given = {name: value for name, value in given.items() if value is not None}
    for name, (low, high) in _RANGES.items():
        if not low <= given.get(name, 0) <= high:
            raise Refusal.at(name, msg("must be from %(low)s to %(high)s", low=low, high=f"{high:,}"))
    terms = Terms.read(given)
    if len(terms.later_budgets) >= MAX_YEARS:
        raise Refusal(msg("a plan has from 1 to %(most)s years, each with a budget", most=MAX_YEARS))
    for year, budget in enumerate(terms.later_budgets, 2):
        check_budget(budget, f"budget_{year}")
    first, last = clock.today().year - _MAX_YEARS_AWAY, clock.today().year + _MAX_YEARS_AWAY
    check_range("starts_on", terms.starts_on and terms.starts_on.year, first, last)
    return terms


def solve(
    caller: Caller, pipeline_id: int, budget: float, choices: Choices, time_limit_s: float
) -> tuple[Totals, Details]:
    caller.require("planner")
    check_budget(budget)
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        problem = problem_of(caller, connection, pipeline_id, plans.assessed_ids(connection, pipeline_id))
        left_out = plans.count_unassessed(connection, pipeline_id)
    totals, details = make_plan(problem, budget, choices, time_limit_s)
    grades = {
        "grades_before": totals.grades_before | {UNASSESSED: left_out},
        "grades_after": totals.grades_after | {UNASSESSED: left_out + totals.grades_after.get(UNASSESSED, 0)},
    }
    return totals.model_copy(update=grades), details


def warnings_of(totals: Totals, details: Details) -> list[str]:
    provisional = sum(item.site.provisional for item in details.items)
    examples = sum(item.offer.is_example_cost for item in details.items)
    left_high = sum(
        site.before.grade == "high" and reason in ("no_measure", "no_cure") for site, reason in details.apart
    )
    warnings: list[str] = [] if totals.is_close_enough else [stopped_early(totals.gap)]
    if totals.shortfall and not totals.is_plain:
        amount = money_in(totals.currency, totals.shortfall)
        warnings.append(msg("meeting every deadline needs %(amount)s more", amount=amount))
    elif totals.shortfall:
        warnings.append(
            msg(
                "the budget is %(amount)s short of treating every high point, so only those and any pinned "
                "points were planned",
                amount=money_in(totals.currency, totals.shortfall),
            )
        )
    if unassessed := totals.grades_before.get(UNASSESSED):
        warnings.append(
            msg(
                "unassessed points left out of the plan: %(count)s; any of them may be high, so inspect them",
                count=unassessed,
            )
        )
    if passed := sum(each.has_passed for each in details.missed):
        warnings.append(msg("deadlines that pass before the plan starts: %(count)s", count=passed))
    if totals.below_least_benefit and (unspent := sum(year.budget - year.cost for year in totals.years)) > 0:
        warnings.append(
            msg(
                "%(amount)s stays unspent; points with measures below the least benefit: %(count)s",
                amount=money_in(totals.currency, unspent),
                count=totals.below_least_benefit,
            )
        )
    if totals.priced_otherwise:
        warnings.append(
            msg(
                "points with measures that were left out for being priced in another currency: %(count)s; "
                "convert the costs under Measures",
                count=totals.priced_otherwise,
            )
        )
    if left_high:
        warnings.append(msg("high points that no measure helps: %(count)s", count=left_high))
    if provisional:
        warnings.append(
            msg(
                "provisional points in the plan: %(count)s; a visit may be cheaper than works",
                count=provisional,
            )
        )
    if examples:
        warnings.append(msg("costs in the plan that are examples, not quotes: %(count)s", count=examples))
    return warnings
