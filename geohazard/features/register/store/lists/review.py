"""What a planner has to look at: pending inspections, unconfirmed points and retired ones."""

from collections.abc import Collection, Sequence

from sqlalchemy import ColumnElement, Connection, case, func, or_, select

from geohazard.features.register.model.selection import Box
from geohazard.features.register.store import spatial
from geohazard.features.register.store.rows import InspectionRow, PointRow
from geohazard.features.register.store.tables import inspections, points, scores
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.store.tables import audit

# Only an inspection with a UUID is ever reviewed, and that index leaves out all that were imported.
_SENT = inspections.c.uuid.is_not(None)


def _waiting(pipeline_ids: Collection[int]) -> tuple[ColumnElement[bool], ...]:
    return _SENT, inspections.c.status == "pending", (points.c.pipeline_id + 0).in_(pipeline_ids)


def count_pending(connection: Connection, pipeline_ids: Collection[int]) -> int:
    query = select(func.count()).select_from(inspections.join(points)).where(*_waiting(pipeline_ids))
    return connection.execute(query).scalar_one()


def pending(
    connection: Connection, pipeline_ids: Collection[int], limit: int, offset: int
) -> list[InspectionRow]:
    """By the worse of the point's grade and the visit's own, so a fall from high is seen early too."""
    own = case({grade: rank for rank, grade in enumerate(GRADE_ORDER)}, value=inspections.c.grade)
    worse = case((scores.c.grade_rank < own, scores.c.grade_rank), else_=own)
    risk = func.coalesce(inspections.c.p_r * inspections.c.e, 0)
    query = (
        select(inspections)
        .select_from(inspections.join(points).outerjoin(scores))
        .where(*_waiting(pipeline_ids))
        .order_by(worse, own, risk.desc(), inspections.c.id)
    )
    return [InspectionRow(*row) for row in connection.execute(query.limit(limit).offset(offset))]


def unconfirmed(connection: Connection, pipeline_ids: Collection[int], limit: int) -> list[PointRow]:
    """Points in service that someone added, and whose every inspection was returned."""
    returned = select(inspections.c.point_id).where(_SENT, inspections.c.status == "returned")
    other = select(inspections.c.id).where(
        inspections.c.point_id == points.c.id, inspections.c.status != "returned"
    )
    added = select(audit.c.id).where(
        audit.c.subject == "point", audit.c.subject_id == points.c.id, audit.c.action == "add"
    )
    query = select(points).where(
        points.c.id.in_(returned),
        (points.c.pipeline_id + 0).in_(pipeline_ids),
        points.c.retired_at.is_(None),
        ~other.exists(),
        added.exists(),
    )
    return [PointRow(*row) for row in connection.execute(query.order_by(points.c.id).limit(limit))]


def in_service_within(connection: Connection, boxes: Sequence[Box]) -> list[PointRow]:
    if not boxes:
        return []
    inside = or_(*(spatial.point_within(connection, box) for box in boxes))
    query = select(points).where(inside, points.c.retired_at.is_(None))
    return [PointRow(*row) for row in connection.execute(query)]


def retired(connection: Connection, pipeline_ids: Collection[int], limit: int, offset: int) -> list[PointRow]:
    """The latest first."""
    query = (
        select(points)
        .where(points.c.retired_at.is_not(None), points.c.pipeline_id.in_(pipeline_ids))
        .order_by(points.c.retired_at.desc(), points.c.id)
    )
    return [PointRow(*row) for row in connection.execute(query.limit(limit).offset(offset))]
