"""Making a plan, and the figures that explain it."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from geohazard.common import clock
from geohazard.features.remediation.model import plan_choosing
from geohazard.features.remediation.model.plan_choosing import Chosen, Period, candidates_of, urgent_of
from geohazard.features.remediation.model.plan_model import (
    PER_MONEY,
    Choices,
    Details,
    MissedDeadline,
    PlanItem,
    PlanYear,
    Standing,
    Terms,
    Totals,
)
from geohazard.features.remediation.model.plan_rules import Entry, entries_of
from geohazard.features.remediation.model.plan_rules import PlanProblem as PlanProblem
from geohazard.features.rules.model.standard import GRADES, months_after
from geohazard.methods import budget as knapsack
from geohazard.methods._money import LARGEST_AMOUNT, total_cost
from geohazard.refusal import Refusal, msg

_MAX_CORNERS = 150
_OTHER_BUDGETS = (0.5, 2.0)

Corners = list[tuple[float, float]]


def make_plan(
    problem: PlanProblem, budget: float, choices: Choices, time_limit_s: float
) -> tuple[Totals, Details]:
    """`budget` is the first year's."""
    terms, budgets = choices.terms, [budget, *choices.terms.later_budgets]
    periods = _periods(terms, len(budgets))
    listed, apart = entries_of(problem, choices, periods[-1].ends_on)
    entries = [entry for entry in listed if entry.offers]
    watched = _watched(problem, choices, periods)
    watching = [
        total_cost([each.cost for each in watched if each.year == at + 1]) for at in range(len(budgets))
    ]
    is_plain = len(budgets) == 1 and not terms.mobilisation_cost and periods[0].price_factor == 1

    def choose(share: float, seconds: float) -> Chosen:
        money = [min(share * each, LARGEST_AMOUNT) for each in budgets]
        left = [float(total_cost([each]) - cost) for each, cost in zip(money, watching, strict=True)]
        if min(left) < 0:
            raise Refusal(msg("the monitoring that is funded costs more than a year's budget"))
        if is_plain:
            return plan_choosing.choose_for_one_year(entries, left[0], seconds)
        return plan_choosing.choose_over_years(entries, left, periods, terms, seconds)

    chosen = choose(1, time_limit_s)
    items = chosen.items
    risk = math.fsum(site.before.risk for site in problem.sites)
    carried = math.fsum(site.before.risk - site.carried.risk for site in problem.sites if site.carried)

    def risk_by_year(some: Sequence[PlanItem]) -> list[float]:
        return [
            max(0.0, risk - carried - math.fsum(each.removed for each in some if each.year <= at + 1))
            for at in range(len(budgets))
        ]

    other_budgets = []
    for share in _OTHER_BUDGETS if len(budgets) > 1 else ():
        try:
            other_budgets.append((share, risk_by_year(choose(share, time_limit_s / 4).items)))
        except Refusal:
            continue  # it would not pay for the planner's own choices
    years = [
        PlanYear(period.starts_on, period.ends_on, money, float(total_cost([cost]) + watch), left)
        for period, money, cost, watch, left in zip(
            periods, budgets, chosen.costs, watching, risk_by_year(items), strict=True
        )
    ]
    treated = {item.site.id: item for item in items}
    before = [site.before for site in problem.sites]
    after = [
        treated[site.id].offer.after if site.id in treated else site.carried or site.before
        for site in problem.sites
    ]
    covering, rationing = (
        candidates_of(entries, covering=True),
        candidates_of(urgent_of(entries), covering=False),
    )
    cover, for_works = float(knapsack.least_cost(covering)), max(0.0, budget - float(watching[0]))
    ranked = knapsack.down_the_list(rationing if chosen.shortfall else covering, for_works) if is_plain else 0
    totals = Totals(
        catalogue_version=problem.catalogue_version,
        standard_version=problem.standard_version,
        currency=problem.currency,
        cost=float(total_cost([year.cost for year in years])),
        risk_before=risk,
        risk_removed=math.fsum(item.removed for item in items),
        removed_down_the_ranking=ranked,
        shortfall=chosen.shortfall,
        is_optimal=chosen.is_optimal,
        gap=chosen.gap,
        points_treated=len(items),
        grades_before=_by_grade(before),
        grades_after=_by_grade(after),
        removed_by_open_work=carried,
        years=years,
        is_plain=is_plain,
        below_least_benefit=sum(each.has_poor_offers for each in listed),
        priced_otherwise=len(problem.priced_otherwise),
    )
    # The stretch that this budget could plausibly move along is all that is kept.
    reach = 3 * max(budget, cover)
    short = [corner for corner in knapsack.frontier(rationing) if corner[0] < cover]
    details = Details(
        items=items,
        unfunded=[
            PlanItem(entry.site, entry.cheapest, False, why=entry.forced_by)
            for entry in entries
            if entry.forced_by and entry.site.id not in treated
        ],
        apart=apart,
        cells_before=_by_cell(before),
        cells_after=_by_cell(after),
        curve_short=_curve(short, risk - carried, reach),
        curve=_curve(knapsack.frontier(covering), risk - carried, reach),
        watched=watched,
        missed=_missed(entries, chosen, periods),
        other_budgets=other_budgets,
        worth_a_visit=_worth_a_visit(entries, items, terms),
    )
    return totals, details


def _periods(terms: Terms, count: int) -> list[Period]:
    """Costs are at today's prices, which rise on each anniversary of today."""
    today = clock.today()
    start = terms.starts_on or today
    years_ahead = max(0, (start - today).days // 365)
    return [
        Period(
            months_after(start, 12 * at),
            months_after(start, 12 * (at + 1)) - timedelta(days=1),
            (1 + terms.inflation_pct / 100) ** (years_ahead + at),
        )
        for at in range(count)
    ]


def _watched(problem: PlanProblem, choices: Choices, periods: Sequence[Period]) -> list[PlanItem]:
    """What the planner funds though it removes no risk: its cost once, and its yearly cost in each year."""
    items = []
    for site in (site for site in problem.sites if site.id in choices.funded):
        offers = {offer.key: offer for offer in problem.watches.get(site.id, ())}
        for key in choices.funded[site.id]:
            if key not in offers:
                raise Refusal(
                    msg("the option pinned for %(code)s is not on offer: release the pin", code=site.code)
                )
            is_new = key not in choices.running.get(site.id, ())
            for at, period in enumerate(periods):
                starts = is_new and at == 0
                cost = offers[key].yearly_cost + offers[key].cost * starts
                if cost or starts:
                    items.append(
                        PlanItem(site, offers[key], True, at + 1, round(cost * period.price_factor, 2))
                    )
    return items


def _missed(entries: Sequence[Entry], chosen: Chosen, periods: Sequence[Period]) -> list[MissedDeadline]:
    planned = {item.site.id: item.year for item in chosen.items}
    missed = []
    for entry in entries:
        site, year = entry.site, plan_choosing.year_due(entry, periods)
        has_passed = (site.deadline or date.max) < max(periods[0].starts_on, clock.today())
        if entry.forced_by and year is not None and (has_passed or site.id in chosen.more_money):
            more = chosen.more_money.get(site.id, 0.0)
            missed.append(MissedDeadline(site, year + 1, more, has_passed, planned.get(site.id)))
    return missed


def _worth_a_visit(entries: Sequence[Entry], items: Sequence[PlanItem], terms: Terms) -> list[int]:
    """Provisional points whose work would lose to the next best use of money, if the unknown turned out well."""
    treated = {item.site.id for item in items}
    passed_over = (each for entry in entries if entry.site.id not in treated for each in entry.options)
    rival = max([terms.least_benefit / PER_MONEY, *(gain / cost for cost, gain in passed_over if cost)])
    return [
        item.site.id
        for item in items
        if item.why == "value" and item.site.least_risk is not None and item.removed
        if item.removed * item.site.least_risk / item.site.before.risk <= rival * item.offer.cost
    ]


def _by_grade(standings: Iterable[Standing]) -> dict[str, int]:
    return dict.fromkeys(GRADES, 0) | Counter(standing.grade for standing in standings)


def _by_cell(standings: Iterable[Standing]) -> list[tuple[str, str, int]]:
    cells = Counter((each.probability_class, each.consequence_class) for each in standings if each.is_scored)
    return [(*cell, points) for cell, points in cells.items()]


def _curve(corners: Corners, risk: float, reach: float) -> Corners:
    """(budget, risk left), up to the first corner beyond `reach`."""
    corners = corners[: sum(cost <= reach for cost, _ in corners) + 1]
    every = max(1, math.ceil(len(corners) / _MAX_CORNERS))
    return [(cost, max(0.0, risk - removed)) for cost, removed in corners[:-1:every] + corners[-1:]]


def stopped_early(gap: float) -> str:
    return msg(
        "the search stopped at its time limit with a gap of %(gap)s%%: a better plan may exist",
        gap=f"{100 * gap:.2g}",
    )
