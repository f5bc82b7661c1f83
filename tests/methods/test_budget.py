import random
from fractions import Fraction
from itertools import product

import pytest

from geohazard.features.evaluate.services import evaluate
from geohazard.methods.budget import Candidate, allocate, down_the_list, frontier
from geohazard.refusal import Refusal


def brute_force(points, budget):
    menus = [[*point.options] if point.must_treat else [(0, 0), *point.options] for point in points]
    exact = [[(Fraction(str(cost)), reduction) for cost, reduction in menu] for menu in menus]
    limit = Fraction(str(budget))
    return max(
        (sum(r for _, r in picks) for picks in product(*exact) if sum(c for c, _ in picks) <= limit),
        default=None,
    )


def random_problem(draw):
    cost_of = draw.choice(
        [
            lambda: draw.randint(0, 12),
            lambda: draw.randint(1, 9999) / 100,
            lambda: (draw.randint(1, 4) * 10**11 + draw.randint(0, 3)) / 100,  # cents apart in billions
        ]
    )
    size = draw.choice([1e-7, 1, 1e6])
    points = [
        Candidate(
            [(cost_of(), draw.randint(0, 40) * size) for _ in range(draw.randint(1, 3))], draw.random() < 0.2
        )
        for _ in range(draw.randint(1, 5))
    ]
    some_plan = sum(draw.choice(point.options)[0] for point in points if draw.random() < 0.6)
    return points, max(0, round(some_plan - draw.choice([0, 0.01]), 2))


def test_it_agrees_with_brute_force():
    draw, refused = random.Random(5), 0
    for _ in range(300):
        points, budget = random_problem(draw)
        expected = brute_force(points, budget)
        if expected is None:
            refused += 1
            with pytest.raises(Refusal, match="must be treated need"):
                allocate(points, budget)
            continue
        best = allocate(points, budget)
        pairs = list(zip(points, best.chosen, strict=True))
        taken = [point.options[at] for point, at in pairs if at is not None]
        assert sum(Fraction(str(cost)) for cost, _ in taken) <= Fraction(str(budget))
        assert all(at is not None for point, at in pairs if point.must_treat)
        assert sum(reduction for _, reduction in taken) == pytest.approx(expected, rel=1e-9, abs=0)
        assert (best.is_optimal, best.gap) == (True, 0)
        assert down_the_list(points, budget) <= expected * (1 + 1e-9)
    assert 10 < refused < 150


def test_each_corner_of_the_frontier_is_the_optimum_for_its_cost():
    draw = random.Random(6)
    for _ in range(30):
        points, _ = random_problem(draw)
        for cost, reduction in frontier(points):
            assert reduction == pytest.approx(brute_force(points, cost), rel=1e-9, abs=0)


def test_money_adds_up_as_it_is_written():
    assert allocate([Candidate([(0.1, 1)]), Candidate([(0.2, 1)])], 0.3).cost == 0.3
    a_cent_over = [Candidate([(5e9, 10)]), Candidate([(5e9 + 0.01, 11)])]
    assert allocate(a_cent_over, 1e10).chosen == (None, 0)


def test_going_down_the_list_passes_over_what_it_cannot_buy():
    options = [[(70, 90), (20, 40)], [(50, 60)], [(30, 35), (90, 50)], [(25, 5)]]
    assert down_the_list([Candidate(each) for each in options], 100) == 125


def test_a_search_that_is_cut_short_gives_its_gap_and_is_not_optimal():
    points = [Candidate([(6, 7)]), Candidate([(5, 5)]), Candidate([(5, 5)])]
    stopped = allocate(points, 10, time_limit_s=0)
    assert (stopped.is_optimal, stopped.risk_reduction, stopped.upper_bound) == (False, 7, 11)
    assert stopped.gap == pytest.approx(4 / 11)
    assert allocate(points, 10).risk_reduction == 10


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        ([{"id": "A", "options": []}] * 2, "used more than once"),
        ([{"id": "A", "options": [], "must_treat": True}], "has no option"),
        ([{"id": "A", "options": [{"id": "x", "cost": -1, "risk_reduction": 1}]}], "cost"),
        ([{"id": "A", "options": [{"id": "x", "cost": 1e300, "risk_reduction": 1}]}], "from 0 to 1e15"),
    ],
)
def test_bad_input_is_refused_with_its_cause(points, cause):
    with pytest.raises(Refusal, match=cause):
        evaluate("budget", {"budget": 1, "points": points})
