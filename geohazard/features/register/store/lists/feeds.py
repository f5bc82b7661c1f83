"""Points and inspections in order of id, which never changes, so that paging gives each one once."""

from collections.abc import Collection
from datetime import datetime

from sqlalchemy import Connection, select

from geohazard.features.register.model.selection import Selection
from geohazard.features.register.store import changes
from geohazard.features.register.store.lists import ranking
from geohazard.features.register.store.lists.ranked_points import RankedPoint
from geohazard.features.register.store.rows import InspectionRow, PointRow
from geohazard.features.register.store.tables import inspections, points
from geohazard.store.dialects import among


def changed_points(
    connection: Connection, pipeline_ids: Collection[int], since: datetime, after_id: int, limit: int
) -> list[PointRow]:
    """Retired ones too."""
    query = select(points).where(
        points.c.pipeline_id.in_(pipeline_ids),
        points.c.id > after_id,
        changes.since(changes.POINT, points, since),
    )
    return [PointRow(*row) for row in connection.execute(query.order_by(points.c.id).limit(limit))]


def ranked(connection: Connection, selection: Selection, ids: Collection[int]) -> dict[int, RankedPoint]:
    chosen = select(points.c.id).where(among(connection, points.c.id, ids)).correlate(None)
    return {point.id: point for point in ranking.among(connection, selection, chosen)}


def listed_inspections(
    connection: Connection,
    pipeline_ids: Collection[int],
    code: str | None,
    since: datetime | None,
    after_id: int,
    limit: int,
) -> list[InspectionRow]:
    query = select(inspections).join(points, points.c.id == inspections.c.point_id)
    query = query.where(points.c.pipeline_id.in_(pipeline_ids), inspections.c.id > after_id)
    if code:
        query = query.where(points.c.code == code)
    if since:
        query = query.where(changes.since(changes.INSPECTION, inspections, since))
    return [InspectionRow(*row) for row in connection.execute(query.order_by(inspections.c.id).limit(limit))]
