"""Work orders and acceptances in order of id, for programs."""

from collections.abc import Collection
from datetime import date, datetime

from sqlalchemy import Connection, select

from geohazard.features.register.store import changes
from geohazard.features.register.store.tables import points, scores
from geohazard.features.remediation.store.acceptances import AcceptanceRow, standing
from geohazard.features.remediation.store.work import OrderRow
from geohazard.features.remediation.store.work_tables import acceptances, work_orders


def orders(
    connection: Connection,
    pipeline_ids: Collection[int],
    equal: dict[str, object],
    since: datetime | None,
    after_id: int,
    limit: int,
) -> list[OrderRow]:
    """`equal` gives columns and the values that they must have."""
    query = select(work_orders).filter_by(**equal)
    query = query.where(work_orders.c.pipeline_id.in_(pipeline_ids), work_orders.c.id > after_id)
    if since:
        query = query.where(changes.since(changes.WORK_ORDER, work_orders, since))
    return [OrderRow(*row) for row in connection.execute(query.order_by(work_orders.c.id).limit(limit))]


def every_acceptance(
    connection: Connection, pipeline_ids: Collection[int], today: date, after_id: int, limit: int
) -> list[tuple[int, str, AcceptanceRow]]:
    """Each with its point's pipeline and code, ended ones too."""
    query = (
        select(points.c.pipeline_id, points.c.code, acceptances, scores.c.point_id.is_not(None))
        .join_from(acceptances, points, points.c.id == acceptances.c.point_id)
        .outerjoin(scores, standing(today))
        .where(points.c.pipeline_id.in_(pipeline_ids), acceptances.c.id > after_id)
    )
    rows = connection.execute(query.order_by(acceptances.c.id).limit(limit))
    return [(row[0], row[1], AcceptanceRow._make(row[2:])) for row in rows]
