from datetime import date, timedelta
from uuid import uuid4

import pytest

from geohazard.common import clock
from geohazard.features.demo import services as demo
from geohazard.features.register.services.inspections.inspections import review_inspection, submit_inspection
from geohazard.features.register.services.points import merging
from geohazard.features.remediation.model.work import STATES
from geohazard.features.remediation.services import (
    options,
    work_orders,
    work_roles,
    work_steps,
    work_views,
)
from geohazard.features.remediation.services.work_steps import Details
from geohazard.features.remediation.store.work_lists import WorkFilter
from geohazard.features.rules.model.catalogue import Text
from geohazard.refusal import Conflict, Forbidden, Refusal
from tests.support.register import answers, scored_row, submission


def day(offset):
    return clock.today() + timedelta(days=offset)


def order_of(caller, order_id):
    return work_views.show_order(caller, order_id).order


def take(caller, order_id, step, **given):
    work_steps.take_step(caller, order_id, order_of(caller, order_id).version, step, **given)


def visit(caller, offset, given, **fields):
    uuid = uuid4()
    submit_inspection(caller, uuid, submission(on=day(offset).isoformat(), answers=given, **fields))
    return uuid


def in_hand(register):
    with register.caller.store.read() as connection:
        return work_orders.points_in_hand(connection, register["001"].pipeline_id)


@pytest.fixture
def high(register):
    register.rows(scored_row("001", 0.9, inspected_on=day(-20)))
    return register["001"]


@pytest.fixture
def running(high, planner):
    order_id = work_steps.propose(planner, high.id, None, "Nets", Details("Crew", day(-1), 1000))
    take(planner, order_id, "approve")
    take(planner, order_id, "start", on=day(-30))
    return order_id


def test_only_accepted_answers_from_after_the_work_verify_it(register, planner, inspector, high, running):
    take(planner, running, "finish", on=day(-5), actual_cost=1200)
    assert register["001"] == high._replace(next_due=day(-5))
    visit(planner, -6, answers("worst"))
    visit(planner, -5, answers("worst"))  # that day, at no known time
    visit(planner, -4, {})
    review_inspection(planner, visit(inspector, -3, answers("best")), "return", "No")
    pending = visit(inspector, -2, answers("best"))
    assert order_of(planner, running).state == "done"
    assert register["001"].next_due == day(-5)
    review_inspection(planner, pending, "accept")
    shown = work_views.show_order(planner, running)
    assert (shown.order.state, shown.verifying.uuid, shown.steps) == ("verified", str(pending), [])
    assert register["001"].grade == shown.verifying.grade != "high"
    assert register["001"].next_due > day(0)


def test_on_the_same_day_only_a_later_visit_verifies(register, planner, running):
    morning = clock.now()
    visit(planner, 0, answers("worst"))
    take(planner, running, "finish", actual_cost=1)
    visit(planner, 0, answers("worst"), observed_at=morning)  # a phone that sends late
    register.rows(scored_row("001", 0.8, inspected_on=day(0)))
    assert order_of(planner, running).state == "done"
    visit(planner, 0, answers("best"))
    assert order_of(planner, running).state == "verified"


@pytest.mark.parametrize("imported_first", [True, False])
def test_an_import_verifies_before_or_after_the_order_is_marked_done(
    register, planner, running, imported_first
):
    row = scored_row("001", 0.01, inspected_on=day(-2))
    if imported_first:
        register.rows(row)
        assert order_of(planner, running).state == "in_progress"
    take(planner, running, "finish", on=day(-3), actual_cost=1)
    if not imported_first:
        register.rows(row)
    assert work_views.show_order(planner, running).verifying.p_r == pytest.approx(0.01)


def test_steps_refuse_what_cannot_be_so(register, planner, high, running):
    for given, cause in (
        ({"on": day(1), "actual_cost": 1}, "future"),
        ({"on": day(-31), "actual_cost": 1}, "before the work started"),
        ({"on": day(-21), "actual_cost": 1}, "before the inspection"),
        ({"actual_cost": float("nan")}, "must be from"),
        ({}, "filled in"),
    ):
        with pytest.raises(Refusal, match=cause):
            take(planner, running, "finish", **given)
    with pytest.raises(Conflict, match="present state"):
        take(planner, running, "approve")
    with pytest.raises(Conflict, match="someone else"):
        work_steps.take_step(planner, running, 1, "cancel", note="Stale")
    take(planner, running, "finish", actual_cost=1)
    take(planner, running, "reopen", note="A net is loose")
    assert register["001"] == high


def test_roles_are_data(planner, inspector, admin, running):
    with pytest.raises(Forbidden):
        take(inspector, running, "cancel", note="No")
    with pytest.raises(Forbidden):
        work_roles.set_roles(planner, {"cancel": "inspector"})
    work_roles.set_roles(admin, {"cancel": "inspector", "approve": "admin"})
    with pytest.raises(Forbidden):
        work_steps.edit_order(
            planner, running, order_of(planner, running).version, Details(planned_cost=9e9), None
        )
    take(inspector, running, "cancel", note="No")
    assert order_of(planner, running).state == "cancelled"


def test_figures_and_flags(register, planner, high, running):
    register.rows(scored_row("002", 0.8), scored_row("003", 0.7))
    item = work_orders.WorkItem(
        register["002"].id, "key", Text(en="Piles", zh="桩"), 500, 0.1, 84, "moderate"
    )
    with planner.store.write() as connection:
        (planned,) = work_orders.open_for_plan(planner, connection, 7, [item])
    with pytest.raises(Conflict, match="already has"), planner.store.write() as connection:
        work_orders.open_for_plan(planner, connection, 8, [item])
    assert order_of(planner, planned).deadline > date(2026, 5, 13)
    work_steps.edit_order(planner, planned, 1, Details("甲", day(0), 500), 200)
    watch = next(
        each for each in options.options_for_point(planner, register["003"].id) if each.is_monitoring
    )
    work_steps.propose(planner, register["003"].id, watch.key, None, Details(deadline=day(9)))
    figures = work_orders.work_figures(planner)
    assert (figures.open, *figures[1:5]) == (3, 1, 1300, 200, 1)
    assert [point.code for point in work_views.list_unattended(planner)] == ["003"]
    assert in_hand(register) == {high.id: "work", register["002"].id: "work"}
    for wanted, code in (
        (WorkFilter(late_only=True), "001"),
        (WorkFilter(text="甲"), "002"),
        (WorkFilter(plan_id=7), "002"),
    ):
        assert [row.code for row in work_views.list_orders(planner, wanted)] == [code]
    merging.merge_points(planner, register["002"].id, "003", "high")
    assert order_of(planner, planned).point_id == register["003"].id


def test_the_demo_has_work_in_every_state(admin):
    demo.fill_demo(admin, points=50)
    figures = work_orders.work_figures(admin)
    assert all(figures.by_state[state] for state in STATES)
    assert figures.late
    (verified,) = work_views.list_orders(admin, WorkFilter(states=["verified"]))
    assert verified.p_r_result == pytest.approx(verified.order.p_r_forecast)
    assert len(work_views.list_accepted(admin)) == 1
