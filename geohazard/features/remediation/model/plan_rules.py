"""Our rules for a plan: which points must be treated, by when, and with what."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from types import MappingProxyType
from typing import NamedTuple

from geohazard.features.remediation.model.plan_model import PER_MONEY, Choices, Offer, Reason, Site, Why
from geohazard.features.rules.model.standard import GRADES
from geohazard.refusal import Refusal, msg


class PlanProblem(NamedTuple):
    sites: Sequence[Site]  # worst first
    offers: Mapping[int, Sequence[Offer]]
    catalogue_version: int
    standard_version: int
    currency: str
    watches: Mapping[int, Sequence[Offer]] = MappingProxyType({})  # monitoring and the like
    priced_otherwise: frozenset[int] = frozenset()  # points with a measure in another currency


class Entry(NamedTuple):
    """A point that the solver may treat."""

    site: Site
    offers: Sequence[Offer]
    is_pinned: bool
    forced_by: Why | None
    has_poor_offers: bool  # some fell below the least benefit

    @property
    def options(self) -> list[tuple[float, float]]:
        return [(offer.cost, max(0.0, self.site.before.risk - offer.after.risk)) for offer in self.offers]

    @property
    def cheapest(self) -> Offer:
        return min(self.offers, key=lambda offer: offer.cost)

    @property
    def comes_first(self) -> bool:
        """Where money is short. P_R × E does not show what a floor or a strain limit knows."""
        return self.forced_by in ("floor", "strain")


def forces_a_measure(site: Site, offers: Sequence[Offer], ends_on: date = date.min) -> Why | None:
    if site.in_hand or not offers or _has_no_cure(site, offers):
        return None
    if site.floor == "high":
        return "floor"
    if _reaches_its_limit(site, offers, ends_on):
        return "strain"
    return "high" if site.before.grade == "high" and not site.high_for_want_of_answers else None


def entries_of(
    problem: PlanProblem, choices: Choices, ends_on: date
) -> tuple[list[Entry], list[tuple[Site, Reason]]]:
    entries: list[Entry] = []
    apart: list[tuple[Site, Reason]] = []
    excluded, least = set(choices.excluded), choices.terms.least_benefit / PER_MONEY
    for site in problem.sites:
        offers, is_pinned = problem.offers.get(site.id, ()), site.id in choices.pinned
        if site.in_hand:
            apart.append((site, site.in_hand))
        elif site.id in excluded:
            apart.append((site, "excluded"))
        elif not offers or (_has_no_cure(site, offers) and not is_pinned):
            lack: Reason = "no_cure" if offers else "no_measure"
            apart.append((site, "currency" if site.id in problem.priced_otherwise else lack))
        else:
            if site.high_for_want_of_answers:
                apart.append((site, "unanswered"))
            forced_by = forces_a_measure(site, offers, ends_on)
            allowed = _allowed(site, offers, choices.pinned.get(site.id), forced_by, ends_on)
            worth = _worth_paying_for(site, allowed, least, is_pinned or forced_by is not None)
            entries.append(Entry(site, worth, is_pinned, forced_by, len(worth) < len(allowed)))
    return entries, apart


def _has_no_cure(site: Site, offers: Sequence[Offer]) -> bool:
    return site.floor == "high" and not any(offer.floors_removed for offer in offers)


def _reaches_its_limit(site: Site, offers: Sequence[Offer], ends_on: date) -> bool:
    is_near = site.limit_on is not None and site.limit_on <= ends_on
    return is_near and any("strain" in offer.mends for offer in offers)


def _allowed(
    site: Site, offers: Sequence[Offer], pinned_key: str | None, forced_by: Why | None, ends_on: date
) -> Sequence[Offer]:
    if pinned_key is not None:
        if pinned := [offer for offer in offers if offer.key == pinned_key]:
            return pinned
        raise Refusal(msg("the option pinned for %(code)s is not on offer: release the pin", code=site.code))
    if site.floor:
        fewest = min(map(_floors_left, offers))
        offers = [offer for offer in offers if _floors_left(offer) == fewest]
    if _reaches_its_limit(site, offers, ends_on):
        offers = [offer for offer in offers if "strain" in offer.mends]
    if forced_by is None or site.before.grade != "high":
        return offers
    least_risk = min(offer.after.risk for offer in offers)
    lowering = [offer for offer in offers if (offer.grade_on_evidence or offer.after.grade) != "high"]
    return lowering or [offer for offer in offers if math.isclose(offer.after.risk, least_risk)]


def _floors_left(offer: Offer) -> list[int]:
    return [offer.floors_left.count(grade) for grade in GRADES]


def _worth_paying_for(site: Site, offers: Sequence[Offer], least: float, must_treat: bool) -> Sequence[Offer]:
    """Each step up in price must itself bring the least benefit. A point that must be treated keeps its cheapest."""
    if not least:
        return offers
    kept: list[Offer] = []
    best_net = -math.inf if must_treat else 0.0
    for offer in sorted(offers, key=lambda offer: (offer.cost, offer.after.risk)):
        if (net := site.before.risk - offer.after.risk - least * offer.cost) >= best_net:
            kept.append(offer)
            best_net = net
    return kept
