"""Pipelines, with their routes and stations."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from sqlalchemy import (
    Connection,
    LargeBinary,
    Select,
    bindparam,
    cast,
    delete,
    insert,
    literal,
    select,
    update,
)

from geohazard.common import clock
from geohazard.features.pipelines.store.route_tables import routes, stations
from geohazard.features.pipelines.store.rows import PipelineRow, StationRow
from geohazard.store.pipeline_limits import sees
from geohazard.store.precompiled import Fixed, Keyed
from geohazard.store.tables import pipelines, users

_EVERY = Fixed(select(pipelines))
_SEEN = Fixed(select(pipelines).where(sees(bindparam("user_id", type_=users.c.id.type), pipelines.c.id)))
_CURRENT_ROUTES = Keyed(
    select(routes.c.pipeline_id, routes.c.id).where(routes.c.replaced_at.is_(None)), routes.c.pipeline_id
)


class RouteSummary(NamedTuple):
    """A route, short of its geometry."""

    length_km: float
    source: str
    created_at: datetime


def ids_seen_by(user_id: int | None) -> Select[Any]:
    every_id = select(pipelines.c.id)
    return every_id if user_id is None else every_id.where(sees(literal(user_id), pipelines.c.id))


def every(connection: Connection, *, seen_by: int | None = None) -> list[PipelineRow]:
    rows = _EVERY.run(connection) if seen_by is None else _SEEN.run(connection, user_id=seen_by)
    return sorted(map(PipelineRow._make, rows), key=lambda pipeline: pipeline.name.casefold())


def add(connection: Connection, name: str, *, synthetic: bool = False, **details: Any) -> PipelineRow:
    statement = insert(pipelines).values(name=name, synthetic=synthetic, version=1, **details)
    return PipelineRow._make(connection.execute(statement.returning(pipelines)).one())


def change(connection: Connection, pipeline_id: int, version: int, **values: Any) -> bool:
    """False when the pipeline is no longer at that version."""
    statement = update(pipelines).where(pipelines.c.id == pipeline_id, pipelines.c.version == version)
    return connection.execute(statement.values(version=version + 1, **values)).rowcount == 1


def current_route_ids(connection: Connection, pipeline_ids: Collection[int]) -> dict[int, int]:
    return {row[0]: row[1] for row in _CURRENT_ROUTES.run(connection, pipeline_ids)}


def route_summaries(connection: Connection) -> dict[int, RouteSummary]:
    query = select(routes.c.pipeline_id, routes.c.length_km, routes.c.source, routes.c.created_at)
    rows = connection.execute(query.where(routes.c.replaced_at.is_(None)))
    return {pipeline_id: RouteSummary(*summary) for pipeline_id, *summary in rows}


def route_coordinates(connection: Connection, route_ids: Collection[int]) -> dict[int, NDArray[np.float64]]:
    as_wkb = cast(routes.c.geom, LargeBinary)  # on either store
    rows = connection.execute(select(routes.c.id, as_wkb).where(routes.c.id.in_(route_ids)))
    return {route_id: shapely.get_coordinates(shapely.from_wkb(wkb)) for route_id, wkb in rows}


def replace_route(
    connection: Connection, pipeline_id: int, coordinates: NDArray[np.float64], length_km: float, source: str
) -> None:
    """The old route stays, marked as replaced."""
    now = clock.now()
    current = (routes.c.pipeline_id == pipeline_id) & routes.c.replaced_at.is_(None)
    connection.execute(update(routes).where(current).values(replaced_at=now))
    wkb = shapely.to_wkb(shapely.linestrings(coordinates))
    connection.execute(
        insert(routes).values(
            pipeline_id=pipeline_id, length_km=length_km, source=source, created_at=now, geom=wkb
        )
    )


def stations_of(connection: Connection, pipeline_id: int) -> list[StationRow]:
    query = select(stations).where(stations.c.pipeline_id == pipeline_id).order_by(stations.c.id)
    return [StationRow(*row) for row in connection.execute(query)]


def add_station(connection: Connection, pipeline_id: int, name: str, lon: float, lat: float) -> None:
    connection.execute(insert(stations).values(pipeline_id=pipeline_id, name=name, lon=lon, lat=lat))


def remove_station(connection: Connection, pipeline_id: int, station_id: int) -> StationRow | None:
    statement = delete(stations).where(stations.c.id == station_id, stations.c.pipeline_id == pipeline_id)
    row = connection.execute(statement.returning(stations)).first()
    return StationRow(*row) if row else None
