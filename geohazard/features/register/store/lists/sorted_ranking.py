"""The selected points in the order of one column. No index serves these, so each page reads every match."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import ColumnElement, Connection, select

from geohazard.features.register.model.selection import Selection
from geohazard.features.register.store.lists import ranking, score_filters
from geohazard.features.register.store.lists.ranked_points import RankedPoint
from geohazard.features.register.store.tables import points, scores
from geohazard.store.dialects import among

COLUMNS: dict[str, ColumnElement[Any]] = {
    "code": scores.c.code,
    "kind": scores.c.kind,
    "chainage": scores.c.chainage_km,
    "offset": score_filters.of_its_point(points.c.offset_m),
    "p_r": scores.c.p_r,
    "e": scores.c.e,
    "inspected": scores.c.inspected_on,
    "due": scores.c.next_due,
}


def page(
    connection: Connection, selection: Selection, column: str, descending: bool, limit: int, skipped: int
) -> list[RankedPoint]:
    """Blanks come last either way, and ties stay worst first."""
    first = COLUMNS[column].desc() if descending else COLUMNS[column].asc()
    order = first.nulls_last(), scores.c.grade_rank, scores.c.minus_risk, scores.c.point_id
    query = select(scores.c.point_id).where(*score_filters.conditions(connection, selection)).order_by(*order)
    chosen = list(connection.scalars(query.limit(limit).offset(skipped)))
    found = ranking.among(connection, Selection(), select(points.c.id).where(points.c.id.in_(chosen)))
    return sorted(found, key=lambda point: chosen.index(point.id))


def ids(connection: Connection, selection: Selection, only: Collection[int] | None, limit: int) -> list[int]:
    query = select(scores.c.point_id).where(*score_filters.conditions(connection, selection)).limit(limit)
    return list(
        connection.scalars(query if only is None else query.where(among(connection, scores.c.point_id, only)))
    )
