"""The accepted inspections and past floors of many points, each in one query."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, select

from geohazard.features.register.model.floors import RED_FLAG
from geohazard.features.register.store.floor_tables import floor_history
from geohazard.features.register.store.inspections import made_at_of
from geohazard.features.register.store.merge_tables import merges
from geohazard.features.register.store.rows import InspectionRow
from geohazard.features.register.store.tables import inspections, points, scores
from geohazard.features.rules.model.records import UNCLASSIFIED, Answers
from geohazard.store.dialects import among

_ROWS_AT_ONCE = 5000


class Accepted(NamedTuple):
    id: int
    point_id: int
    inspected_on: date | None
    answers: Answers
    expert_grade: str | None
    kind: str  # the point's
    retired_at: datetime | None


def accepted(
    connection: Connection, pipeline_ids: Collection[int], kind: str | None
) -> Iterator[Sequence[Accepted]]:
    """In batches. A point's come together, oldest first. Those that answer for another kind are left out."""
    own = inspections.c
    query = (
        select(
            own.id,
            own.point_id,
            own.inspected_on,
            own.answers,
            own.expert_grade,
            points.c.kind,
            points.c.retired_at,
        )
        .join(points)
        .where(among(connection, points.c.pipeline_id, pipeline_ids), own.status == "accepted")
        .where((own.kind == points.c.kind) | (own.kind == UNCLASSIFIED))
        .order_by(own.point_id, own.inspected_on.nulls_first(), made_at_of(connection, inspections), own.id)
    )
    query = query.where(points.c.kind == kind) if kind else query
    with connection.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)) as rows:
        for some in rows.partitions():
            yield list(map(Accepted._make, some))


def floors(connection: Connection, pipeline_ids: Collection[int]) -> Sequence[Any]:
    """Point, grade, whether it lowers, first day and end. Red flags follow from the answers instead."""
    own = floor_history.c
    query = select(own.point_id, own.grade, own.lowers, own.observed_on, own.ended_at).join(points)
    return connection.execute(
        query.where(among(connection, points.c.pipeline_id, pipeline_ids), own.cause != RED_FLAG)
    ).all()


def kinds_of_points(connection: Connection, point_ids: Collection[int]) -> dict[int, str]:
    rows = connection.execute(
        select(points.c.id, points.c.kind).where(among(connection, points.c.id, point_ids))
    )
    return {row.id: row.kind for row in rows}


def fully_answered(connection: Connection, pipeline_id: int) -> Sequence[Any]:
    """Inspection, kind and rank of the matrix's grade, of each point whose grade is not provisional."""
    own = scores.c
    chosen = own.pipeline_id == pipeline_id, own.inspection_id.is_not(None), ~own.provisional
    return connection.execute(
        select(own.inspection_id, own.kind, own.matrix_rank).where(*chosen).order_by(own.point_id)
    ).all()


def inspections_by_id(connection: Connection, ids: Collection[int]) -> dict[int, InspectionRow]:
    rows = connection.execute(select(inspections).where(among(connection, inspections.c.id, ids)))
    return {row.id: InspectionRow(*row) for row in rows}


def positions(connection: Connection, pipeline_id: int) -> list[tuple[int, float, float]]:
    """Id, longitude and latitude of each point that was not merged away. A retired one may have failed in its day."""
    own = points.c
    query = select(own.id, own.lon, own.lat).where(
        own.pipeline_id == pipeline_id, own.id.not_in(select(merges.c.duplicate_id))
    )
    return [(row.id, row.lon, row.lat) for row in connection.execute(query)]
