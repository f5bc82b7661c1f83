"""After runs, pipe data or limits change: which in-line features stand, and the grades of the points near them."""

from collections.abc import Collection, Mapping, Sequence
from typing import Protocol

import numpy as np
from sqlalchemy import Connection

from geohazard.common import geodesy
from geohazard.common.route import Route
from geohazard.features.integrity.model.inline import SAME_FEATURE_M, capacity_pct
from geohazard.features.integrity.services import limits
from geohazard.features.integrity.services.pipe_data import PipeData
from geohazard.features.integrity.store import checks, nearby, runs
from geohazard.features.integrity.store.runs import FeatureRow, RunRow
from geohazard.features.pipelines.services import linear_referencing
from geohazard.features.pipelines.store import pipelines as pipeline_table
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.services.scores import current_score
from geohazard.features.rules.services import rules
from geohazard.refusal import Unavailable, msg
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


def hold_for_repair(connection: Connection, pipeline_id: int) -> None:
    """Shared, since repairs leave each other's features alone.

    A repair already holds its point, so it must not wait: an import that has these locks may want that point.
    """
    if not all(try_lock(connection, name, pipeline_id, shared=True) for name in ("route", "pipe")):
        raise Unavailable(msg("an import is changing this point; try again when it has ended"))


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
    concerned = [*gone, *_renew_capacities(connection, pipeline, route)]
    near = _point_ids_near(connection, pipeline.id, concerned, reach_m)
    current_score.refresh_points(connection, near | checks.spanned_point_ids(connection, pipeline.id))


def settle_features(connection: Connection, pipeline_id: int, feature_ids: Collection[int]) -> None:
    """After these were cleared or restored, which changes no other feature and locks no other point."""
    route = linear_referencing.route_of(transaction_of(connection).store, connection, pipeline_id)
    concerned = _renew_capacities(connection, pipeline_of(connection, pipeline_id), route, feature_ids)
    current_score.refresh_points(connection, _point_ids_near(connection, pipeline_id, concerned))


def _renew_capacities(
    connection: Connection, pipeline: PipelineRow, route: Route | None, only: Collection[int] | None = None
) -> list[FeatureRow]:
    """Returns the features that stand, or that stood until now."""
    listed = runs.of_pipeline(connection, pipeline.id)
    if not (listed and route and (features := runs.features_of(connection, [run.id for run in listed]))):
        return []
    pipe_data, km = PipeData.read(connection, pipeline), chainages_km(route, features)
    capacities = {
        each.id: capacity_pct(pipe_data.at(km[each.id]), each.length_m, each.weld_m)
        for each in _standing(listed, features, km)
    }
    features = [each for each in features if only is None or each.id in only]
    changed = [each for each in features if each.capacity_pct != capacities.get(each.id)]
    runs.set_capacities(connection, {each.id: capacities.get(each.id) for each in changed})
    return [each for each in features if each.capacity_pct or each.id in capacities]


def _point_ids_near(
    connection: Connection, pipeline_id: int, features: Sequence[FeatureRow], reach_m: float = 0
) -> set[int]:
    if not features:
        return set()
    reach_m = max(reach_m, limits.in_force(connection).match_m)
    on_line = nearby.points_beside(connection, pipeline_id, reach_m)
    return {on_line[at].id for near in within(features, on_line, reach_m) for at in near}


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
