"""Risk against budget and risk by year, laid out for an SVG."""

import math
from typing import NamedTuple

from geohazard.features.remediation.model.plan_model import Details, Totals
from geohazard.web.axes import round_step, ticks_around

Spot = tuple[float, float]

_LEFT_PX, _RIGHT_PX, _TOP_PX, _BOTTOM_PX = 56, 440, 12, 228
_STEPS = 5


class Chart(NamedTuple):
    curve_short: list[Spot]
    curve: list[Spot]
    plan: Spot
    ranking: Spot
    budget_ticks: list[tuple[float, float]]  # pixels, and the value
    risk_ticks: list[tuple[float, float]]
    frame: tuple[int, int, int, int] = (_LEFT_PX, _RIGHT_PX, _TOP_PX, _BOTTOM_PX)


def chart_of(budget: float, totals: Totals, details: Details) -> Chart:
    budgets = ticks_around(0, max(budget, details.curve[-1][0]), _STEPS)
    risks = ticks_around(0, totals.risk_before, _STEPS)

    def spot(money: float, risk: float) -> Spot:
        x = _LEFT_PX + (_RIGHT_PX - _LEFT_PX) * money / budgets[-1]
        return round(x, 1), round(_BOTTOM_PX - (_BOTTOM_PX - _TOP_PX) * risk / risks[-1], 1)

    last_cost, least_risk = details.curve[-1]
    # Once every point has its strongest measure, more money removes nothing.
    beyond = [(budget, least_risk)] if budget > last_cost else []
    return Chart(
        [spot(*corner) for corner in details.curve_short],
        [spot(*corner) for corner in details.curve + beyond],
        spot(budget, totals.risk_after),
        spot(budget, totals.risk_after + totals.gain_over_ranking),
        [(spot(money, 0)[0], money) for money in budgets],
        [(spot(0, risk)[1], risk) for risk in risks],
    )


class YearChart(NamedTuple):
    lines: list[tuple[float, list[Spot]]]  # by the share of the budgets: 0 is doing nothing, and 1 this plan
    year_ticks: list[tuple[float, int]]
    risk_ticks: list[tuple[float, float]]
    frame: tuple[int, int, int, int] = (_LEFT_PX, _RIGHT_PX, _TOP_PX, _BOTTOM_PX)


def year_chart_of(totals: Totals, details: Details) -> YearChart:
    """It starts where open work leaves the risk, and its axis covers only the range of the lines."""
    start, count = max(0.0, totals.risk_before - totals.removed_by_open_work), len(totals.years)
    lines = [
        (0.0, [start] * count),
        *details.other_budgets,
        (1.0, [year.risk_after for year in totals.years]),
    ]
    least = min(left[-1] for _, left in lines)
    step = round_step(max(start - least, start / 100, 1e-3) / _STEPS)
    risks = [step * at for at in range(math.floor(least / step), math.floor(start / step) + 2)]

    def spot(year: int, risk: float) -> Spot:
        x = _LEFT_PX + (_RIGHT_PX - _LEFT_PX) * year / count
        height = (risk - risks[0]) / (risks[-1] - risks[0])
        return round(x, 1), round(_BOTTOM_PX - (_BOTTOM_PX - _TOP_PX) * height, 1)

    return YearChart(
        [(share, [spot(*each) for each in enumerate([start, *left])]) for share, left in sorted(lines)],
        [(spot(year, 0)[0], year) for year in range(count + 1)],
        [(spot(0, risk)[1], risk) for risk in risks],
    )
