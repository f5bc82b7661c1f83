"""`geohazard plan`."""

from collections.abc import Iterator
from typing import Any

import click

from geohazard.common.money import money_in
from geohazard.core.command_line.access import local_caller
from geohazard.core.command_line.output import reports_with

_LINE = "{:<16} {:<16} {:>14}  {}"


def _plan_table(plan: dict[str, Any]) -> Iterator[str]:
    if plan["items"]:
        yield _LINE.format("before", "after", "cost", "point and measure")
    years = plan["years"] if len(plan["years"]) > 1 else []
    for item in sorted(plan["items"], key=lambda item: item["year"]):
        what = f"{item['code']}  {item['measure']}" + (f"  (year {item['year']})" if years else "")
        yield _LINE.format(item["grade_before"], item["grade_after"], f"{item['cost']:,.15g}", what)
    for year in years:
        cost, budget = (money_in(plan["currency"], year[key]) for key in ("cost", "budget"))
        yield f"Year {year['year']}: {cost} of {budget}, leaving a risk of {year['risk_after']:,.1f}"
    for each in plan["missed_deadlines"]:
        needs = f"needs {money_in(plan['currency'], each['more_money'])} more in year {each['year']}"
        yield f"Deadline of {each['code']}, {each['deadline']}: {'has passed' if each['has_passed'] else needs}"
    yield f"Cost: {money_in(plan['currency'], plan['cost'])} of {money_in(plan['currency'], plan['budget'])}"
    yield f"Risk: from {plan['risk_before']:,.1f} to {plan['risk_after']:,.1f}"
    if years:
        yield f"Gap to the best possible: at most {plan['gap']:.2%}"
    elif plan["removed_down_the_ranking"] or not plan["risk_removed"]:
        yield f"Removed: {plan['risk_removed']:,.1f}; going down the ranking, {plan['removed_down_the_ranking']:,.1f}"
    if plan["apart"]:
        yield f"Points listed apart: {len(plan['apart'])}; --json names them"


@click.command()
@click.option("--pipeline", metavar="NAME", required=True)
@click.option(
    "--budget",
    "budgets",
    metavar="AMOUNT",
    required=True,
    multiple=True,
    help="Once for each year, up to ten.",
)
@click.option("--starts-on", metavar="DATE", help="The first day of the first year. By default, today.")
@click.option("--inflation", "inflation_pct", metavar="PERCENT", type=float, help="A year.")
@click.option(
    "--mobilisation", metavar="AMOUNT", help="Paid once a year for each group of neighbouring sites."
)
@click.option("--neighbours-km", metavar="KM", type=float, help="The length of such a group. By default, 2.")
@click.option("--least-benefit", metavar="RISK", type=float, help="The least risk removed for a million.")
@click.option("--time-limit", metavar="SECONDS", type=click.IntRange(min=0), default=300, show_default=True)
@reports_with(_plan_table)
def plan(
    pipeline: str,
    budgets: tuple[str, ...],
    starts_on: str | None,
    mobilisation: str | None,
    time_limit: int,
    **terms: Any,
) -> dict[str, Any]:
    """Choose the measures, and their years, that leave least risk within the budgets. Nothing is saved."""
    from geohazard.features.remediation.services.plan_documents import solve_unsaved
    from geohazard.features.remediation.services.plan_solving import parse_budget
    from geohazard.files.dates import parse_date
    from geohazard.files.numerals import parse_money

    terms["starts_on"] = parse_date(starts_on) if starts_on else None
    terms["mobilisation_cost"] = parse_money(mobilisation) if mobilisation else None
    return solve_unsaved(local_caller(), pipeline, list(map(parse_budget, budgets)), terms, time_limit)
