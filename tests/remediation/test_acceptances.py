"""Accepted risk is visible and bounded."""

from dataclasses import replace
from datetime import timedelta

import pytest

from geohazard.common import clock
from geohazard.features.remediation.services import (
    acceptance_endings,
    acceptances,
    plan_approval,
    plan_views,
    plans,
    work_orders,
    work_views,
)
from geohazard.refusal import Conflict, Forbidden, Refusal
from tests.support.register import answers, cells, scored_row
from tests.support.web import on_sqlite


def day(offset):
    return clock.today() + timedelta(days=offset)


def newest(caller, point):
    with caller.store.read() as connection:
        return work_views.work_of_point(caller, connection, point.id).acceptances[0]


def accept(caller, point, days=100):
    acceptances.accept_point(caller, point.id, "high", "Reroute <soon>", day(days))
    second = replace(caller, name="Second", user_id=None)
    acceptances.confirm_acceptance(second, point.id, newest(caller, point).id)


def unattended(caller):
    return work_orders.work_figures(caller).high_without_order


@pytest.fixture
def high(register):
    register.rows(scored_row("001", 0.5, inspected_on=day(-20)))
    return register["001"]


def test_a_high_point_is_accepted_for_a_year_by_two_people(high, planner, admin, monkeypatch):
    with pytest.raises(Refusal, match="must be from"):
        acceptances.accept_point(planner, high.id, "high", "x", day(367))
    with pytest.raises(Conflict, match="look at it again"):
        acceptances.accept_point(planner, high.id, "high", "x", day(9), minus_risk=-1.0)
    acceptances.accept_point(planner, high.id, "high", "x", day(360))
    asked = newest(planner, high)
    assert unattended(planner) == 1
    with pytest.raises(Forbidden):
        acceptances.confirm_acceptance(planner, high.id, asked.id)
    acceptances.set_months_when_high(admin, 1)
    acceptances.confirm_acceptance(admin, high.id, asked.id)
    assert unattended(planner) == 0
    last_day = newest(planner, high).expires_on
    assert last_day <= day(31)
    monkeypatch.setattr(clock, "today", lambda: last_day + timedelta(days=1))
    assert unattended(planner) == 1
    acceptance_endings.settle_all(planner.store)
    assert newest(planner, high).ending == "expired"


@pytest.mark.parametrize(("p_r", "ending"), [(0.45, None), (0.9, "worse"), (0.01, "regraded")])
def test_an_acceptance_that_ended_never_comes_back(register, high, planner, p_r, ending):
    accept(planner, high)
    register.rows(scored_row("001", p_r, inspected_on=day(-2)))
    register.rows(scored_row("001", 0.5, inspected_on=day(-1)))
    assert (newest(planner, high).ending, unattended(planner)) == (ending, int(bool(ending)))


@on_sqlite
def test_a_new_red_flag_ends_an_acceptance_though_the_figures_fall(register, planner):
    bad = answers("worst", "clay_landslide") | {"pipe_condition": None, "pipe_strain": None}
    register.rows(cells("001", bad, "clay_landslide"))
    point = register["001"]
    accept(planner, point)
    wrinkled = answers("best", "clay_landslide") | {"pipe_strain": "severe"}
    register.rows(cells("001", wrinkled, "clay_landslide", inspected_on=day(-1)))
    assert (register["001"].grade, register["001"].p_r < point.p_r) == ("high", True)
    assert newest(planner, point).ending == "worse"


@on_sqlite
def test_overview_report_and_card_name_the_acceptance(high, planner, client_as):
    acceptances.accept_point(
        replace(planner, name="Ann", user_id=None), high.id, "high", "Reroute <soon>", day(9)
    )
    client = client_as("planner")
    pages = ("/overview", "/pipelines/1/report", f"/points/{high.id}/card", "/work/accepted")
    for page in pages:
        assert "Unconfirmed" in client.get(page).text
    client.submit(f"/points/{high.id}/accept/confirm", {"acceptance": newest(planner, high).id})
    for page in pages:
        text = client.get(page).text
        assert "Unconfirmed" not in text
        assert all(each in text for each in ("Ann", "Confirmed by", "Reroute &lt;soon&gt;", str(day(9))))


@on_sqlite
def test_leaving_a_high_point_out_of_a_plan_needs_a_reason(register, high, planner, client_as):
    register.rows(scored_row("002", 0.1), scored_row("003", 0.45))
    plan_id, later_high = plans.add_plan(planner, high.pipeline_id, "Plan", 9e7), register["002"].id
    client, address = client_as("planner"), f"/plans/{plan_id}/points/{high.id}"
    refused = client.submit(address, {"version": 1, "choice": "exclude", "reason": " "})
    assert (refused.status_code, 'name="reason"' in refused.text) == (422, True)
    client.submit(address, {"version": 1, "choice": "exclude", "reason": "No access"})
    assert "No access" in client.get(f"/plans/{plan_id}").text
    plans.choose(planner, plan_id, 2, later_high, "exclude")
    register.rows(scored_row("002", 0.6, inspected_on=day(-1)))
    with pytest.raises(Conflict, match=r"give a reason .* 002"):
        plan_approval.approve_plan(planner, plan_id, 3)
    plans.choose(planner, plan_id, 3, later_high, "exclude", "To be rerouted")
    plan_approval.approve_plan(planner, plan_id, 4)
    assert plan_views.show_plan(planner, plan_id).choices.why_excluded[later_high].author == planner.name
