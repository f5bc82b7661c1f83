"""Where along a pipeline its work lies."""

from datetime import date

from sqlalchemy import Connection, case, select

from geohazard.features.register.store.tables import points
from geohazard.features.remediation.model.work import OPEN, UNFINISHED
from geohazard.features.remediation.store.work_tables import work_orders


def work_along(connection: Connection, pipeline_id: int, today: date) -> list[tuple[float, str]]:
    """Chainages in km, each with late, open or verified. Monitoring is no work on the risk."""
    order = work_orders.c
    stage = case(
        (order.state.in_(UNFINISHED) & (order.deadline < today), "late"),
        (order.state.in_(OPEN), "open"),
        else_="verified",
    )
    query = select(points.c.chainage_km, stage).join_from(work_orders, points, order.point_id == points.c.id)
    shown = order.state != "cancelled", ~order.is_monitoring, points.c.chainage_km.is_not(None)
    return [
        (km, name) for km, name in connection.execute(query.where(order.pipeline_id == pipeline_id, *shown))
    ]
