import itertools
import random

import pytest

from geohazard.methods.programme import Site, schedule
from geohazard.refusal import Refusal


def spent(sites, picks, factors, fee):
    costs = [0.0] * len(factors)
    for site, pick in zip(sites, picks, strict=True):
        if pick:
            costs[pick[1]] += site.options[pick[0]][0] * factors[pick[1]]
    for _, year in {(site.group, pick[1]) for site, pick in zip(sites, picks, strict=True) if pick}:
        costs[year] += fee * factors[year]
    return costs


def brute_force(sites, budgets, factors, fee):
    """The most risk-years of any programme that meets every deadline, or None."""
    years = range(len(budgets))
    menus = [
        [(at, y) for at in range(len(s.options)) for y in years if s.due_year is None or y <= s.due_year]
        + [None] * (s.due_year is None)
        for s in sites
    ]
    values = (
        sum(s.options[p[0]][1] * (len(budgets) - p[1]) for s, p in zip(sites, picks, strict=True) if p)
        for picks in itertools.product(*menus)
        if all(c <= b for c, b in zip(spent(sites, picks, factors, fee), budgets, strict=True))
    )
    return max(values, default=None)


def made_up(draw, count):
    return [
        Site(
            [(draw.randint(1, 9), draw.randint(0, 20)) for _ in range(2)],
            draw.choice([None, None, 0, 1]),
            group=at // 2,
        )
        for at in range(count)
    ]


@pytest.mark.parametrize("seed", range(30))
def test_small_programmes_match_brute_force_and_the_shortfall_meets_every_deadline(seed):
    draw = random.Random(seed)
    sites, factors, fee = made_up(draw, 4), [1, 1.25, 1.5], draw.choice([0, 2])
    budgets = [draw.randint(0, 14) for _ in factors]
    terms = {"price_factors": factors, "mobilisation_cost": fee, "gap": 0}
    found, best = schedule(sites, budgets, **terms), brute_force(sites, budgets, factors, fee)
    assert list(found.costs) == spent(sites, found.chosen, factors, fee)
    assert all(cost <= budget for cost, budget in zip(found.costs, budgets, strict=True))
    assert bool(found.missed) == (best is None)
    if best is not None:
        assert (found.risk_years, found.gap) == pytest.approx((best, 0), abs=1e-7)
    enough = [budget + more for budget, more in zip(budgets, found.shortfalls, strict=True)]
    assert brute_force(sites, enough, factors, fee) is not None


def test_a_missed_deadline_names_its_money_and_is_treated_next():
    found = schedule([Site([(10, 0)], 0), Site([(8, 0)], 0, priority=5), Site([(10, 99)])], [12, 10], gap=0)
    assert (found.chosen, found.missed, found.shortfalls) == (((0, 1), (0, 0), None), {0: 6}, (6, 0))


def test_a_large_programme_keeps_within_its_gap_and_one_cut_short_says_so():
    sites = made_up(random.Random(1), 300)
    found = schedule(sites, [500, 400, 100], mobilisation_cost=1)
    assert (found.missed, found.gap <= 0.005) == ({}, True)
    assert all(
        p and p[1] <= s.due_year for s, p in zip(sites, found.chosen, strict=True) if s.due_year is not None
    )
    hurried = schedule(sites, [500, 400, 100], mobilisation_cost=1, time_limit_s=0)
    assert hurried.risk_years < found.risk_years <= hurried.upper_bound
    with pytest.raises(Refusal, match="from 1 to 10 years"):
        schedule(sites, [1] * 11)
