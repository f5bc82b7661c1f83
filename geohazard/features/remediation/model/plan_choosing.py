"""Choosing among the entries: exactly for one year, and to a stated gap over several."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from geohazard.features.remediation.model.plan_model import ALLOWED_GAP, PlanItem, Terms
from geohazard.features.remediation.model.plan_rules import Entry
from geohazard.methods import budget as knapsack
from geohazard.methods import programme
from geohazard.methods._money import as_written
from geohazard.methods.budget import Candidate
from geohazard.refusal import Refusal, msg

_SITES_SOLVED_EXACTLY = 12
# Among deadlines that cannot all be met, one of each rank outweighs a thousand of the next.
_RANK_WEIGHT = 1000.0


class Chosen(NamedTuple):
    items: list[PlanItem]
    costs: Sequence[float]  # by year
    more_money: dict[int, float]  # by point, for each deadline that is missed
    shortfall: float
    is_optimal: bool
    gap: float


class Period(NamedTuple):
    starts_on: date
    ends_on: date
    price_factor: float


def candidates_of(entries: Sequence[Entry], *, covering: bool) -> list[Candidate]:
    """Where the budget does not cover them, only pins bind."""
    return [
        Candidate(each.options, each.is_pinned or (covering and bool(each.forced_by))) for each in entries
    ]


def urgent_of(entries: Sequence[Entry]) -> list[Entry]:
    return [entry for entry in entries if entry.is_pinned or entry.forced_by]


def year_due(entry: Entry, periods: Sequence[Period]) -> int | None:
    """Counted from 0."""
    if not entry.forced_by:
        return len(periods) - 1 if entry.is_pinned else None
    deadline = entry.site.deadline or date.min
    return min(sum(period.ends_on < deadline for period in periods), len(periods) - 1)


def choose_for_one_year(everyone: Sequence[Entry], budget: float, time_limit_s: float) -> Chosen:
    urgent, money = urgent_of(everyone), as_written(budget)
    entries, candidates = everyone, candidates_of(everyone, covering=True)
    cover = knapsack.least_cost(candidates)
    if cover > money:
        entries, candidates = urgent, candidates_of(urgent, covering=False)
        if knapsack.least_cost(candidates) > money:
            raise _pins_over_budget(urgent)
        lead = 1 + math.fsum(entry.site.before.risk for entry in urgent)
        candidates = [
            each._replace(options=[(cost, gain + lead * entry.comes_first) for cost, gain in each.options])
            for entry, each in zip(urgent, candidates, strict=True)
        ]
    best = knapsack.allocate(candidates, budget, time_limit_s)
    picks = list(zip(entries, best.chosen, strict=True))
    spare = money - sum(as_written(entry.cheapest.cost) for entry, at in picks if at is not None)
    more_money = {
        entry.site.id: max(0.0, float(as_written(entry.cheapest.cost) - spare))
        for entry, at in picks
        if at is None and entry.forced_by
    }
    items = [_item(entry, at) for entry, at in picks if at is not None]
    return Chosen(items, [best.cost], more_money, max(float(cover - money), 0.0), best.is_optimal, best.gap)


def choose_over_years(
    entries: Sequence[Entry],
    budgets: Sequence[float],
    periods: Sequence[Period],
    terms: Terms,
    time_limit_s: float,
) -> Chosen:
    groups = _neighbours(entries, terms.neighbours_km)
    worst_risk = max((entry.site.before.risk for entry in entries), default=0.0) or 1.0
    sites = [
        programme.Site(
            entry.options,
            year_due(entry, periods),
            _RANK_WEIGHT ** (2 if entry.is_pinned else entry.comes_first)
            * (1 + entry.site.before.risk / worst_risk),
            groups.get(entry.site.id),
        )
        for entry in entries
    ]
    found = programme.schedule(
        sites,
        budgets,
        price_factors=[period.price_factor for period in periods],
        mobilisation_cost=terms.mobilisation_cost,
        gap=0 if len(budgets) == 1 or len(sites) <= _SITES_SOLVED_EXACTLY else ALLOWED_GAP,
        time_limit_s=time_limit_s,
    )
    if any(entry.is_pinned and pick is None for entry, pick in zip(entries, found.chosen, strict=True)):
        raise _pins_over_budget(entries, terms.mobilisation_cost)
    crews: defaultdict[tuple[object, int], list[int]] = defaultdict(list)
    for at, (site, pick) in enumerate(zip(sites, found.chosen, strict=True)):
        if pick:
            crews[("own", at) if site.group is None else site.group, pick[1]].append(at)
    shares: dict[int, int] = {}  # of the mobilisation, in cents
    for (_, year), members in crews.items():
        each, over = divmod(round(100 * terms.mobilisation_cost * periods[year].price_factor), len(members))
        shares |= {at: each + (place < over) for place, at in enumerate(members)}
    items = [
        _item(entry, pick[0])._replace(
            year=pick[1] + 1, price=round(price + shares[at] / 100, 2), mobilisation=shares[at] / 100
        )
        for at, (entry, pick, price) in enumerate(zip(entries, found.chosen, found.prices, strict=True))
        if pick
    ]
    more_money = {entries[at].site.id: amount for at, amount in found.missed.items()}
    is_optimal = found.gap < 1e-7
    return Chosen(
        items, found.costs, more_money, sum(found.shortfalls), is_optimal, 0 if is_optimal else found.gap
    )


def _item(entry: Entry, at: int) -> PlanItem:
    why = "pinned" if entry.is_pinned else entry.forced_by or "value"
    return PlanItem(entry.site, entry.offers[at], entry.is_pinned, why=why)


def _pins_over_budget(entries: Sequence[Entry], mobilisation: float = 0) -> Refusal:
    needed = mobilisation + math.fsum(entry.cheapest.cost for entry in entries if entry.is_pinned)
    return Refusal(
        msg("the pinned points need %(needed)s, which is over the budget", needed=f"{needed:,.15g}")
    )


def _neighbours(entries: Sequence[Entry], reach_km: float) -> dict[int, int]:
    """By point, its group: a stretch that starts at a point and is at most `reach_km` long."""
    placed = sorted((km, each.site.id) for each in entries if (km := each.site.chainage_km) is not None)
    groups, first_km, first_id = {}, -math.inf, 0
    for km, point_id in placed:
        if km - first_km > reach_km:
            first_km, first_id = km, point_id
        groups[point_id] = first_id
    return groups
