"""The demo's approved plan, whose orders the next step moves on."""

from geohazard.core.caller import Caller
from geohazard.features.demo.services.past_repairs import OWNER
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.remediation.model.plan_model import Choices
from geohazard.features.remediation.model.plan_solver import make_plan
from geohazard.features.remediation.services import plan_approval, plan_solving, plans
from geohazard.features.remediation.store import plans as plan_table

_FURTHER_POINTS = 12  # paid for beyond the high ones, so that there is an order for every state


def add_plan(caller: Caller, pipeline: PipelineRow) -> None:
    with caller.store.read() as connection:
        assessed = plan_table.assessed_ids(connection, pipeline.id)
        if len(assessed) > plans.MAX_POINTS_AT_ONCE:
            return  # it would wait for a job
        high = len(plan_table.assessed_ids(connection, pipeline.id, grade_rank=0))
        worst = plan_solving.problem_of(caller, connection, pipeline.id, assessed[: high + _FURTHER_POINTS])
    cover = make_plan(worst, 0, Choices(), plans.SOLVE_AT_ONCE_S)[0].shortfall
    further = [worst.offers[site.id] for site in worst.sites[high:]]
    budget = cover + sum(min(offer.cost for offer in offers) for offers in further if offers)
    plan_id = plans.add_plan(caller, pipeline.id, "Demo plan 示例计划", float(f"{1.1 * budget:.2g}"))
    with caller.store.read() as connection:
        row = plans.with_id(caller, connection, plan_id)
    if row.totals and row.totals["points_treated"]:
        plan_approval.approve_plan(caller, plan_id, row.version, OWNER)
