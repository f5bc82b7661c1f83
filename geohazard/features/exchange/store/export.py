"""What an export needs beyond the ranking."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from sqlalchemy import ColumnElement, Connection, select

from geohazard.common import clock
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.store.lists import score_filters
from geohazard.features.register.store.tables import points, scores
from geohazard.store.dialects import among
from geohazard.store.transaction import transaction_of

_CHUNK_ROWS = 2000


@dataclass
class Census:
    """What must be known before the first row is written."""

    count: int = 0
    pipeline_ids: set[int] = field(default_factory=set)
    kinds: set[str] = field(default_factory=set)
    attribute_names: dict[str, None] = field(default_factory=dict)
    has_outlines: bool = False


def census(connection: Connection, selection: Selection) -> Census:
    chosen = select(scores.c.point_id).where(*score_filters.conditions(connection, selection)).correlate(None)
    query = select(
        points.c.pipeline_id, points.c.kind, points.c.attributes, points.c.outline_wkb.is_not(None)
    )
    query = query.where(points.c.id.in_(chosen)).order_by(points.c.id)
    found = Census()
    for pipeline_id, kind, attributes, has_outline in connection.execute(
        query.execution_options(yield_per=_CHUNK_ROWS)
    ):
        found.count += 1
        found.pipeline_ids.add(pipeline_id)
        found.kinds.add(kind)
        found.attribute_names.update(dict.fromkeys(attributes))
        found.has_outlines |= has_outline
    return found


def outlines_of(connection: Connection, point_ids: Collection[int]) -> dict[int, bytes | None]:
    query = select(points.c.id, points.c.outline_wkb).where(among(connection, points.c.id, point_ids))
    return {row.id: row.outline_wkb for row in connection.execute(query)}


def work_columns(connection: Connection) -> dict[str, ColumnElement[Any]]:
    """`work_state`, `work_deadline` and `accepted_until`, for a query of `scores`."""
    (columns_on,) = transaction_of(connection).store.features.hooked("work_columns")
    return dict(columns_on(clock.today()))


def work_of(
    connection: Connection, point_ids: Collection[int]
) -> dict[int, tuple[str | None, date | None, date | None]]:
    query = select(scores.c.point_id, *work_columns(connection).values())
    rows = connection.execute(query.where(among(connection, scores.c.point_id, point_ids)))
    return {point_id: (state, deadline, until) for point_id, state, deadline, until in rows}
