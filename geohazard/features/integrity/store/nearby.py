"""The points that lie close enough to the pipe to be matched with its features.

A point also stands wherever a duplicate that it took in stood, so that a merge loses no feature.
"""

from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import Connection, select

from geohazard.features.register.store.merge_tables import merges
from geohazard.features.register.store.tables import points
from geohazard.store.dialects import among

_duplicates = points.alias()
_TAKEN_IN = (
    select(points.c.id, points.c.code, _duplicates.c.lon, _duplicates.c.lat)
    .join_from(merges, points, points.c.id == merges.c.survivor_id)
    .join(_duplicates, _duplicates.c.id == merges.c.duplicate_id)
)


class PointBeside(NamedTuple):
    id: int
    code: str
    lon: float
    lat: float


def points_beside(connection: Connection, pipeline_id: int, reach_m: float) -> list[PointBeside]:
    """In service, whatever their status. Each is listed once for each of its places."""
    own = points.c
    in_service = own.pipeline_id == pipeline_id, own.retired_at.is_(None)
    query = select(own.id, own.code, own.lon, own.lat).where(*in_service, own.offset_m <= reach_m)
    return [PointBeside(*row) for row in connection.execute(query.union_all(_TAKEN_IN.where(*in_service)))]


def places_taken_in(connection: Connection, point_ids: Collection[int]) -> list[PointBeside]:
    if not point_ids:
        return []
    query = _TAKEN_IN.where(among(connection, merges.c.survivor_id, point_ids))
    return [PointBeside(*row) for row in connection.execute(query)]
