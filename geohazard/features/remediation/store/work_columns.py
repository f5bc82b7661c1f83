"""A point's work and acceptance, as columns for queries of `scores`: the GIS layer's and the exports'."""

from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, func, select

from geohazard.features.register.store.tables import scores
from geohazard.features.remediation.model.work import OPEN, UNFINISHED
from geohazard.features.remediation.store.acceptances import holding
from geohazard.features.remediation.store.work_tables import acceptances, work_orders


def work_columns(today: date) -> dict[str, ColumnElement[Any]]:
    """Monitoring is no work on the risk. Of several orders, the latest open one speaks, or else the latest verified."""
    order = work_orders.c
    own = order.point_id == scores.c.point_id, ~order.is_monitoring
    latest = select(order.state).where(*own, order.state != "cancelled")
    queries = {
        "work_state": latest.order_by(order.state.in_(OPEN).desc(), order.id.desc()).limit(1),
        "work_deadline": select(func.min(order.deadline)).where(*own, order.state.in_(UNFINISHED)),
        "accepted_until": select(func.max(acceptances.c.expires_on)).where(holding(today)),
    }
    return {name: query.correlate(scores).scalar_subquery() for name, query in queries.items()}
