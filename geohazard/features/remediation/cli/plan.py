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
    for item in plan["items"]:
        what = f"{item['code']}  {item['measure']}"
        yield _LINE.format(item["grade_before"], item["grade_after"], f"{item['cost']:,.15g}", what)
    yield f"Cost: {money_in(plan['currency'], plan['cost'])} of {money_in(plan['currency'], plan['budget'])}"
    yield f"Risk: from {plan['risk_before']:,.1f} to {plan['risk_after']:,.1f}"
    yield f"Removed: {plan['risk_removed']:,.1f}; going down the ranking, {plan['removed_down_the_ranking']:,.1f}"
    if plan["apart"]:
        yield f"Points listed apart: {len(plan['apart'])}; --json names them"


@click.command()
@click.option("--pipeline", metavar="NAME", required=True)
@click.option("--budget", metavar="AMOUNT", required=True, help="In the currency of the measures' costs.")
@click.option("--time-limit", metavar="SECONDS", type=click.IntRange(min=0), default=300, show_default=True)
@reports_with(_plan_table)
def plan(pipeline: str, budget: str, time_limit: int) -> dict[str, Any]:
    """Choose the measures that remove most risk within a budget. Nothing is saved."""
    from geohazard.features.remediation.services.plan_solving import parse_budget, plan_document

    return plan_document(local_caller(), pipeline, parse_budget(budget), time_limit)
