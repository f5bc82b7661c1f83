"""The report's first page: what an executive needs to know of one pipeline, today and over a period."""

from collections import defaultdict
from datetime import date, timedelta
from typing import NamedTuple

from geohazard.common import clock
from geohazard.common.route import Route
from geohazard.core.caller import Caller
from geohazard.features.monitoring.services.alarms import worst_first
from geohazard.features.monitoring.store import alarms
from geohazard.features.monitoring.store.alarms import SitedAlarm
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.remediation.model.work import OPEN
from geohazard.features.remediation.store import work
from geohazard.features.remediation.store.work import OrderRow
from geohazard.features.reports.services.counting import counted_days
from geohazard.features.reports.store import period
from geohazard.features.reports.store.census import Census
from geohazard.features.reports.store.period import Money, Named, Period
from geohazard.refusal import Refusal, msg

USUAL_PERIOD = timedelta(days=90)
_NAMED = 5
_EARLIEST = date(1900, 1, 1)


class Summary(NamedTuple):
    period: Period
    route: Route | None
    orders: dict[int, list[OrderRow]]  # the open ones, by point
    became_high: Named
    no_longer_high: Named
    work_verified: Named
    alarms: list[SitedAlarm]
    money: list[Money]


def chosen_period(since: date | None = None, until: date | None = None) -> Period:
    today = clock.today()
    until = until or today
    _check("until", until, today)
    since = since or max(until - USUAL_PERIOD, _EARLIEST)
    _check("since", since, until)
    return Period(since, until, until < today)


def _check(name: str, day: date, latest: date) -> None:
    if not _EARLIEST <= day <= latest:
        raise Refusal.at(name, msg("must be from %(low)s to %(high)s", low=str(_EARLIEST), high=str(latest)))


def summarise(caller: Caller, pipeline_id: int, worst_ids: list[int], chosen: Period) -> Summary:
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        census = Census.if_recent(connection, [pipeline_id], counted_days(clock.today()))
        orders = defaultdict(list)
        for order in work.of_points(connection, worst_ids, OPEN):
            orders[order.point_id].append(order)
        return Summary(
            chosen,
            linear_referencing.route_of(caller.store, connection, pipeline_id),
            orders,
            period.became_high(connection, pipeline_id, chosen, _NAMED, census),
            period.no_longer_high(connection, pipeline_id, chosen, _NAMED, census),
            period.work_verified(connection, pipeline_id, chosen, _NAMED),
            worst_first(alarms.open_in(connection, [pipeline_id])),
            period.money(connection, pipeline_id, chosen),
        )
