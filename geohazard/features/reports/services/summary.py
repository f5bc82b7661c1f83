"""The report's first page: what an executive needs to know of one pipeline, and of a period up to today."""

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
from geohazard.features.reports.store import overview, period
from geohazard.features.reports.store.period import Money, Named
from geohazard.features.rules.model.standard import worst
from geohazard.refusal import Refusal, msg

USUAL_PERIOD = timedelta(days=90)
_NAMED = 5


class Summary(NamedTuple):
    since: date
    route: Route | None
    worst_by_km: dict[int, str]
    orders: dict[int, list[OrderRow]]  # the open ones, by point
    became_high: Named
    no_longer_high: Named
    work_verified: Named
    alarms: list[SitedAlarm]
    money: list[Money]


def summarise(caller: Caller, pipeline_id: int, worst_ids: list[int], since: date | None = None) -> Summary:
    today = clock.today()
    since = since or today - USUAL_PERIOD
    if not date(1900, 1, 1) <= since <= today:
        raise Refusal.at("since", msg("must be from %(low)s to %(high)s", low="1900-01-01", high=str(today)))
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        worst_by_km: dict[int, str] = {}
        for _, km, grade, _points in overview.by_kilometre(connection, [pipeline_id]):
            worst_by_km[km] = worst(worst_by_km.get(km, grade), grade)
        orders = defaultdict(list)
        for order in work.of_points(connection, worst_ids, OPEN):
            orders[order.point_id].append(order)
        return Summary(
            since,
            linear_referencing.route_of(caller.store, connection, pipeline_id),
            worst_by_km,
            orders,
            period.became_high(connection, pipeline_id, since, _NAMED),
            period.no_longer_high(connection, pipeline_id, since, _NAMED),
            period.work_verified(connection, pipeline_id, since, _NAMED),
            worst_first(alarms.open_in(connection, [pipeline_id])),
            period.money(connection, pipeline_id, since, today),
        )
