import pytest

from geohazard.features.pipelines.services import pipelines
from geohazard.features.remediation.model.plan_model import Choices
from geohazard.features.remediation.services import (
    plan_approval,
    plan_solving,
    plan_views,
    plans,
)
from geohazard.features.remediation.services.work_views import list_orders
from geohazard.features.remediation.store.work_lists import WorkFilter
from geohazard.refusal import Conflict, Forbidden
from tests.support.register import scored_row


@pytest.fixture
def line(register, planner):
    register.rows(scored_row("A", 0.45), scored_row("B", 0.1), scored_row("C", "", S=0.9))
    return pipelines.list_pipelines(planner)[0].id


def test_an_approved_plan_keeps_its_figures_and_is_not_planned_twice(register, planner, viewer, line):
    plan_id = plans.add_plan(planner, line, "First", 1e9)
    first = plan_views.show_plan(viewer, plan_id).solved
    assert [(site.code, why) for site, why in first.details.apart] == [("C", "unanswered")]
    with pytest.raises(Forbidden):
        plan_approval.approve_plan(viewer, plan_id, 1)
    plan_approval.approve_plan(planner, plan_id, 1)
    assert len(list_orders(planner, WorkFilter(plan_id=plan_id), None)) == 3
    with pytest.raises(Conflict, match="is approved"):
        plans.revise_plan(planner, plan_id, 2, "First", 1)
    register.rows(scored_row("A", 0.9, inspected_on="2026-06-01"))
    assert plan_views.show_plan(viewer, plan_id).solved == first
    _, second = plan_solving.solve(planner, line, 1e9, Choices(), 60)
    assert (second.items, {why for _, why in second.apart}) == ([], {"work"})


@pytest.mark.parametrize("code", ["A", "NEW"])
def test_a_draft_that_the_register_has_overtaken_is_solved_again_first(register, planner, line, code):
    plan_id = plans.add_plan(planner, line, "First", 1e9)
    register.rows(scored_row(code, 0.9, inspected_on="2026-06-01"))
    with pytest.raises(Conflict, match=f"of {code} have changed"):
        plan_approval.approve_plan(planner, plan_id, 1)
    assert not list_orders(planner, WorkFilter(plan_id=plan_id), None)
    plans.revise_plan(planner, plan_id, 1, "First", 1e9)
    plan_approval.approve_plan(planner, plan_id, 2)


def test_a_long_solve_is_a_job_and_one_cut_short_is_not_optimal(register, line, run_jobs, monkeypatch):
    planner = register.caller
    register.rows(*(scored_row(f"P{n}", 0.1 + n / 1000) for n in range(20)))
    monkeypatch.setattr(plans, "SOLVE_AT_ONCE_S", 0)
    monkeypatch.setattr(plan_solving, "MAX_SOLVE_S", 0)
    everything = plan_solving.solve(planner, line, 1e9, Choices(), 60)[0].cost
    plan_id = plans.add_plan(planner, line, "Slow", everything / 3 + 1)
    assert plan_views.show_plan(planner, plan_id).job.state == "queued"
    with pytest.raises(Conflict, match="not solved yet"):
        plan_approval.approve_plan(planner, plan_id, 1)
    run_jobs()
    solved = plan_views.show_plan(planner, plan_id).solved
    assert not solved.totals.is_optimal
    assert solved.totals.gap > 0
    assert "time limit" in solved.warnings[0]
