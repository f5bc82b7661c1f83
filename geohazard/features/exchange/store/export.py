"""What an export needs beyond the ranking."""

from collections.abc import Collection
from dataclasses import dataclass, field

from sqlalchemy import Connection, select

from geohazard.features.register.model.selection import Selection
from geohazard.features.register.store import ranking
from geohazard.features.register.store.tables import points, scores
from geohazard.store.dialects import among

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
    chosen = select(scores.c.point_id).where(*ranking.conditions(connection, selection)).correlate(None)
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
