"""What was planned against what has been ordered and spent."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.remediation.model.plan_model import Totals
from geohazard.features.remediation.store import plans, work_lists
from geohazard.features.remediation.store.plans import PlanRow
from geohazard.features.remediation.store.work_lists import OrderMoney


class Quarter(NamedTuple):
    year: int
    number: int
    currency: str


def by_year(connection: Connection, row: PlanRow, totals: Totals) -> list[tuple[float, float]]:
    """(ordered, spent) in each of a plan's years, by it and by the plans that took its later years on."""
    starts = {row.id: date.min}
    for later in reversed(plans.of_pipelines(connection, [row.pipeline_id])):
        if later.approved_at and later.choices.get("terms", {}).get("follows") in starts:
            starts[later.id] = Totals.read(later.totals).years[0].starts_on
    sums = [[0.0, 0.0] for _ in totals.years]

    def year_of(day: date) -> int:
        return sum(year.ends_on < day for year in totals.years[:-1])

    for order in work_lists.money(connection, [row.pipeline_id], starts) if sums else ():
        if order.currency == totals.currency:
            sums[year_of(starts[order.plan_id or 0])][0] += _planned(order)
            sums[year_of(_spent_on(order))][1] += order.actual_cost or 0
    return [(ordered, spent) for ordered, spent in sums]


def by_quarter(caller: Caller, pipeline_ids: Collection[int] | None) -> dict[Quarter, list[float]]:
    """Planned, in the quarter of the deadline, and spent, in that of the work. Latest first."""
    with caller.store.read() as connection:
        orders = work_lists.money(connection, pipelines.visible_ids(caller, connection, pipeline_ids))
    sums: defaultdict[Quarter, list[float]] = defaultdict(lambda: [0.0, 0.0])
    for order in orders:
        dated = (order.deadline or _spent_on(order), _planned(order)), (_spent_on(order), order.actual_cost)
        for place, (day, amount) in enumerate(dated):
            if amount:
                sums[Quarter(day.year, (day.month + 2) // 3, order.currency)][place] += amount
    return dict(sorted(sums.items(), reverse=True))


def _planned(order: OrderMoney) -> float:
    return 0.0 if order.state in ("proposed", "cancelled") else order.planned_cost or 0.0


def _spent_on(order: OrderMoney) -> date:
    return order.done_on or order.started_on or clock.on_site(order.opened_at).date()
