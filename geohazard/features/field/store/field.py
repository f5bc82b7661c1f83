"""What the field app asks of the store."""

from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from geohazard.features.register.store.rows import InspectionRow
from geohazard.features.register.store.tables import inspections, points, scores

# Their index leaves out all that were imported.
_SENT = select(inspections.c.id).where(inspections.c.uuid.is_not(None)).correlate(None)


class Spread(NamedTuple):
    points: int = 0
    from_km: float | None = None
    to_km: float | None = None


class Sent(NamedTuple):
    inspection: InspectionRow
    pipeline_id: int
    code: str


def spreads(connection: Connection, pipeline_ids: Collection[int]) -> dict[int, Spread]:
    km = scores.c.chainage_km
    query = select(scores.c.pipeline_id, func.count(), func.min(km), func.max(km))
    query = query.where(scores.c.pipeline_id.in_(pipeline_ids)).group_by(scores.c.pipeline_id)
    return {row[0]: Spread(*row[1:]) for row in connection.execute(query)}


def sent_by(connection: Connection, user_id: int, pipeline_ids: Collection[int], limit: int) -> list[Sent]:
    """The latest to arrive and the latest to be returned, however old, newest first."""
    mine = select(inspections, points.c.pipeline_id, points.c.code).join(points)
    mine = mine.where(
        inspections.c.id.in_(_SENT),
        inspections.c.user_id == user_id,
        (points.c.pipeline_id + 0).in_(pipeline_ids),  # "+ 0": never start from a pipeline's points
    ).limit(limit)
    latest = mine.order_by(inspections.c.id.desc())
    returned = mine.where(inspections.c.status == "returned").order_by(inspections.c.reviewed_at.desc())
    rows = {row.id: row for query in (latest, returned) for row in connection.execute(query)}
    return [Sent(InspectionRow(*row[:-2]), *row[-2:]) for _, row in sorted(rows.items(), reverse=True)]
