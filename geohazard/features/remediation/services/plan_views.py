"""Reading plans: the list, one plan, one of its points, and several side by side."""

from collections.abc import Sequence
from typing import NamedTuple

from geohazard.common.text import MAX_NAME_LENGTH, required_text
from geohazard.core import jobs
from geohazard.core.caller import Caller
from geohazard.core.jobs import JobRow
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.store import points
from geohazard.features.register.store.rows import PointRow
from geohazard.features.remediation.model.plan_model import Choices, Details, Offer, PlanItem, Site, Totals
from geohazard.features.remediation.services import plan_solving, plan_spending
from geohazard.features.remediation.services.plan_approval import why_outdated
from geohazard.features.remediation.services.plans import with_id
from geohazard.features.remediation.store import plans
from geohazard.features.remediation.store.plans import PlanRow
from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.features.rules.model.standard import Standard
from geohazard.features.rules.services import rules
from geohazard.refusal import NotFound, Refusal, msg

MAX_COMPARED = 4


class ListedPlan(NamedTuple):
    row: PlanRow
    pipeline: PipelineRow
    totals: Totals | None


class Solved(NamedTuple):
    """The catalogue and the standard are the versions that it was solved under."""

    totals: Totals
    details: Details
    catalogue: Catalogue
    standard: Standard
    warnings: list[str]
    outdated: str | None  # why a draft should be solved again


class Plan(NamedTuple):
    row: PlanRow
    pipeline: PipelineRow
    choices: Choices
    chosen_points: list[PointRow]  # those that are pinned, excluded or watched
    solved: Solved | None
    job: JobRow | None
    spending: Sequence[tuple[float, float]] = ()  # ordered and spent by year, once it is approved


class Comparison(NamedTuple):
    plans: list[Plan]
    shared_items: int
    differences: list[tuple[Site, list[PlanItem | None]]]  # what each plan does at the point


def list_plans(caller: Caller) -> list[ListedPlan]:
    with caller.store.read() as connection:
        known = {pipeline.id: pipeline for pipeline in pipelines.visible(caller, connection)}
        rows = plans.of_pipelines(connection, list(known))
    return [ListedPlan(r, known[r.pipeline_id], Totals.read(r.totals) if r.totals else None) for r in rows]


def show_plan(caller: Caller, plan_id: int) -> Plan:
    with caller.store.read() as connection:
        row = with_id(caller, connection, plan_id)
        row, stored = plans.figures_of(connection, plan_id) or (row, None)
        pipeline = pipelines.with_id(caller, connection, row.pipeline_id)
        choices = Choices.read(row.choices)
        chosen = points.by_ids(connection, [*choices.pinned, *choices.excluded, *choices.funded])
        if stored is not None:
            totals, details = Totals.read(row.totals), Details.read(stored)
            then = rules.at_versions(
                caller.store, connection, totals.catalogue_version, totals.standard_version
            )
            solved = Solved(
                totals,
                details,
                then.catalogue,
                then.standard,
                plan_solving.warnings_of(totals, details),
                None if row.approved_at else why_outdated(caller, connection, row, totals, details),
            )
            spending = plan_spending.by_year(connection, row, totals) if row.approved_at else []
            return Plan(row, pipeline, choices, chosen, solved, None, spending)
    job = jobs.show_job(caller, row.job_id) if row.job_id and caller.can("planner") else None
    return Plan(row, pipeline, choices, chosen, None, job)


def offers_at(caller: Caller, plan_id: int, code: str) -> tuple[Site, Sequence[Offer], Sequence[Offer]]:
    """A point of the plan's pipeline as it stands now, with what could be pinned and what could be funded besides."""
    caller.require("planner")
    code = required_text("code", code, MAX_NAME_LENGTH)
    with caller.store.read() as connection:
        pipeline_id = with_id(caller, connection, plan_id).pipeline_id
        ids = [point.id for point in points.by_codes(connection, pipeline_id, [code]).values()]
        problem = plan_solving.problem_of(caller, connection, pipeline_id, ids)
    if not problem.sites:
        raise NotFound(msg("the pipeline has no assessed point with the code %(code)s", code=code))
    site = problem.sites[0]
    return site, problem.offers[site.id], problem.watches[site.id]


def compare_plans(caller: Caller, plan_ids: Sequence[int]) -> Comparison:
    plan_ids = sorted(set(plan_ids))
    if not 2 <= len(plan_ids) <= MAX_COMPARED:
        raise Refusal(msg("tick from 2 to %(most)s plans to compare", most=MAX_COMPARED))
    shown = [show_plan(caller, plan_id) for plan_id in plan_ids]
    items = [{item.site.id: item for item in plan.solved.details.items} for plan in shown if plan.solved]
    if len(items) < len(shown):
        raise Refusal(msg("the plan is not solved yet"))
    sites = {item.site.id: item.site for each in items for item in each.values()}
    worst_first = sorted(sites.values(), key=lambda site: -site.before.risk)
    rows = [(site, [each.get(site.id) for each in items]) for site in worst_first]
    differing = [
        row for row in rows if len({(i.offer.key, i.cost, i.year) if i else None for i in row[1]}) > 1
    ]
    return Comparison(shown, len(rows) - len(differing), differing)
