"""A point's work and acceptance, as columns for queries of `scores`: the GIS layer's and the exports'."""

from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Select, Table, case, exists, func, select

from geohazard.features.register.store.tables import scores
from geohazard.features.remediation.model.work import OPEN, UNFINISHED
from geohazard.features.remediation.store.acceptances import holding
from geohazard.features.remediation.store.work_tables import acceptances, work_orders


def work_columns(today: date) -> dict[str, ColumnElement[Any]]:
    """Monitoring is no work on the risk. Of several orders, the latest open one speaks, or else the latest verified."""
    order = work_orders.c
    own = order.point_id == scores.c.point_id, ~order.is_monitoring
    latest = select(order.state).where(*own, order.state != "cancelled")
    state = latest.order_by(order.state.in_(OPEN).desc(), order.id.desc()).limit(1)
    deadline = select(func.min(order.deadline)).where(*own, order.state.in_(UNFINISHED))
    until = select(func.max(acceptances.c.expires_on)).where(holding(today))
    return {
        "work_state": _if_named_in(work_orders, state),
        "work_deadline": _if_named_in(work_orders, deadline),
        "accepted_until": _if_named_in(acceptances, until),
    }


def _if_named_in(table: Table, query: Select[Any]) -> ColumnElement[Any]:
    """Most points are not, and PostgreSQL tells which from a hash, without running the query for each."""
    is_named = exists().where(table.c.point_id == scores.c.point_id).correlate(scores)
    has_rows = exists().select_from(table).correlate(None)  # an empty table would be scanned for each point
    return case((has_rows & is_named, query.correlate(scores).scalar_subquery()))
