"""Who inspects which stretch."""

from typing import NamedTuple

from geohazard.common import coverage
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.store import assignments
from geohazard.features.register.store.assignments import Assignment
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.store import pipeline_limits
from geohazard.store.dialects import lock

# Chainage is shown to the metre, so an end as shown means the very end.
_END_SLACK_KM = 0.001


class Roster(NamedTuple):
    pipeline: PipelineRow
    assignments: list[Assignment]
    pieces: list[coverage.Piece]  # empty without a route
    inspectors: list[tuple[int, str]]  # who can be given a stretch


def show_roster(caller: Caller, pipeline_id: int) -> Roster:
    caller.require("planner")
    with caller.store.read() as connection:
        pipeline = pipelines.with_id(caller, connection, pipeline_id)
        route = linear_referencing.route_of(caller.store, connection, pipeline_id)
        assigned = assignments.of_pipelines(connection, [pipeline_id])
        inspectors = list(pipeline_limits.inspectors_of(connection, pipeline_id).items())
    if route is None:
        return Roster(pipeline, assigned, [], inspectors)
    stretches = [
        (
            route.start_km if each.from_km is None else each.from_km,
            route.end_km if each.to_km is None else each.to_km,
            each.inspector,
        )
        for each in assigned
        if each.in_force
    ]
    return Roster(pipeline, assigned, coverage.pieces(route.start_km, route.end_km, stretches), inspectors)


def assign(
    caller: Caller, pipeline_id: int, user_id: int, from_km: float | None = None, to_km: float | None = None
) -> None:
    """Without ends, the whole pipeline. Safe to repeat."""
    caller.require("planner")
    with caller.store.write() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        if (name := pipeline_limits.inspectors_of(connection, pipeline_id).get(user_id)) is None:
            raise Refusal.at("inspector", msg("choose someone who may inspect"))
        if from_km is not None or to_km is not None:
            route = linear_referencing.route_of(caller.store, connection, pipeline_id)
            if route is None:
                raise Refusal.at("from", msg("without a route, only the whole pipeline can be assigned"))
            from_km, to_km = _checked_ends(route.start_km, route.end_km, from_km, to_km)
        lock(connection, "assignments", pipeline_id)
        held = assignments.of_pipelines(connection, [pipeline_id])
        if all((each.user_id, each.from_km, each.to_km) != (user_id, from_km, to_km) for each in held):
            assignments.add(connection, pipeline_id, user_id, from_km, to_km)
            details = {"inspector": name, "from_km": from_km, "to_km": to_km}
            caller.audit(connection, "assign", "pipeline", pipeline_id, **details)


def _checked_ends(
    start_km: float, end_km: float, from_km: float | None, to_km: float | None
) -> tuple[float, float]:
    from_km = start_km if from_km is None else from_km
    to_km = end_km if to_km is None else to_km
    for field, km in (("from", from_km), ("to", to_km)):
        if not start_km - _END_SLACK_KM <= km <= end_km + _END_SLACK_KM:
            limits = {"low": f"{start_km:.3f} km", "high": f"{end_km:.3f} km"}
            raise Refusal.at(field, msg("must be from %(low)s to %(high)s", **limits))
    if to_km <= from_km:
        raise Refusal.at("to", msg("must lie beyond the start of the stretch"))
    # Points beyond a route's end share its chainage, and rounding must not leave them to nobody.
    hair_km = 1e-6
    if from_km <= start_km + _END_SLACK_KM:
        from_km = start_km - hair_km if start_km else 0.0
    return from_km, end_km + hair_km if to_km >= end_km - _END_SLACK_KM else to_km


def unassign(caller: Caller, pipeline_id: int, assignment_id: int) -> None:
    caller.require("planner")
    with caller.store.write() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        lock(connection, "assignments", pipeline_id)
        held = {each.id: each for each in assignments.of_pipelines(connection, [pipeline_id])}
        if (gone := held.get(assignment_id)) is None:
            raise NotFound(msg("this stretch is no longer assigned"))
        assignments.remove(connection, assignment_id)
        details = {"inspector": gone.inspector, "from_km": gone.from_km, "to_km": gone.to_km}
        caller.audit(connection, "unassign", "pipeline", pipeline_id, **details)
