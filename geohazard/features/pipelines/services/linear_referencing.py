"""From coordinates or a chainage to a place beside a pipeline's route."""

from collections.abc import Collection, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from sqlalchemy import Connection

from geohazard.common.ranges import check_range
from geohazard.common.route import Route
from geohazard.common.stationing import METRIC, Stationing
from geohazard.features.pipelines.model.markers import calibrate
from geohazard.features.pipelines.store import markers, pipelines
from geohazard.refusal import Problem, Refusal, msg
from geohazard.store.database import Store
from geohazard.store.dialects import lock


class Position(NamedTuple):
    """Where someone says that a thing is. Coordinates, when given, win over the chainage."""

    lon: float | None = None
    lat: float | None = None
    chainage_km: float | None = None


class Positioned(Protocol):
    @property
    def lon(self) -> float | None: ...
    @property
    def lat(self) -> float | None: ...
    @property
    def chainage_km(self) -> float | None: ...


class Place(NamedTuple):
    lon: float
    lat: float
    chainage_km: float | None
    offset_m: float | None


def route_of(store: Store, connection: Connection, pipeline_id: int) -> Route | None:
    return routes_of(store, connection, [pipeline_id]).get(pipeline_id)


def routes_of(store: Store, connection: Connection, pipeline_ids: Collection[int]) -> dict[int, Route]:
    """By pipeline. Those without a route are absent."""
    route_ids = pipelines.current_route_ids(connection, pipeline_ids)
    marked = markers.of_pipelines(connection, route_ids) if route_ids else {}
    cached = {each: store.cache.get(("route", each), (None, None, None)) for each in route_ids}
    unread = [route_id for each, route_id in route_ids.items() if cached[each][0] != route_id]
    coordinates = pipelines.route_coordinates(connection, unread) if unread else {}
    found = {}
    for each, route_id in route_ids.items():
        cached_id, cached_markers, route = cached[each]
        if cached_id != route_id:
            route = Route(coordinates[route_id])
        if (cached_id, cached_markers) != (route_id, marked[each]):
            route = calibrate(route, marked[each])
            store.cache["route", each] = (route_id, marked[each], route)
        found[each] = route
    return found


def held_route_of(store: Store, connection: Connection, pipeline_id: int) -> Route | None:
    """For a transaction that stores chainages: the route is not replaced until it ends."""
    lock(connection, "route", pipeline_id, shared=True)
    return route_of(store, connection, pipeline_id)


def places_of(route: Route | None, lon: Sequence[float], lat: Sequence[float]) -> list[Place]:
    if route is None or not lon:
        return [Place(x, y, None, None) for x, y in zip(lon, lat, strict=True)]
    chainage_km, offset_m = route.locate(np.asarray(lon, dtype=float), np.asarray(lat, dtype=float))
    return list(map(Place, lon, lat, chainage_km.round(4).tolist(), offset_m.round(1).tolist()))


def place(route: Route | None, position: Position) -> Place:
    for field, limit in (("lon", 180), ("lat", 90)):
        degrees = getattr(position, field)
        check_range(field, degrees, -limit, limit)
    (result,) = place_all(route, [position])
    if isinstance(result, Problem):
        raise Refusal.of([result])
    return result


def place_all(
    route: Route | None, positions: Sequence[Positioned], stationing: Stationing = METRIC
) -> list[Place | Problem]:
    lon: list[float] = []
    lat: list[float] = []
    along_km: list[float] = []
    for position in positions:
        if position.lon is not None and position.lat is not None:
            lon.append(position.lon)
            lat.append(position.lat)
        elif position.chainage_km is not None:
            along_km.append(position.chainage_km)
    by_coordinates = iter(places_of(route, lon, lat))
    by_chainage = iter(_places_along(route, along_km, stationing))

    def result(position: Positioned) -> Place | Problem:
        if position.lon is not None and position.lat is not None:
            found = next(by_coordinates)
            # With no route to measure along, the register's own chainage is the best that there is.
            return found if route else found._replace(chainage_km=position.chainage_km)
        if position.chainage_km is not None:
            return next(by_chainage)
        cause = msg("give both longitude and latitude, or a chainage")
        return Problem(cause, column="lon" if position.lon is None else "lat")

    return [result(position) for position in positions]


def _places_along(
    route: Route | None, chainage_km: list[float], stationing: Stationing
) -> list[Place | Problem]:
    if route is None or not chainage_km:
        cause = msg("a chainage needs the pipeline's route; import that first, or give coordinates")
        return [Problem(cause, column="chainage")] * len(chainage_km)
    beyond = msg(
        "lies beyond the route, which runs from %(start)s to %(end)s km",
        start=f"{route.start_km:.3f}",
        end=f"{route.end_km:.3f}",
    )
    if stationing != METRIC:
        start, end = map(stationing.text, (route.start_km, route.end_km))
        beyond = msg("lies beyond the route, which runs from %(start)s to %(end)s", start=start, end=end)
    lon, lat = route.position(np.asarray(chainage_km, dtype=float))
    return [
        Problem(beyond, column="chainage") if np.isnan(x) else Place(round(x, 8), round(y, 8), km, 0.0)
        for x, y, km in zip(lon.tolist(), lat.tolist(), chainage_km, strict=True)
    ]
