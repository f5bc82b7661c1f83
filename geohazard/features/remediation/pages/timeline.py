"""A point's plans, work orders and acceptances, for its timeline."""

from collections.abc import Iterator

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.audit_labels import labels_of
from geohazard.core.caller import Caller
from geohazard.features.register.model.timeline import Entry
from geohazard.features.register.services.past.rewinding import registered_on
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.remediation.model.plan_model import Choices, Details
from geohazard.features.remediation.model.work import STATES
from geohazard.features.remediation.pages.plan_sheets import REASONS
from geohazard.features.remediation.pages.work_labels import ending_of
from geohazard.features.remediation.store import acceptances, plans, work
from geohazard.features.remediation.store.plans import PlanRow
from geohazard.features.rules.model.catalogue import Text
from geohazard.refusal import msg
from geohazard.store import audit


def timeline_entries(caller: Caller, connection: Connection, card: PointCard) -> Iterator[Entry]:
    point = card.point
    known_from = registered_on(point, sorted(card.inspections, key=lambda each: each.id), card.changes)
    for plan in plans.of_pipelines(connection, [point.pipeline_id]):
        was_retired = point.retired_at is not None and point.retired_at < plan.changed_at
        could_take = known_from <= clock.on_site(plan.changed_at).date() and not was_retired
        if plan.approved_at and could_take and (figures := plans.figures_of(connection, plan.id)):
            yield _plan_entry(plan, Details.read(figures[1]), point.id)
    yield from _orders(caller, connection, point.id)
    yield from _acceptances(connection, point.id)


def _plan_entry(plan: PlanRow, details: Details, point_id: int) -> Entry:
    assert plan.approved_at
    left = Entry(msg("Left out of the plan %(name)s", name=plan.name), plan.approved_at, plan.approver, True)
    left = left._replace(path=f"/plans/{plan.id}")
    if taken := [item for item in (*details.items, *details.watched) if item.site.id == point_id]:
        what = msg("Taken into the plan %(name)s", name=plan.name)
        measures = {item.offer.key: item.offer.label for item in taken}
        return left._replace(what=what, grade=taken[0].site.before.grade, notes=tuple(measures.values()))
    for item in details.unfunded:
        if item.site.id == point_id:
            return left._replace(grade=item.site.before.grade, notes=(msg("Left without money"),))
    why = Choices.read(plan.choices).why_excluded.get(point_id)
    for site, reason in details.apart:
        if site.id == point_id:
            notes = REASONS[reason], f"{why.reason} ({why.author})" if why else None
            return left._replace(grade=site.before.grade, notes=notes)
    return left


def _orders(caller: Caller, connection: Connection, point_id: int) -> Iterator[Entry]:
    labels = labels_of(caller.store.features).actions
    orders = {order.id: order for order in work.of_points(connection, [point_id], STATES)}
    for change in reversed(audit.of_subjects(connection, work.SUBJECT, list(orders))):
        if change.subject_id is None or change.action in ("comment", "attach", "detach"):
            continue
        order, after = orders[change.subject_id], change.details.get("after") or {}
        step = labels.get(change.action, change.action)
        notes = (
            Text.model_construct(en=order.label["en"], zh=order.label["zh"]),
            after.get("started_on") and msg("Started on %(day)s", day=after["started_on"]),
            after.get("done_on") and msg("Finished on %(day)s", day=after["done_on"]),
            after.get("deadline") and msg("Deadline: %(day)s", day=after["deadline"]),
            change.details.get("note"),
        )
        what = msg("Work order %(number)s: %(step)s", number=order.id, step=step)
        yield Entry(what, change.at, change.actor, True, notes=notes, path=f"/work/{order.id}")


def _acceptances(connection: Connection, point_id: int) -> Iterator[Entry]:
    for each in reversed(acceptances.of_point(connection, point_id, clock.today())):
        what = msg("Acceptance asked for") if each.grade == "high" else msg("Risk accepted")
        until = msg("Until %(day)s", day=each.expires_on.isoformat())
        yield Entry(what, each.at, each.author, True, grade=each.grade, notes=(until, each.reason))
        if each.confirmed_at:
            yield Entry(msg("Acceptance confirmed"), each.confirmed_at, each.confirmer, True)
        if each.withdrawn_at:
            yield Entry(ending_of(each), each.withdrawn_at, each.ended_by, True)
