"""Only an inspection verifies work. Until one does, the point is due for it."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.services.scores.score_followers import Demands, PointsToScore, ScoreFollower
from geohazard.features.register.store.rows import InspectionRow, observed_at, recency
from geohazard.features.remediation.model.work import follows_work
from geohazard.features.remediation.services.work_notices import announce
from geohazard.features.remediation.store import work
from geohazard.features.remediation.store.work import OrderRow
from geohazard.features.remediation.store.work_tables import work_orders as work_orders_table
from geohazard.features.rules.model.standard import UNASSESSED
from geohazard.store import audit
from geohazard.store.transaction import transaction_of


class WorkFollower(ScoreFollower):
    point_column = work_orders_table.c.point_id

    def before_write(self, connection: Connection, batch: PointsToScore) -> Demands:
        if batch.are_new:
            return Demands()
        live = {point.id: point for point in batch.points if point.retired_at is None}
        orders = work.of_points(connection, live, ["done", "verified"])
        done = [order for order in orders if order.state == "done" or _is_reopened(connection, order, batch)]
        scoring = {
            point_id: sorted(
                current_score.usable_inspections(live[point_id], batch.histories[point_id]), key=recency
            )
            for point_id in {order.point_id for order in done}
        }
        return Demands(due_by=_verify(connection, done, scoring))


class _Repairs:
    """Those who keep the evidence behind floors hear of a repair at the commit, when they may score again."""

    def __init__(self) -> None:
        self.actors: dict[int, str] = {}

    def __call__(self, connection: Connection) -> None:
        for follow in transaction_of(connection).store.features.hooked("repair_follower"):
            for order_id, actor in self.actors.items():
                follow(connection, work.by_id(connection, order_id), actor)


def _tell(connection: Connection, step: str, order: OrderRow, actor: str) -> None:
    announce(connection, step, [order.id])
    if order.mends:
        transaction_of(connection).before_commit(_Repairs).actors[order.id] = actor


def _is_reopened(connection: Connection, order: OrderRow, batch: PointsToScore) -> bool:
    """Work waits for a visit again once the inspection that verified it is voided, or leaves with a merge undone."""
    if any(
        each.id == order.inspection_id and each.status == "accepted"
        for each in batch.histories[order.point_id]
    ):
        return False
    work.change(connection, order.id, state="done", inspection_id=None)
    voided_by = [each.voided_by for each in batch.histories[order.point_id] if each.id == order.inspection_id]
    details = {order.id: {"inspection_id": order.inspection_id}}
    actor = next(filter(None, voided_by), "-")
    audit.record(connection, actor, "unverify", work.SUBJECT, details)
    _tell(connection, "unverify", order, actor)
    return True


def _verify(
    connection: Connection, done: Sequence[OrderRow], scoring: Mapping[int, Sequence[InspectionRow]]
) -> dict[int, date]:
    """`scoring` holds each locked point's inspections that can set its risk, oldest first.

    Returns the points whose finished work still waits for a visit, each with the day since when.
    """
    waiting: dict[int, date] = {}
    for order in done:
        assert order.done_on
        assert order.marked_done_at
        for inspection in scoring.get(order.point_id, ()):
            after = follows_work(
                order.done_on, order.marked_done_at, inspection.inspected_on, _made_at(inspection)
            )
            if after and inspection.grade != UNASSESSED and inspection.visit_kind != "desk_review":
                work.change(connection, order.id, state="verified", inspection_id=inspection.id)
                details = {"inspection_id": inspection.id, "grade": inspection.grade}
                audit.record(
                    connection,
                    inspection.reviewer or inspection.author,
                    "verify",
                    work.SUBJECT,
                    {order.id: details},
                )
                _tell(connection, "verify", order, inspection.reviewer or inspection.author)
                break
        else:
            waiting[order.point_id] = min(order.done_on, waiting.get(order.point_id, date.max))
    return waiting


def _made_at(inspection: InspectionRow) -> datetime | None:
    """The phone's time, or else that of a form sent on the day of the visit. A file's row has none."""
    if inspection.submission is None:
        return None
    is_of_that_day = clock.on_site(inspection.received_at).date() == inspection.inspected_on
    return observed_at(inspection) or (inspection.received_at if is_of_that_day else None)
