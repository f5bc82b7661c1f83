"""What a plan is made from: the points as they stand, their options, their deadlines and the work in hand."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

import numpy as np
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.register.model.floors import OVERRIDE
from geohazard.features.register.store import answers as answer_table
from geohazard.features.register.store import points, scores
from geohazard.features.register.store.rows import ScoreRow
from geohazard.features.remediation.model.plan_model import Offer, Site, Standing
from geohazard.features.remediation.model.plan_rules import PlanProblem
from geohazard.features.remediation.model.work import OPEN
from geohazard.features.remediation.services.currency import currency_in
from geohazard.features.remediation.services.options import Option, Trial, trials_of
from geohazard.features.remediation.services.work_orders import points_in_hand
from geohazard.features.remediation.store import work
from geohazard.features.remediation.store.work import OrderRow
from geohazard.features.rules.model.bounds import bounds_of
from geohazard.features.rules.model.standard import GRADES, UNASSESSED, months_after, worst
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules

_CHUNK_POINTS = 2000


def problem_of(
    caller: Caller, connection: Connection, pipeline_id: int, point_ids: Sequence[int]
) -> PlanProblem:
    """Those of the points that have a grade, in the order given."""
    current, currency = rules.in_force(caller.store, connection), currency_in(connection)
    in_hand = points_in_hand(connection, pipeline_id)
    sites: list[Site] = []
    offers: dict[int, list[Offer]] = {}
    watches: dict[int, list[Offer]] = {}
    priced_otherwise = set()
    for start in range(0, len(point_ids), _CHUNK_POINTS):
        chunk = point_ids[start : start + _CHUNK_POINTS]
        rows = scores.of_points(connection, chunk)
        names = {point.id: point.name for point in points.by_ids(connection, chunk)}
        best_cases = _best_cases(connection, current, list(rows.values()))
        limits = strain_limits(caller, connection, chunk)
        trials: defaultdict[int, list[Trial]] = defaultdict(list)
        for trial in trials_of(connection, current, chunk):
            trials[trial.point_id].append(trial)
        orders: defaultdict[int, list[OrderRow]] = defaultdict(list)
        for order in work.of_points(connection, chunk, OPEN):
            orders[order.point_id] += [] if order.is_monitoring else [order]
        for id_ in chunk:
            if id_ not in rows or (row := rows[id_]).grade == UNASSESSED:
                continue
            floors = [each["grade"] for each in row.raised_by or () if each["cause"] != OVERRIDE]
            least_risk, best_grade = best_cases.get(id_, (None, row.grade))
            is_held_high = any(each["grade"] == "high" for each in row.raised_by or ())
            site = Site(
                *(id_, row.code, names[id_], row.kind, row.lon, row.lat, row.chainage_km),
                before=_standing(row),
                provisional=row.provisional,
                high_for_want_of_answers=row.grade == "high" != best_grade and not is_held_high,
                in_hand=in_hand.get(id_),
                floor=worst(*floors) if floors else None,
                mitigate_by=row.mitigate_by,
                limit_on=limits.get(id_),
                least_risk=least_risk,
            )
            usable = [each.option for each in trials[id_] if _is_usable(each, site, orders[id_])]
            if any(option.currency != currency and not option.is_monitoring for option in usable):
                priced_otherwise.add(id_)
            usable = [option for option in usable if option.currency == currency]
            offers[id_] = [_offer(option) for option in usable if not option.is_monitoring]
            watches[id_] = [_offer(option) for option in usable if option.is_monitoring]
            sites.append(_with_work(current, site, orders[id_], trials[id_], offers[id_]))
    versions = current.catalogue_version, current.standard_version
    return PlanProblem(sites, offers, *versions, currency, watches, frozenset(priced_otherwise))


def strain_limits(caller: Caller, connection: Connection, point_ids: Sequence[int]) -> dict[int, date]:
    limits: dict[int, date] = {}
    for limits_of in caller.store.features.hooked("strain_limits"):
        for start in range(0, len(point_ids), _CHUNK_POINTS):
            limits |= limits_of(connection, point_ids[start : start + _CHUNK_POINTS])
    return limits


def _is_usable(trial: Trial, site: Site, orders: Sequence[OrderRow]) -> bool:
    if any(order.option_key == trial.option.key for order in orders):
        return False
    # Relief buys time from strain even where it changes no answer.
    buys_time = site.limit_on is not None and "strain" in trial.option.mends
    return trial.is_offered or (buys_time and trial.can_be_built)


def _with_work(
    current: Rules, site: Site, orders: Sequence[OrderRow], trials: Sequence[Trial], offers: Sequence[Offer]
) -> Site:
    """Approved work counts as done. Work that leaves a floor of high, or a near limit, does not settle the point."""
    if not orders:
        return site
    options = {trial.option.key: trial.option for trial in trials}
    ordered = [options.get(order.option_key or "") for order in orders]  # None for work described in words

    def cures(each: Option | Offer) -> bool:
        is_near = site.limit_on is not None and site.limit_on <= months_after(clock.today(), 12)
        return "high" not in each.floors_left and (not is_near or "strain" in each.mends)

    if not any(each is None or cures(each) for each in ordered) and any(map(cures, offers)):
        return site._replace(in_hand=None)
    forecasts = [
        _offer(option).after if option else _as_ordered(current, site, order)
        for order, option in zip(orders, ordered, strict=True)
        if order.state != "proposed"
    ]
    return site._replace(carried=min(forecasts, key=lambda each: each.risk, default=None))


def _as_ordered(current: Rules, site: Site, order: OrderRow) -> Standing:
    """For a measure that has since been withdrawn."""
    p_r, e = order.p_r_forecast, order.e_forecast
    if p_r is None or e is None or p_r * e >= site.before.risk:
        return site.before
    (probability,), (consequence,), (grade,) = current.scorer.classify(
        site.kind, np.array([p_r]), np.array([e])
    )
    return Standing(p_r, e, probability, consequence, order.grade_forecast or grade)


def _standing(row: ScoreRow) -> Standing:
    if row.p_r is None or row.e is None or row.probability_rank is None or row.consequence_rank is None:
        return Standing(0, 0, "", "", row.grade)
    return Standing(row.p_r, row.e, GRADES[row.probability_rank], GRADES[row.consequence_rank], row.grade)


def _offer(option: Option) -> Offer:
    score = option.after
    classes = score.probability_class or "", score.consequence_class or ""
    return Offer(
        *(option.key, option.label, option.cost, option.is_example_cost),
        after=Standing(score.p_r or 0, score.e or 0, *classes, score.grade),
        is_monitoring=option.is_monitoring,
        yearly_cost=option.yearly_cost,
        mends=option.mends,
        floors_removed=option.floors_removed,
        floors_left=option.floors_left,
        grade_on_evidence=option.grade_on_evidence,
    )


def _best_cases(
    connection: Connection, current: Rules, rows: Sequence[ScoreRow]
) -> dict[int, tuple[float, str]]:
    """The risk and the grade of each provisional point, if all that is unknown turned out well."""
    doubtful = {row.inspection_id: row for row in rows if row.inspection_id and row.provisional}
    answers = answer_table.of_inspections(connection, list(doubtful))
    found: dict[int, tuple[float, str]] = {}
    for kind in {row.kind for row in doubtful.values()}:
        ids = [inspection_id for inspection_id, row in doubtful.items() if row.kind == kind]
        bounds = bounds_of(current.catalogue, kind, [answers[each] for each in ids])
        p_r, e = bounds.p_r_min(), bounds.e_min()
        cases = zip((p_r * e).tolist(), current.scorer.classify(kind, p_r, e)[2], strict=True)
        found |= {doubtful[each].point_id: case for each, case in zip(ids, cases, strict=True)}
    return found
