"""The demo's past year of work: orders at sites that were high at first, and no longer at their next visit."""

from collections.abc import Sequence
from datetime import date, timedelta
from uuid import NAMESPACE_OID, uuid5

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.submission import Submission
from geohazard.features.register.services.inspections import inspections
from geohazard.features.register.store.rows import PointRow
from geohazard.features.remediation.model.plan_model import Offer
from geohazard.features.remediation.services import plan_solving, work_orders, work_steps
from geohazard.features.remediation.services.work_orders import WorkItem
from geohazard.features.remediation.store import work
from geohazard.features.rules.model.records import Answers, PointRecord
from geohazard.features.rules.model.scoring import Scorer

OWNER = "Crew 1 一班"
_ONE_ORDER_IN = 3  # the other sites were mended without one, which keeps the demo quick to make


def ago(days: int) -> date:
    return clock.today() - timedelta(days)


def add_repairs(
    author: Caller, connection: Connection, scorer: Scorer, high: Sequence[tuple[PointRow, PointRecord]]
) -> None:
    """For points that are high, each with its next visit. Storing that visit verifies the order."""
    if not (high := high[::_ONE_ORDER_IN]):
        return
    problem = plan_solving.problem_of(author, connection, high[0][0].pipeline_id, [p.id for p, _ in high])
    for point, visit in high:
        enough = [offer for offer in problem.offers[point.id] if offer.after.grade != "high"]
        if enough and visit.inspected_on and scorer.score(visit.kind, visit.answers).grade != "high":
            offer = min(enough, key=lambda offer: offer.cost)
            _carry_out(author, connection, point, offer, (clock.today() - visit.inspected_on).days + 5)


def _carry_out(author: Caller, connection: Connection, point: PointRow, offer: Offer, done_days: int) -> None:
    forecast = offer.after.p_r, offer.after.e, offer.after.grade
    item = WorkItem(point.id, offer.key, offer.label, offer.cost, *forecast, deadline=ago(done_days - 10))
    cost = round(offer.cost * (0.9 + point.id % 7 / 20))
    with clock.turned_back(done_days + 20):
        (order_id,) = work_orders.insert(author, connection, [item], state="approved", owner=OWNER)
    for step, days in (("start", done_days + 12), ("finish", done_days)):
        order = work.by_id(connection, order_id)
        assert order
        with clock.turned_back(days):
            work_steps.step_in(author, connection, order, point, step, None, cost, None)


def inspect(
    author: Caller,
    pipeline: PipelineRow,
    code: str,
    answers: Answers,
    note: str | None = None,
    photos: Sequence[str] = (),
) -> None:
    day = clock.today()
    visit = Submission(
        pipeline=pipeline.name, code=code, inspected_on=day, answers=answers, note=note, photos=list(photos)
    )
    inspections.submit_inspection(author, uuid5(NAMESPACE_OID, f"geohazard demo {code} {day}"), visit)
