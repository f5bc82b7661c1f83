"""Approving a plan's first year, and telling whether a draft still holds."""

from datetime import date

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import optional_text
from geohazard.core.caller import Caller
from geohazard.features.register.store import points as point_table
from geohazard.features.remediation.model.plan_model import Choices, Details, PlanItem, PlanYear, Totals
from geohazard.features.remediation.model.plan_rules import forces_a_measure
from geohazard.features.remediation.services import plan_solving, work_orders
from geohazard.features.remediation.services.plan_problem import strain_limits
from geohazard.features.remediation.services.plans import MAX_NAME_LENGTH, draft_at
from geohazard.features.remediation.store import plans
from geohazard.features.remediation.store.plans import PlanRow
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict, Refusal, msg


def approve_plan(caller: Caller, plan_id: int, version: int, owner: str | None = None) -> None:
    """Freezes the figures that the approver saw, and opens an order for each item of the first year.

    Until the orders are given to someone, they are the approver's.
    """
    owner = optional_text("owner", owner, MAX_NAME_LENGTH) or caller.name
    with caller.store.write() as connection:
        rules.held_in_force(caller.store, connection)
        row = draft_at(caller, connection, plan_id, version, lock=True)
        stored = plans.figures_of(connection, plan_id)
        if stored is None or stored[1] is None:
            raise Conflict(msg("the plan is not solved yet"))
        totals, details = Totals.read(row.totals), Details.read(stored[1])
        if not details.first_year:
            raise Refusal(msg("the plan holds no measure, so there is nothing to approve"))
        _check_still_true(caller, connection, row, totals, details)
        items = [_work_item(item, totals.years[0] if totals.years else None) for item in details.first_year]
        work_orders.open_for_plan(caller, connection, plan_id, items, owner)
        plans.change(connection, plan_id, version=version + 1, approver=caller.name, approved_at=clock.now())
        caller.audit(connection, "approve", "plan", plan_id, **totals.for_audit())


def _work_item(item: PlanItem, year: PlanYear | None) -> work_orders.WorkItem:
    """Its deadline is the end of the year, or the point's own if that comes sooner."""
    offer, after = item.offer, item.offer.after
    is_monitoring = offer.is_monitoring
    days = year and year.ends_on, None if is_monitoring else item.site.deadline
    return work_orders.WorkItem(
        point_id=item.site.id,
        option_key=offer.key,
        label=offer.label,
        cost=item.cost,
        p_r_after=after.p_r if after.is_scored else None,
        e_after=after.e if after.is_scored else None,
        grade_after=after.grade,
        is_monitoring=is_monitoring,
        mends=offer.mends,
        deadline=min(filter(None, days), default=None),
    )


def why_outdated(
    caller: Caller, connection: Connection, row: PlanRow, totals: Totals, details: Details
) -> str | None:
    """Why a draft may no longer be the best use of its budget."""
    try:
        _check_still_true(caller, connection, row, totals, details, lock=False)
    except Conflict as conflict:
        return conflict.message
    if plans.costs_changed_since(connection, row.pipeline_id, row.changed_at):
        return msg("a measure or a quote has changed: solve the plan again")
    return None


def _check_still_true(
    caller: Caller,
    connection: Connection,
    row: PlanRow,
    totals: Totals,
    details: Details,
    *,
    lock: bool = True,
) -> None:
    """Changes elsewhere on the pipeline do not hold an approval up, unless they make a new high point."""
    if totals.years and totals.years[0].ends_on < clock.today():
        raise Conflict(msg("the plan's first year is over: solve the plan again"))
    planned = [item.site.id for item in (*details.items, *details.watched)]
    if lock:
        point_table.by_ids(connection, planned, lock=True)
    high = plans.assessed_ids(connection, row.pipeline_id, grade_rank=0)
    ends_on = totals.years[-1].ends_on if totals.years else date.min
    strained = strain_limits(caller, connection, plans.assessed_ids(connection, row.pipeline_id))
    now = plan_solving.problem_of(caller, connection, row.pipeline_id, sorted({*planned, *high, *strained}))
    then = totals.catalogue_version, totals.standard_version, totals.currency
    if (now.catalogue_version, now.standard_version, now.currency) != then:
        raise Conflict(msg("the catalogue, the standard or the currency has changed: solve the plan again"))
    choices = Choices.read(row.choices)
    unexplained = set(high) & set(choices.excluded) - set(choices.why_excluded)
    if left_out := [site.code for site in now.sites if site.id in unexplained]:
        raise Conflict(
            msg("give a reason for leaving out these high points: %(codes)s", codes=", ".join(left_out))
        )
    free = {site.id: site.before for site in now.sites if not site.in_hand}
    changed = [
        item.site.code
        for item in details.items
        if free.get(item.site.id) != item.site.before or item.offer not in now.offers[item.site.id]
    ]
    changed += [
        each.site.code
        for each in details.watched
        if each.offer.key
        not in {offer.key for offer in now.watches.get(each.site.id, ()) if offer.cost == each.offer.cost}
    ]
    seen = {*(item.site.id for item in (*details.items, *details.unfunded)), *choices.excluded}
    changed += [
        s.code for s in now.sites if s.id not in seen and forces_a_measure(s, now.offers[s.id], ends_on)
    ]
    if changed:
        codes = ", ".join(changed[:10]) + ("…" if len(changed) > 10 else "")
        raise Conflict(
            msg("the score, options or work of %(codes)s have changed: solve the plan again", codes=codes)
        )
