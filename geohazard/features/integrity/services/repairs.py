"""What plans ask of the steel, and what verified repairs do to its records."""

from collections.abc import Collection
from datetime import date

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.features.integrity.services import evidence, settling
from geohazard.features.integrity.store import checks, runs
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import points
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
    route = settling.hold_after_points(connection, order.pipeline_id)
    mark = f"#{order.id} {order.label['zh']} {order.label['en']}"  # shown to readers of both languages
    mends = (order.mends or ()) if order.state == "verified" else ()
    own_reliefs = checks.reliefs_noted(connection, mark)  # an undone merge may have left one at another point
    if "strain" not in mends:
        for relief in own_reliefs:
            checks.withdraw_relief(connection, relief.id, clock.now())
            details = {relief.point_id: {"relieved_on": str(relief.relieved_on)}}
            audit.record(connection, actor, "withdraw_relief", "point", details)
    elif not own_reliefs:
        checks.add_relief(
            connection, point_id=order.point_id, relieved_on=order.done_on, note=mark, author=actor
        )
        details = {order.point_id: {"relieved_on": str(order.done_on), "note": mark}}
        audit.record(connection, actor, "relieve", "point", details)
    if mends:
        near = evidence.features_near(connection, points.by_ids(connection, [order.point_id]))
        features = [
            each.feature
            for each in near.get(order.point_id, ())
            if _FEATURE_CAUSES.get(each.feature.type) in mends and each.run_on <= (order.done_on or date.min)
        ]
    else:
        run_ids = [run.id for run in runs.of_pipeline(connection, order.pipeline_id)]
        features = [each for each in runs.features_of(connection, run_ids) if each.cleared_because == mark]
    for feature in features:
        runs.set_cleared(connection, feature.id, mark if mends else None)
        about = {feature.run_id: {"code": feature.code, "id": feature.row, "reason": mark}}
        audit.record(connection, actor, "clear_feature" if mends else "restore", "inline_run", about)
    if features:
        settling.settle(connection, settling.pipeline_of(connection, order.pipeline_id), route)
    current_score.refresh_points(connection, {order.point_id, *(each.point_id for each in own_reliefs)})
