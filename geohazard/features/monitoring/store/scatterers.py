"""Radar scatterers in the corridor, by track."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, Integer, cast, delete, func, select

from geohazard.features.monitoring.store.tables import scatterers
from geohazard.features.register.model.selection import Box
from geohazard.features.register.store.spatial import coordinates_within, point_near
from geohazard.features.register.store.tables import points
from geohazard.store import bulk

_OWN = scatterers.c


class Scatterer(NamedTuple):
    pipeline_id: int
    track: str
    lat: float
    lon: float
    velocity_mm_year: float
    last_on: date | None


def take_track(connection: Connection, pipeline_id: int, track: str) -> list[Scatterer]:
    """Removes them."""
    gone = delete(scatterers).where(_OWN.pipeline_id == pipeline_id, _OWN.track == track)
    return [Scatterer(*row) for row in connection.execute(gone.returning(*_OWN))]


def add(connection: Connection, rows: Sequence[Scatterer]) -> None:
    bulk.insert(connection, scatterers, rows)


def tracks(connection: Connection, pipeline_id: int) -> list[tuple[str, int, date | None]]:
    query = select(_OWN.track, func.count(), func.max(_OWN.last_on)).where(_OWN.pipeline_id == pipeline_id)
    return [
        (row[0], row[1], row[2])
        for row in connection.execute(query.group_by(_OWN.track).order_by(_OWN.track))
    ]


def any_in(connection: Connection, pipeline_ids: Sequence[int]) -> bool:
    return connection.scalar(select(_OWN.lat).where(_OWN.pipeline_id.in_(pipeline_ids)).limit(1)) is not None


def within(connection: Connection, pipeline_id: int, box: Box) -> list[Scatterer]:
    query = select(scatterers).where(_OWN.pipeline_id == pipeline_id, coordinates_within(scatterers, box))
    return [Scatterer(*row) for row in connection.execute(query)]


def by_cell(connection: Connection, pipeline_id: int, box: Box, cell_deg: float) -> list[list[float]]:
    """For each cell of a grid: longitude, latitude, its fastest velocity, and its count."""
    velocity = _OWN.velocity_mm_year
    cells = (
        cast((axis + 180) / cell_deg, Integer).label(f"{axis.name}_cell") for axis in (_OWN.lon, _OWN.lat)
    )
    inside = select(_OWN.lon, _OWN.lat, velocity, *cells).where(
        _OWN.pipeline_id == pipeline_id, coordinates_within(scatterers, box)
    )
    lon, lat, speed, *keys = inside.subquery().c
    query = select(func.avg(lon), func.avg(lat), func.min(speed), func.max(speed), func.count()).group_by(
        *keys
    )
    return [[x, y, max(low, high, key=abs), count] for x, y, low, high, count in connection.execute(query)]


def point_ids_near(connection: Connection, pipeline_id: int, box: Box) -> Sequence[int]:
    query = select(points.c.id).where(points.c.pipeline_id == pipeline_id, point_near(connection, box))
    return connection.scalars(query).all()
