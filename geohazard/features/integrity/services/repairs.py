"""What plans ask of the steel, and what verified repairs do to its records."""

from collections.abc import Collection, Sequence
from datetime import date

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.integrity.services import evidence, limits, settling
from geohazard.features.integrity.services.settling import OnGround
from geohazard.features.integrity.store import checks, nearby, runs
from geohazard.features.integrity.store.checks import ReliefRow
from geohazard.features.integrity.store.runs import FeatureRow
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import points
from geohazard.features.register.store.rows import PointRow
from geohazard.features.remediation.store import work
from geohazard.features.remediation.store.work import OrderRow
from geohazard.store import audit

_FEATURE_CAUSES = {"bending": "inline_strain", "wrinkle": "wrinkle"}


def strain_limits(connection: Connection, point_ids: Collection[int]) -> dict[int, date]:
    """The day on which each moving point reaches its limit, whether or not it has a floor yet."""
    checked = {check.point_id for check in checks.standing(connection, point_ids) if check.sort == "strain"}
    found = evidence.of_points(connection, points.by_ids(connection, checked), dict.fromkeys(checked, ()))
    days = {id_: [each.margin.limit_on for each in own.strains] for id_, own in found.items()}
    return {id_: min(filter(None, some)) for id_, some in days.items() if any(some)}


def follow_repair(connection: Connection, order: OrderRow, actor: str) -> None:
    """Brings the records in line with the order's state, so a verification that is withdrawn takes them back."""
    settling.hold_for_repair(connection, order.pipeline_id)
    mends = (order.mends or ()) if order.state == "verified" else ()
    reliefs = checks.reliefs_noted(connection, _mark(order))
    if "strain" not in mends:
        _withdraw_reliefs(connection, reliefs, actor)
    elif not reliefs:
        _add_relief(connection, order, actor)
    if mends:
        near = evidence.features_near(connection, points.by_ids(connection, [order.point_id]))
        features = [
            each.feature
            for each in near.get(order.point_id, ())
            if _FEATURE_CAUSES.get(each.feature.type) in mends and each.run_on <= (order.done_on or date.min)
        ]
    else:
        features = runs.cleared_because(connection, _mark(order))
    _set_cleared(connection, order, features, actor, is_cleared=bool(mends))
    current_score.refresh_points(connection, {order.point_id, *(each.point_id for each in reliefs)})


def follow_undone_merge(caller: Caller, connection: Connection, restored: PointRow, kept: PointRow) -> None:
    """A repair that was verified while the two were one counts only at the point that has its order now."""
    pair = {restored.id: restored, kept.id: kept}
    orders = [order for order in work.of_points(connection, pair, ["verified"]) if order.mends]
    if not orders:
        return
    settling.hold_for_repair(connection, kept.pipeline_id)
    reach_m = limits.in_force(connection).match_m
    for order in orders:
        reliefs = checks.reliefs_noted(connection, _mark(order))
        if astray := [each for each in reliefs if each.point_id != order.point_id]:
            _withdraw_reliefs(connection, astray, caller.name)
            _add_relief(connection, order, caller.name)
    for order in orders:  # after all the reliefs, since this scores the points
        places: list[OnGround] = [pair[order.point_id], *nearby.places_taken_in(connection, [order.point_id])]
        cleared = runs.cleared_because(connection, _mark(order))
        reached = zip(cleared, settling.within(cleared, places, reach_m), strict=True)
        beyond = [feature for feature, near in reached if not near]
        _set_cleared(connection, order, beyond, caller.name, is_cleared=False)


def _mark(order: OrderRow) -> str:
    """By which its reliefs and features are found again. It is shown to readers of both languages."""
    return f"#{order.id} {order.label['zh']} {order.label['en']}"


def _add_relief(connection: Connection, order: OrderRow, actor: str) -> None:
    note = _mark(order)
    checks.add_relief(connection, point_id=order.point_id, relieved_on=order.done_on, note=note, author=actor)
    details = {order.point_id: {"relieved_on": str(order.done_on), "note": note}}
    audit.record(connection, actor, "relieve", "point", details)


def _withdraw_reliefs(connection: Connection, reliefs: Sequence[ReliefRow], actor: str) -> None:
    for relief in reliefs:
        checks.withdraw_relief(connection, relief.id, clock.now())
        details = {relief.point_id: {"relieved_on": str(relief.relieved_on)}}
        audit.record(connection, actor, "withdraw_relief", "point", details)


def _set_cleared(
    connection: Connection, order: OrderRow, features: Sequence[FeatureRow], actor: str, *, is_cleared: bool
) -> None:
    for feature in features:
        runs.set_cleared(connection, feature.id, _mark(order) if is_cleared else None)
        about = {feature.run_id: {"code": feature.code, "id": feature.row, "reason": _mark(order)}}
        audit.record(connection, actor, "clear_feature" if is_cleared else "restore", "inline_run", about)
    if features:
        settling.settle_features(connection, order.pipeline_id, {each.id for each in features})
