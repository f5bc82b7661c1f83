"""A point's work and acceptance, as columns for queries of `scores`: the GIS layer's and the exports'."""

from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, case, func, select

from geohazard.features.register.store.tables import scores
from geohazard.features.remediation.model.work import OPEN, UNFINISHED
from geohazard.features.remediation.store.acceptances import holding
from geohazard.features.remediation.store.work_tables import acceptances, work_orders


def work_columns(today: date) -> dict[str, ColumnElement[Any]]:
    """Monitoring is no work on the risk. Of several orders, the latest open one speaks, or else the latest verified."""
    order = work_orders.c
    own = order.point_id == scores.c.point_id, ~order.is_monitoring
    # Not by sorting, which costs as much for the many points that have no order.
    latest_id = func.coalesce(func.max(case((order.state.in_(OPEN), order.id))), func.max(order.id))
    latest = select(latest_id).where(*own, order.state != "cancelled").correlate(scores).scalar_subquery()
    speaker = work_orders.alias().c
    queries = {
        "work_state": select(speaker.state).where(speaker.id == latest),
        "work_deadline": select(func.min(order.deadline)).where(*own, order.state.in_(UNFINISHED)),
        "accepted_until": select(func.max(acceptances.c.expires_on)).where(holding(today)),
    }
    return {name: query.correlate(scores).scalar_subquery() for name, query in queries.items()}
