"""Our rules for a plan: which points must be treated, with what, and what a short budget does."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from geohazard.features.remediation.model.plan_model import (
    Choices,
    Details,
    Offer,
    PlanItem,
    Reason,
    Site,
    Standing,
    Totals,
)
from geohazard.features.rules.model.standard import GRADES
from geohazard.methods import budget as knapsack
from geohazard.methods._money import as_written
from geohazard.methods.budget import Candidate
from geohazard.refusal import Refusal, msg

_MAX_CORNERS = 150

Corners = list[tuple[float, float]]


class PlanProblem(NamedTuple):
    sites: Sequence[Site]  # worst first
    offers: Mapping[int, Sequence[Offer]]
    catalogue_version: int
    standard_version: int
    currency: str


class _Entry(NamedTuple):
    site: Site
    offers: Sequence[Offer]
    is_pinned: bool
    is_forced: bool

    def candidate(self, must_treat: bool) -> Candidate:
        before = self.site.before.risk
        return Candidate([(offer.cost, before - offer.after.risk) for offer in self.offers], must_treat)


def forces_a_measure(site: Site, offers: Sequence[Offer]) -> bool:
    is_high = site.before.grade == "high" and not site.high_for_want_of_answers
    return is_high and bool(offers) and site.in_hand is None


def make_plan(
    problem: PlanProblem, budget: float, choices: Choices, time_limit_s: float
) -> tuple[Totals, Details]:
    everyone, apart = _entries(problem, choices)
    covering = [entry.candidate(entry.is_pinned or entry.is_forced) for entry in everyone]
    urgent = [entry for entry in everyone if entry.is_pinned or entry.is_forced]
    rationing = [entry.candidate(entry.is_pinned) for entry in urgent]
    money, cover = as_written(budget), knapsack.least_cost(covering)
    if (pins := knapsack.least_cost(rationing)) > money:
        cause = msg(
            "the pinned points need %(needed)s, which is over the budget", needed=f"{float(pins):,.15g}"
        )
        raise Refusal(cause)
    entries, candidates = (urgent, rationing) if cover > money else (everyone, covering)
    best = knapsack.allocate(candidates, budget, time_limit_s)

    chosen = list(zip(entries, best.chosen, strict=True))
    items = [
        PlanItem(entry.site, entry.offers[at], entry.is_pinned) for entry, at in chosen if at is not None
    ]
    treated = {item.site.id: item.offer.after for item in items}
    before = [site.before for site in problem.sites]
    after = [treated.get(site.id, site.before) for site in problem.sites]
    risk = math.fsum(standing.risk for standing in before)
    totals = Totals(
        catalogue_version=problem.catalogue_version,
        standard_version=problem.standard_version,
        currency=problem.currency,
        cost=best.cost,
        risk_before=risk,
        risk_removed=best.risk_reduction,
        removed_down_the_ranking=knapsack.down_the_list(candidates, budget),
        shortfall=max(float(cover - money), 0.0),
        is_optimal=best.is_optimal,
        gap=best.gap,
        points_treated=len(items),
        grades_before=_by_grade(before),
        grades_after=_by_grade(after),
    )
    short = [corner for corner in knapsack.frontier(rationing) if corner[0] < float(cover)]
    # The stretch that this budget could plausibly move along is all that is kept.
    reach = 3 * max(budget, float(cover))
    details = Details(
        items=items,
        unfunded=[
            PlanItem(entry.site, min(entry.offers, key=lambda offer: offer.cost), False)
            for entry, at in chosen
            if at is None and entry.is_forced
        ],
        apart=apart,
        cells_before=_by_cell(before),
        cells_after=_by_cell(after),
        curve_short=_curve(short, risk, reach),
        curve=_curve(knapsack.frontier(covering), risk, reach),
    )
    return totals, details


def _entries(problem: PlanProblem, choices: Choices) -> tuple[list[_Entry], list[tuple[Site, Reason]]]:
    entries: list[_Entry] = []
    apart: list[tuple[Site, Reason]] = []
    excluded = set(choices.excluded)
    for site in problem.sites:
        offers = problem.offers.get(site.id, ())
        if site.in_hand:
            apart.append((site, site.in_hand))
        elif site.id in excluded:
            apart.append((site, "excluded"))
        elif not offers:
            apart.append((site, "no_measure"))
        else:
            if site.high_for_want_of_answers:
                apart.append((site, "unanswered"))
            is_forced = forces_a_measure(site, offers)
            allowed = _allowed(site, offers, is_forced, choices.pinned.get(site.id))
            entries.append(_Entry(site, allowed, site.id in choices.pinned, is_forced))
    return entries, apart


def _allowed(site: Site, offers: Sequence[Offer], is_forced: bool, pinned_key: str | None) -> Sequence[Offer]:
    if pinned_key is not None:
        if pinned := [offer for offer in offers if offer.key == pinned_key]:
            return pinned
        raise Refusal(msg("the option pinned for %(code)s is not on offer: release the pin", code=site.code))
    if not is_forced:
        return offers
    least_risk = min(offer.after.risk for offer in offers)
    lowering = [offer for offer in offers if offer.after.grade != "high"]
    return lowering or [offer for offer in offers if math.isclose(offer.after.risk, least_risk)]


def _by_grade(standings: Iterable[Standing]) -> dict[str, int]:
    return dict.fromkeys(GRADES, 0) | Counter(standing.grade for standing in standings)


def _by_cell(standings: Iterable[Standing]) -> list[tuple[str, str, int]]:
    cells = Counter((standing.probability_class, standing.consequence_class) for standing in standings)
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
