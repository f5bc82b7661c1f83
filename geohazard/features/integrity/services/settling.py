"""After runs, pipe data or limits change: which in-line features stand, and the grades of the points near them."""

from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np
from sqlalchemy import Connection

from geohazard.common import geodesy
from geohazard.common.route import Route
from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.integrity.model.inline import SAME_FEATURE_M, capacity_pct
from geohazard.features.integrity.model.limits import IntegrityLimits
from geohazard.features.integrity.services import limits
from geohazard.features.integrity.services.pipe_data import PipeData
from geohazard.features.integrity.store import checks, nearby, runs
from geohazard.features.integrity.store.runs import FeatureRow, RunRow
from geohazard.features.pipelines.services import linear_referencing
from geohazard.features.pipelines.store import pipelines as pipeline_table
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.services.scores import current_score
from geohazard.features.rules.services import rules
from geohazard.refusal import Refusal, Unavailable, msg
from geohazard.store import site_values
from geohazard.store.dialects import lock, try_lock
from geohazard.store.transaction import transaction_of


class OnGround(Protocol):
    @property
    def lon(self) -> float: ...
    @property
    def lat(self) -> float: ...


def within(places: Sequence[OnGround], others: Sequence[OnGround], reach_m: float) -> list[list[int]]:
    """For each place, the positions in `others` of those within reach, nearest first."""
    if not places or not others:
        return [[] for _ in places]
    from scipy.spatial import KDTree  # slow to load, and most stores have no runs

    own, theirs = (
        geodesy.in_space_m(np.array([each.lon for each in side]), np.array([each.lat for each in side])).T
        for side in (places, others)
    )
    return [
        sorted(near, key=lambda at: float(np.linalg.norm(theirs[at] - place)))
        for place, near in zip(own, KDTree(theirs).query_ball_point(own, reach_m), strict=True)
    ]


def hold(connection: Connection, pipeline_id: int) -> Route | None:
    """Takes the locks for a change to a pipeline's pipe data or runs, in their order."""
    store = transaction_of(connection).store
    rules.held_in_force(store, connection)
    route = linear_referencing.held_route_of(store, connection, pipeline_id)
    lock(connection, "pipe", pipeline_id)
    return route


def hold_after_points(connection: Connection, pipeline_id: int) -> Route | None:
    """Out of order, so it must not wait: whoever has these locks may be waiting for our points."""
    if not (
        try_lock(connection, "route", pipeline_id, shared=True) and try_lock(connection, "pipe", pipeline_id)
    ):
        raise Unavailable(msg("an import is changing this point; try again when it has ended"))
    return hold(connection, pipeline_id)


def follow_pipeline(connection: Connection, pipeline_id: int) -> None:
    """The pipeline's own figures stand in wherever its sections give none."""
    route = hold(connection, pipeline_id)
    settle(connection, pipeline_of(connection, pipeline_id), route)


def pipeline_of(connection: Connection, pipeline_id: int) -> PipelineRow:
    return next(each for each in pipeline_table.every(connection) if each.id == pipeline_id)


def chainages_km(route: Route, features: Sequence[FeatureRow]) -> dict[int, float]:
    places = linear_referencing.places_of(
        route, [each.lon for each in features], [each.lat for each in features]
    )
    return {each.id: place.chainage_km or 0 for each, place in zip(features, places, strict=True)}


def settle(
    connection: Connection,
    pipeline: PipelineRow,
    route: Route | None,
    gone: Sequence[FeatureRow] = (),
    reach_m: float = 0,
) -> None:
    """`gone` are features that no longer exist. `reach_m` is a former matching distance, if it was longer."""
    listed = runs.of_pipeline(connection, pipeline.id)
    features = runs.features_of(connection, [run.id for run in listed]) if listed and route else []
    capacities: dict[int, float] = {}
    if route and features:
        pipe_data, km = PipeData.read(connection, pipeline), chainages_km(route, features)
        for each in _standing(listed, features, km):
            capacities[each.id] = capacity_pct(pipe_data.at(km[each.id]), each.length_m, each.weld_m)
        changed = [each for each in features if each.capacity_pct != capacities.get(each.id)]
        runs.set_capacities(connection, {each.id: capacities.get(each.id) for each in changed})
    point_ids = checks.spanned_point_ids(connection, pipeline.id)
    if concerned := [*gone, *(each for each in features if each.capacity_pct or each.id in capacities)]:
        reach_m = max(reach_m, limits.in_force(connection).match_m)
        on_line = nearby.points_beside(connection, pipeline.id, reach_m)
        point_ids |= {on_line[at].id for near in within(concerned, on_line, reach_m) for at in near}
    current_score.refresh_points(connection, point_ids)


def _standing(
    listed: Sequence[RunRow], features: Sequence[FeatureRow], km: Mapping[int, float]
) -> list[FeatureRow]:
    """A later run outdates the bending on the stretch that it lists. Only a person clears a wrinkle."""
    by_run: dict[int, list[FeatureRow]] = {}
    for each in features:
        by_run.setdefault(each.run_id, []).append(each)
    slack_km = SAME_FEATURE_M / 1000
    standing: list[FeatureRow] = []
    later_wrinkles_km: list[float] = []
    covered: list[tuple[RunRow, float, float]] = []
    for run in (run for run in reversed(listed) if not run.withdrawn_at and run.id in by_run):
        own = by_run[run.id]
        later = [(low, high) for other, low, high in covered if other.run_on > run.run_on]
        for each in own:
            at_km = km[each.id]
            if each.type == "bending" and not any(low <= at_km <= high for low, high in later):
                standing.append(each)
            if each.type == "wrinkle" and not any(
                abs(at_km - other) <= slack_km for other in later_wrinkles_km
            ):
                standing.append(each)
        later_wrinkles_km += [km[each.id] for each in own if each.type == "wrinkle"]
        if any(each.type == "bending" for each in own):
            ends = [km[each.id] for each in own]
            covered.append((run, min(ends) - slack_km, max(ends) + slack_km))
    return [each for each in standing if not each.cleared_because]


def show_limits(caller: Caller) -> IntegrityLimits:
    caller.require("viewer")
    with caller.store.read() as connection:
        return limits.in_force(connection)


def set_limits(caller: Caller, started_from: Mapping[str, object], changes: Mapping[str, object]) -> None:
    caller.require("planner")
    new = IntegrityLimits.read(changes)
    if new.relatively_high_pct > new.high_pct:
        raise Refusal.at("high_pct", msg("must be at least %(low)s", low=f"{new.relatively_high_pct:g}"))
    with caller.store.write() as connection:
        caller.require_every_pipeline(connection)
        lock(connection, "rules")  # as for new rules: nobody scores by the old limits meanwhile
        old = limits.in_force(connection)
        if old.model_dump() != started_from:
            raise stale_edit()
        site_values.put(connection, limits.KEY, new.model_dump())
        caller.audit(connection, "edit", limits.KEY, None, before=old.model_dump(), after=new.model_dump())
        for pipeline in pipeline_table.every(connection):
            settle(connection, pipeline, hold(connection, pipeline.id), reach_m=old.match_m)
        current_score.refresh_points(connection, checks.checked_point_ids(connection))
