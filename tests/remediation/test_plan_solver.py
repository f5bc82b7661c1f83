import pytest

from geohazard.features.remediation.model.plan_model import Choices, Offer, Site, Standing
from geohazard.features.remediation.model.plan_solver import PlanProblem, make_plan
from geohazard.features.rules.model.catalogue import Text
from geohazard.refusal import Refusal


def standing(risk):
    grade = "high" if risk >= 40 else "low"
    return Standing(risk / 100, 100, grade, "moderate", grade)


def plan(budget, *points, **choices):
    """Each point is (risk, {option: (cost, risk after)}, changes to its site); its id counts from 0."""
    sites, offers = [], {}
    for id_, (risk, options, *changes) in enumerate(points):
        site = Site(id_, str(id_), None, "rockfall", 0, 0, 0, standing(risk), False, False, None)
        sites.append(site._replace(**dict(*changes)))
        offers[id_] = [Offer(k, Text(en=k, zh=k), c, False, standing(r)) for k, (c, r) in options.items()]
    totals, details = make_plan(PlanProblem(sites, offers, 1, 1, "CNY"), budget, Choices(**choices), 60)
    return totals, details, {item.site.id: item.offer.key for item in details.items}


HIGH = 50, {"patch": (1, 41), "wall": (10, 39)}
BARGAIN = 30, {"drain": (2, 0)}


def test_a_high_point_takes_a_measure_that_lowers_its_grade_before_any_bargain():
    totals, _, chosen = plan(10, HIGH, BARGAIN)
    assert chosen == {0: "wall"}
    assert (totals.risk_before, totals.risk_after) == pytest.approx((80, 69))
    assert (totals.grades_before["high"], totals.grades_after["high"]) == (1, 0)


def test_it_takes_its_strongest_where_none_lowers_the_grade():
    assert plan(10, (90, {"patch": (1, 61), "wall": (10, 60)}), BARGAIN)[2] == {0: "wall"}


def test_a_short_budget_goes_to_the_high_points_alone():
    totals, details, chosen = plan(15, HIGH, (45, {"net": (9, 5)}), BARGAIN)
    assert (totals.shortfall, chosen) == (4, {1: "net"})
    assert [(item.site.id, item.offer.key) for item in details.unfunded] == [(0, "wall")]
    assert totals.gain_over_ranking == pytest.approx(40 - 11)


def test_points_listed_apart_force_nothing():
    kinds = [(*HIGH, {"high_for_want_of_answers": True}), (50, {}), (*HIGH, {"in_hand": "work"}), HIGH]
    totals, details, chosen = plan(2, *kinds, BARGAIN, excluded=(3,))
    assert (totals.shortfall, chosen) == (0, {4: "drain"})
    assert [reason for _, reason in details.apart] == ["unanswered", "no_measure", "work", "excluded"]


def test_pins_hold_even_in_a_shortfall():
    assert plan(10, HIGH, BARGAIN, pinned={0: "patch"})[2] == {0: "patch", 1: "drain"}
    totals, _, chosen = plan(10, HIGH, BARGAIN, pinned={1: None})
    assert (totals.shortfall, chosen) == (2, {1: "drain"})
    with pytest.raises(Refusal, match="pinned points need 2,"):
        plan(1, HIGH, BARGAIN, pinned={1: None})
