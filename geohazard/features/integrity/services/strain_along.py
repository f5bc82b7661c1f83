"""The strain that is known along one pipeline."""

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.integrity.services import evidence
from geohazard.features.integrity.store import checks, runs
from geohazard.features.pipelines.services import linear_referencing
from geohazard.features.register.store import points


def strain_along(caller: Caller, connection: Connection, pipeline_id: int) -> list[tuple[float, float]]:
    """Chainages in km, each with the share of the capacity that is used there."""
    concerned = checks.checked_point_ids(connection) | checks.relieved_point_ids(connection)
    sites = {
        point.id: point
        for point in points.by_ids(connection, concerned)
        if point.pipeline_id == pipeline_id and not point.retired_at
    }
    by_point = evidence.of_points(connection, list(sites.values()), {point_id: [] for point_id in sites})
    found = [
        (sites[point_id].chainage_km, strain.margin.share_used)
        for point_id, own in by_point.items()
        for strain in own.strains
    ]
    # A feature that its point no longer counts was freed by a stress relief.
    freed = {
        each.feature.id
        for point_id, near in evidence.features_near(connection, list(sites.values())).items()
        for each in near
        if each not in by_point[point_id].features
    }
    features = [
        each.feature
        for each in runs.standing(connection)
        if each.pipeline_id == pipeline_id and each.feature.id not in freed
    ]
    route = linear_referencing.route_of(caller.store, connection, pipeline_id)
    places = linear_referencing.places_of(
        route, [each.lon for each in features], [each.lat for each in features]
    )
    found += [(place.chainage_km, each.share_used) for place, each in zip(places, features, strict=True)]
    return [(km, share_used) for km, share_used in found if km is not None]
