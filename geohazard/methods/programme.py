"""What to do in which year, for the least risk carried over a programme of several budgets.

Deadlines come first: a small model settles which of them the money can meet. Risk is then made least among the
programmes that keep those promises. Money is counted in hundredths, so no rounding puts a year over its budget.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from geohazard.methods._money import as_written, check_amount
from geohazard.methods._programme_model import Column, Model
from geohazard.refusal import Refusal, msg

_MAX_YEARS = 10


class Site(NamedTuple):
    """A point, with the cost at today's prices and the yearly risk reduction of each of its options."""

    options: Sequence[tuple[float, float]]
    due_year: int | None = None  # the last year in which it may be treated, counted from 0
    priority: float = 1.0  # the weight of its deadline, where not all can be met
    group: int | None = None  # sites of one group share a year's mobilisation; with None it pays its own


@dataclass(frozen=True, slots=True)
class Programme:
    """`chosen` holds each site's option and year, counted from 0.

    `risk_years` is each reduction times the years that it lasts. No programme that meets the same deadlines
    exceeds `upper_bound`. `missed` gives, by site, the further money in its due year that would meet that
    deadline alone, and `shortfalls`, by year, the money that would meet them all.
    """

    chosen: tuple[tuple[int, int] | None, ...]
    prices: tuple[float, ...]  # of each site's work, in the money of its year
    costs: tuple[float, ...]  # by year, with mobilisation
    risk_years: float
    upper_bound: float
    missed: dict[int, float]
    shortfalls: tuple[float, ...]

    @property
    def gap(self) -> float:
        return max(0.0, 1 - self.risk_years / self.upper_bound) if self.upper_bound > 0 else 0.0


def schedule(
    sites: Sequence[Site],
    budgets: Sequence[float],
    *,
    price_factors: Sequence[float] | None = None,
    mobilisation_cost: float = 0.0,
    gap: float = 0.005,
    time_limit_s: float = math.inf,
) -> Programme:
    """At most one option a site, in one year. Work counts from the year in which it is paid for.

    `price_factors` turn today's prices into each year's. Money that a year leaves does not pass to the next.
    """
    stop_at, years = time.monotonic() + time_limit_s, len(budgets)
    factors = [1.0] * years if price_factors is None else price_factors
    _check(sites, budgets, factors, mobilisation_cost)
    groups = [("own", at) if site.group is None else ("shared", site.group) for at, site in enumerate(sites)]
    room = [int(as_written(budget) * 100) for budget in budgets]
    fees = [round(100 * mobilisation_cost * factor) for factor in factors]
    menus = [_worthwhile(site.options) for site in sites]
    due = {at: site.due_year for at, site in enumerate(sites) if site.due_year is not None}
    due = {at: year for at, year in due.items() if year < years}

    def column(at: int, option: int, year: int) -> Column:
        cost, reduction = sites[at].options[option]
        cents = round(100 * cost * factors[year])
        return Column(at, option, year, groups[at], cents, reduction * (years - year))

    def urgency(at: int, year: int) -> float:
        return sites[at].priority * (1 if year <= due[at] else 0.5 * (years - year) / years)

    covers = [
        column(at, menus[at][0], year)._replace(value=urgency(at, year))
        for at in due
        for year in range(years)
    ]
    # Deadlines always get a moment, even when the time is up: without them there is no programme to fall back on.
    covering = Model(covers, room, fees, set())
    kept, _ = covering.best([], min(gap, 1e-4), time.monotonic() + max(1.0, time_limit_s / 3))
    by_year = {each.site: max(each.year, due[each.site]) for each in kept}
    columns = [
        column(at, option, year)
        for at, menu in enumerate(menus)
        for option in menu
        for year in range(by_year.get(at, years - 1) + 1)
    ]
    model = Model(columns, room, fees, set(by_year))
    taken, bound = model.best([column(each.site, each.option, each.year) for each in kept], gap, stop_at)

    by_site = {each.site: each for each in taken}
    late = [
        column(at, menus[at][0], year)
        for at, year in due.items()
        if at not in by_site or by_site[at].year > year
    ]
    promised = [each for each in kept if each.year <= due[each.site]]

    def lacking(more: list[Column]) -> list[float]:
        spent = model.spent(promised + more)
        return [max(0, cents - most) / 100 for cents, most in zip(spent, room, strict=True)]

    picks = [by_site.get(at) for at in range(len(sites))]
    value = math.fsum(each.value for each in taken)
    return Programme(
        chosen=tuple(each and (each.option, each.year) for each in picks),
        prices=tuple(each.cents / 100 if each else 0.0 for each in picks),
        costs=tuple(cents / 100 for cents in model.spent(taken)),
        risk_years=value,
        upper_bound=max(bound, value),
        missed={each.site: lacking([each])[each.year] for each in late},
        shortfalls=tuple(lacking(late)),
    )


def _check(sites: Sequence[Site], budgets: Sequence[float], factors: Sequence[float], fee: float) -> None:
    if not 1 <= len(budgets) <= _MAX_YEARS:
        raise Refusal(msg("a plan has from 1 to %(most)s years, each with a budget", most=_MAX_YEARS))
    if len(factors) != len(budgets) or not all(0 < factor < 1e6 for factor in factors):
        raise Refusal(msg("each year needs a price factor above 0"))
    for amount in (*budgets, fee, *(each for site in sites for option in site.options for each in option)):
        check_amount(amount)
    for site in sites:
        if site.due_year is not None and not site.options:
            raise Refusal(msg("a point that must be treated has no option"))
        if (site.due_year or 0) < 0 or not 0 < site.priority < math.inf:
            raise Refusal(msg("a due year counts from 0, and a priority is above 0"))


def _worthwhile(options: Sequence[tuple[float, float]]) -> list[int]:
    """By rising cost, without any that costs more and removes no more."""
    menu: list[int] = []
    for at in sorted(range(len(options)), key=lambda at: (options[at][0], -options[at][1])):
        if not menu or options[at][1] > options[menu[-1]][1]:
            menu.append(at)
    return menu
