"""Reading the current score of each point."""

from collections.abc import Collection
from datetime import date

from sqlalchemy import Connection, select

from geohazard.features.register.store.rows import ScoreRow
from geohazard.features.register.store.tables import scores
from geohazard.store.dialects import among
from geohazard.store.precompiled import Keyed

_OF_POINTS = Keyed(select(scores), scores.c.point_id)


def of_points(connection: Connection, point_ids: Collection[int]) -> dict[int, ScoreRow]:
    return {row[0]: ScoreRow(*row) for row in _OF_POINTS.run(connection, point_ids)}


def due_on(connection: Connection, point_ids: Collection[int], day: date) -> list[int]:
    """Those of some thousands of points whose visit is due on that very day."""
    chosen = among(connection, scores.c.point_id, point_ids)
    rows = connection.execute(select(scores.c.point_id, scores.c.next_due).where(chosen))
    return [point_id for point_id, next_due in rows if next_due == day]
