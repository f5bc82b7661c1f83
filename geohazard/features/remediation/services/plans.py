"""Saving and changing plans. A draft is solved again on each change; an approved plan never is."""

from collections.abc import Callable, Sequence
from typing import Any

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import optional_text, required_text
from geohazard.core import jobs
from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.points import points
from geohazard.features.register.store import scores
from geohazard.features.remediation.model.plan_model import Choices, Details, Exclusion, Terms, Totals
from geohazard.features.remediation.services import plan_solving
from geohazard.features.remediation.store import plans
from geohazard.features.remediation.store.plans import PlanRow
from geohazard.refusal import Conflict, NotFound, Refusal, msg

MAX_NAME_LENGTH = 200
MAX_REASON_LENGTH = 500
# Beyond either, a job solves it.
MAX_POINTS_AT_ONCE = 10_000
SOLVE_AT_ONCE_S = 5.0

_UNSOLVED = {"totals": None, "details": None}


def with_id(caller: Caller, connection: Connection, plan_id: int, *, lock: bool = False) -> PlanRow:
    row = plans.by_id(connection, plan_id, lock=lock)
    if row is None or not pipelines.sees(caller, connection, row.pipeline_id):
        raise NotFound(msg("there is no such plan"))
    return row


def add_plan(
    caller: Caller, pipeline_id: int, name: str, budget: float, choices: Choices | None = None
) -> int:
    caller.require("planner")
    choices = choices or Choices()
    given = _given(name, budget, choices)
    figures = _solved_at_once(caller, pipeline_id, budget, choices)
    with caller.store.write() as connection:
        made = {"pipeline_id": pipeline_id, "version": 1, "author": caller.name, "changed_at": clock.now()}
        plan_id = plans.add(connection, **made, **given, **figures)
        caller.audit(connection, "add", "plan", plan_id, **given)
    if figures is _UNSOLVED:
        _start_job(caller, plan_id, 1)
    return plan_id


def copy_plan(caller: Caller, plan_id: int, name: str, budget: float, terms: Terms | None = None) -> int:
    """A new draft with the same pins and exclusions, solved on today's register."""
    with caller.store.read() as connection:
        row = with_id(caller, connection, plan_id)
    return add_plan(caller, row.pipeline_id, name, budget, _on_terms(row, terms))


def plan_later_years(caller: Caller, plan_id: int) -> int:
    """A draft for what follows an approved year. It takes the open orders as done."""
    with caller.store.read() as connection:
        row = with_id(caller, connection, plan_id)
        stored = plans.figures_of(connection, plan_id)
    old = Choices.read(row.choices)
    if not (row.approved_at and old.terms.later_budgets and stored):
        raise Conflict(msg("only an approved plan of several years has later years to plan again"))
    details, starts_on = Details.read(stored[1]), Totals.read(row.totals).years[1].starts_on
    budget, *later = old.terms.later_budgets
    ordered = {item.site.id for item in details.items if item.year == 1}
    running: dict[int, tuple[str, ...]] = {}
    for item in details.watched:
        if item.year == 2:
            running[item.site.id] = (*running.get(item.site.id, ()), item.offer.key)
    terms = {"later_budgets": tuple(later), "starts_on": starts_on, "follows": plan_id}
    changes = {
        "pinned": {point_id: key for point_id, key in old.pinned.items() if point_id not in ordered},
        "funded": running,
        "running": running,
        "terms": old.terms.model_copy(update=terms),
    }
    name = f"{row.name.split(' → ')[0][: MAX_NAME_LENGTH - 20]} → {starts_on}"
    return add_plan(caller, row.pipeline_id, name, budget, old.model_copy(update=changes))


def _on_terms(row: PlanRow, terms: Terms | None) -> Choices:
    old = Choices.read(row.choices)
    return (
        old.model_copy(update={"terms": terms.model_copy(update={"follows": old.terms.follows})})
        if terms
        else old
    )


def revise_plan(
    caller: Caller, plan_id: int, version: int, name: str, budget: float, terms: Terms | None = None
) -> None:
    with caller.store.read() as connection:
        row = draft_at(caller, connection, plan_id, version)
    _solve_again(caller, row, name, budget, _on_terms(row, terms))


def choose(
    caller: Caller,
    plan_id: int,
    version: int,
    point_id: int,
    choice: str,
    reason: str | None = None,
    funded: Sequence[str] | None = None,
) -> None:
    """`choice` is `free`, `exclude`, `pin`, or `pin:` and an option's key. To exclude a high point needs a reason.

    `funded`, if given, holds the keys of the monitoring to pay for at the point. `free:all` ends that too.
    """
    reason = optional_text("reason", reason, MAX_REASON_LENGTH)
    action, _, key = choice.partition(":")
    funded = () if choice == "free:all" else funded
    if action not in ("free", "exclude", "pin"):
        raise Refusal(msg("must be one of: %(choices)s", choices="free, exclude, pin"))
    with caller.store.read() as connection:
        row = draft_at(caller, connection, plan_id, version)
        if (action != "free" or funded) and points.with_id(
            caller, connection, point_id
        ).pipeline_id != row.pipeline_id:
            raise Refusal(msg("the point is on another pipeline"))
        if action == "exclude" and not reason:
            score = scores.of_points(connection, [point_id]).get(point_id)
            if score and score.grade == "high":
                raise Refusal.at("reason", msg("leaving a high point out of a plan needs a reason"))
        if action == "pin":
            problem = plan_solving.problem_of(caller, connection, row.pipeline_id, [point_id])
            if not problem.offers.get(point_id):
                raise Refusal(msg("no measure lowers the risk of this point"))
            if problem.sites[0].in_hand:
                raise Refusal(
                    msg("the point has open work or is accepted as it is, so it is not planned again")
                )
    old = Choices.read(row.choices)
    pinned = {each: option for each, option in old.pinned.items() if each != point_id}
    excluded = tuple(each for each in old.excluded if each != point_id)
    why_excluded = {each: why for each, why in old.why_excluded.items() if each != point_id}
    if action == "exclude" and reason:
        why_excluded[point_id] = Exclusion(reason=reason, author=caller.name, at=clock.now())
    keys = old.funded | ({} if funded is None else {point_id: tuple(dict.fromkeys(funded))})
    new = Choices(
        terms=old.terms,
        running=old.running,
        funded={each: some for each, some in keys.items() if some},
        why_excluded=why_excluded,
        pinned=pinned | {point_id: key or None} if action == "pin" else pinned,
        excluded=(*excluded, point_id) if action == "exclude" else excluded,
    )
    # Releasing one of two faulty pins must work, so the refusal for the other is left for the job to show.
    _solve_again(caller, row, row.name, row.budget, new, even_if_refused=action != "pin" and not funded)


def remove_plan(caller: Caller, plan_id: int, version: int) -> None:
    with caller.store.write() as connection:
        row = draft_at(caller, connection, plan_id, version, lock=True)
        plans.remove(connection, plan_id)
        caller.audit(connection, "remove", "plan", plan_id, name=row.name, budget=row.budget)


def solve_in_job(caller: Caller, _: Callable[[float], None], plan_id: int, version: int) -> None:
    """Does nothing if the plan has changed or gone since the job was queued."""
    with caller.store.read() as connection:
        row = plans.by_id(connection, plan_id)
    if row is None or row.version != version:
        return
    choices = Choices.read(row.choices)
    figures = plan_solving.solve(caller, row.pipeline_id, row.budget, choices, plan_solving.MAX_SOLVE_S)
    with caller.store.write() as connection:
        # SQLite may give a deleted plan's id to the next, so the time of the last change is compared too.
        now = plans.by_id(connection, plan_id, lock=True)
        if now and (now.version, now.changed_at) == (version, row.changed_at):
            plans.change(connection, plan_id, version=version + 1, **_stored(*figures))
            caller.audit(connection, "solve", "plan", plan_id, **figures[0].for_audit())


def draft_at(
    caller: Caller, connection: Connection, plan_id: int, version: int, *, lock: bool = False
) -> PlanRow:
    caller.require("planner")
    row = with_id(caller, connection, plan_id, lock=lock)
    if row.approved_at:
        raise Conflict(msg("the plan is approved and keeps its figures; make a copy to change it"))
    if row.version != version:
        raise stale_edit()
    return row


def _given(name: str, budget: float, choices: Choices) -> dict[str, Any]:
    plan_solving.check_budget(budget)
    name = required_text("name", name, MAX_NAME_LENGTH)
    return {"name": name, "budget": budget, "choices": choices.model_dump(mode="json")}


def _stored(totals: Totals, details: Details) -> dict[str, Any]:
    return {"totals": totals.model_dump(mode="json"), "details": details.model_dump(mode="json")}


def _solved_at_once(caller: Caller, pipeline_id: int, budget: float, choices: Choices) -> dict[str, Any]:
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        if len(plans.assessed_ids(connection, pipeline_id)) > MAX_POINTS_AT_ONCE:
            return _UNSOLVED
    totals, details = plan_solving.solve(caller, pipeline_id, budget, choices, SOLVE_AT_ONCE_S)
    return _stored(totals, details) if totals.is_close_enough else _UNSOLVED


def _solve_again(
    caller: Caller, row: PlanRow, name: str, budget: float, choices: Choices, *, even_if_refused: bool = False
) -> None:
    given = _given(name, budget, choices)
    try:
        figures = _solved_at_once(caller, row.pipeline_id, budget, choices)
    except Refusal:
        if not even_if_refused:
            raise
        figures = _UNSOLVED
    with caller.store.write() as connection:
        draft_at(caller, connection, row.id, row.version, lock=True)
        changed = {"version": row.version + 1, "changed_at": clock.now(), "job_id": None}
        plans.change(connection, row.id, **changed, **given, **figures)
        caller.audit(connection, "edit", "plan", row.id, **given)
    if figures is _UNSOLVED:
        _start_job(caller, row.id, row.version + 1)


def _start_job(caller: Caller, plan_id: int, version: int) -> None:
    job = jobs.start_job(caller, "plans:solve_in_job", {"plan_id": plan_id, "version": version})
    with caller.store.write() as connection:
        row = plans.by_id(connection, plan_id, lock=True)
        if row and row.version == version:
            plans.change(connection, plan_id, job_id=job.id)


def may_see_job(caller: Caller, connection: Connection, plan_id: int, **_: object) -> bool:
    plan = plans.by_id(connection, plan_id)
    return plan is not None and pipelines.sees(caller, connection, plan.pipeline_id)
