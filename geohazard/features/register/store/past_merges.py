"""The points that share a history through merges."""

from collections.abc import Collection

from sqlalchemy import Connection, select

from geohazard.features.register.store.merge_tables import merges
from geohazard.store.dialects import among


def partners_of(connection: Connection, point_ids: Collection[int]) -> set[int]:
    """The survivors of these points, and every duplicate of those or of these."""
    theirs = select(merges.c.survivor_id).where(among(connection, merges.c.duplicate_id, point_ids))
    survivors = set(connection.scalars(theirs))
    merged = among(connection, merges.c.survivor_id, {*point_ids, *survivors})
    return survivors | set(connection.scalars(select(merges.c.duplicate_id).where(merged)))
