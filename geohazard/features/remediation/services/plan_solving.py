"""Solving a plan from the register as it stands. Nothing here is stored."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection

from geohazard.common.money import money_in
from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.store import answers as answer_table
from geohazard.features.register.store import points, scores
from geohazard.features.register.store.rows import ScoreRow
from geohazard.features.remediation.model.plan_model import Choices, Details, Offer, Site, Standing, Totals
from geohazard.features.remediation.model.plan_solver import PlanProblem, make_plan, stopped_early
from geohazard.features.remediation.services.currency import currency
from geohazard.features.remediation.services.options import Option, options_of
from geohazard.features.remediation.services.work_orders import points_in_hand
from geohazard.features.remediation.store import plans
from geohazard.features.rules.model.bounds import bounds_of
from geohazard.features.rules.model.standard import GRADES, UNASSESSED
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.files.numerals import parse_money
from geohazard.methods._money import LARGEST_AMOUNT
from geohazard.refusal import Refusal, msg

MAX_SOLVE_S = 300.0
_CHUNK_POINTS = 2000


def parse_budget(text: str) -> float:
    try:
        return parse_money(required_text("budget", text, 100))
    except Refusal as refusal:
        raise Refusal.at("budget", refusal.cause) from None


def check_budget(budget: float) -> None:
    if not 0 <= budget <= LARGEST_AMOUNT:
        raise Refusal.at("budget", msg("must be from %(low)s to %(high)s", low=0, high="1e15"))


def solve(
    caller: Caller, pipeline_id: int, budget: float, choices: Choices, time_limit_s: float
) -> tuple[Totals, Details]:
    caller.require("planner")
    check_budget(budget)
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        problem = problem_of(caller, connection, pipeline_id, plans.assessed_ids(connection, pipeline_id))
        left_out = {UNASSESSED: plans.count_unassessed(connection, pipeline_id)}
    totals, details = make_plan(problem, budget, choices, time_limit_s)
    grades = {
        "grades_before": totals.grades_before | left_out,
        "grades_after": totals.grades_after | left_out,
    }
    return totals.model_copy(update=grades), details


def plan_document(caller: Caller, pipeline: str, budget: float, time_limit_s: float) -> dict[str, Any]:
    """The result of `geohazard plan`."""
    with caller.store.read() as connection:
        pipeline_id = pipelines.named(caller, connection, pipeline).id
    totals, details = solve(caller, pipeline_id, budget, Choices(), time_limit_s)
    items = [
        {
            "code": site.code,
            "measure": offer.label.pick("en"),
            "option": offer.key,
            "cost": offer.cost,
            "grade_before": site.before.grade,
            "grade_after": offer.after.grade,
            "provisional": site.provisional,
        }
        for site, offer, _ in details.items
    ]
    return totals.model_dump(exclude={"is_optimal"}) | {
        "budget": budget,
        "risk_after": totals.risk_after,
        "optimal": totals.is_optimal,
        "items": items,
        "unfunded": [item.site.code for item in details.unfunded],
        "apart": [{"code": s.code, "grade": s.before.grade, "reason": reason} for s, reason in details.apart],
        "warnings": warnings_of(totals, details),
    }


def warnings_of(totals: Totals, details: Details) -> list[str]:
    provisional = sum(item.site.provisional for item in details.items)
    examples = sum(item.offer.is_example_cost for item in details.items)
    left_high = sum(site.before.grade == "high" and reason == "no_measure" for site, reason in details.apart)
    warnings: list[str] = [] if totals.is_optimal else [stopped_early(totals.gap)]
    if totals.shortfall:
        warnings.append(
            msg(
                "the budget is %(amount)s short of treating every high point, so only those and any pinned "
                "points were planned",
                amount=money_in(totals.currency, totals.shortfall),
            )
        )
    if unassessed := totals.grades_before.get(UNASSESSED):
        warnings.append(
            msg(
                "unassessed points left out of the plan: %(count)s; any of them may be high, so inspect them",
                count=unassessed,
            )
        )
    if left_high:
        warnings.append(msg("high points that no measure helps: %(count)s", count=left_high))
    if provisional:
        warnings.append(
            msg(
                "provisional points in the plan: %(count)s; a visit may be cheaper than works",
                count=provisional,
            )
        )
    if examples:
        warnings.append(msg("costs in the plan that are examples, not quotes: %(count)s", count=examples))
    return warnings


def problem_of(
    caller: Caller, connection: Connection, pipeline_id: int, point_ids: Sequence[int]
) -> PlanProblem:
    """Those of the points that are assessed, in the order given."""
    current = rules.in_force(caller.store, connection)
    in_hand = points_in_hand(connection, pipeline_id)
    sites: list[Site] = []
    offers: dict[int, list[Offer]] = {}
    for start in range(0, len(point_ids), _CHUNK_POINTS):
        chunk = point_ids[start : start + _CHUNK_POINTS]
        rows = scores.of_points(connection, chunk)
        names = {point.id: point.name for point in points.by_ids(connection, chunk)}
        unanswered = _high_for_want_of_answers(connection, current, list(rows.values()))
        options = options_of(connection, current, chunk)
        for id_ in chunk:
            if id_ in rows and (before := _standing(row := rows[id_])):
                where = row.code, names[id_], row.kind, row.lon, row.lat, row.chainage_km
                sites.append(Site(id_, *where, before, row.provisional, id_ in unanswered, in_hand.get(id_)))
                offers[id_] = [offer for option in options.get(id_, ()) if (offer := _offer(option, before))]
    return PlanProblem(
        sites, offers, current.catalogue_version, current.standard_version, currency(caller.store)
    )


def _standing(row: ScoreRow) -> Standing | None:
    if row.p_r is None or row.e is None or row.probability_rank is None or row.consequence_rank is None:
        return None
    classes = GRADES[row.probability_rank], GRADES[row.consequence_rank]
    return Standing(row.p_r, row.e, *classes, GRADES[row.grade_rank])


def _offer(option: Option, before: Standing) -> Offer | None:
    score = option.after
    if score.p_r is None or score.e is None or not score.probability_class or not score.consequence_class:
        return None
    after = Standing(score.p_r, score.e, score.probability_class, score.consequence_class, score.grade)
    if option.is_monitoring or after.risk >= before.risk * (1 - 1e-9):
        return None
    return Offer(option.key, option.label, option.cost, option.is_example_cost, after)


def _high_for_want_of_answers(connection: Connection, current: Rules, rows: Sequence[ScoreRow]) -> set[int]:
    """High points that would not be, if all that is unknown turned out well."""
    doubtful = {
        row.inspection_id: row
        for row in rows
        if row.inspection_id and row.provisional and not row.grade_rank
        if all(floor["grade"] != "high" for floor in row.raised_by or ())
    }
    answers = answer_table.of_inspections(connection, list(doubtful))
    found: set[int] = set()
    for kind in {row.kind for row in doubtful.values()}:
        ids = [inspection_id for inspection_id, row in doubtful.items() if row.kind == kind]
        bounds = bounds_of(current.catalogue, kind, [answers[each] for each in ids])
        *_, grades = current.scorer.classify(kind, bounds.p_r_min(), bounds.e_min())
        found |= {doubtful[each].point_id for each, grade in zip(ids, grades, strict=True) if grade != "high"}
    return found
