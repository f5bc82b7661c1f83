"""The points that lie close enough to the pipe to be matched with its features."""

from typing import NamedTuple

from sqlalchemy import Connection, select

from geohazard.features.register.store.tables import points


class PointBeside(NamedTuple):
    id: int
    code: str
    lon: float
    lat: float


def points_beside(connection: Connection, pipeline_id: int, reach_m: float) -> list[PointBeside]:
    """In service, whatever their status."""
    own = points.c
    chosen = own.pipeline_id == pipeline_id, own.retired_at.is_(None), own.offset_m <= reach_m
    return [
        PointBeside(*row)
        for row in connection.execute(select(own.id, own.code, own.lon, own.lat).where(*chosen))
    ]
