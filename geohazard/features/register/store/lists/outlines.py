"""The lines and areas that came with points."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Select, select

from geohazard.features.register.store.tables import points


def outlines_wkb(
    connection: Connection, point_ids: Sequence[int], pipeline_ids: Select[Any]
) -> dict[int, bytes]:
    query = select(points.c.id, points.c.outline_wkb).where(
        points.c.id.in_(point_ids),
        points.c.outline_wkb.is_not(None),
        (points.c.pipeline_id + 0).in_(pipeline_ids),
    )
    return {row.id: row.outline_wkb for row in connection.execute(query)}
