"""The answers behind scores, without the rest of their inspections."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from sqlalchemy import Connection, Select, select

from geohazard.features.register.store.rows import FloorEntry
from geohazard.features.register.store.tables import inspections, scores
from geohazard.features.rules.model.records import Answers
from geohazard.store.dialects import among

_CHUNK_ROWS = 5000
_DECIDING = select(scores.c.point_id, scores.c.kind, inspections.c.answers).join_from(
    scores, inspections, inspections.c.id == scores.c.inspection_id
)


class Answered(NamedTuple):
    point_id: int
    kind: str
    answers: Answers


class AnsweredOnFloors(NamedTuple):
    point_id: int
    kind: str
    answers: Answers
    raised_by: list[FloorEntry] | None


def of_inspections(connection: Connection, inspection_ids: Collection[int]) -> dict[int | None, Answers]:
    query = select(inspections.c.id, inspections.c.answers)
    rows = connection.execute(query.where(among(connection, inspections.c.id, inspection_ids)))
    return dict(rows.all())


def of_points(connection: Connection, point_ids: Collection[int]) -> list[AnsweredOnFloors]:
    """For those of the points that are in service and assessed."""
    query = _DECIDING.add_columns(scores.c.raised_by).where(among(connection, scores.c.point_id, point_ids))
    return list(map(AnsweredOnFloors._make, connection.execute(query)))


def of_kinds(connection: Connection, kinds: Collection[str]) -> Iterator[Answered]:
    return _streamed(connection, _DECIDING.where(scores.c.kind.in_(kinds)))


def of_pipelines(connection: Connection, pipeline_ids: Collection[int]) -> Iterator[Answered]:
    """In the order that breaks the ranking's ties."""
    query = _DECIDING.where(among(connection, scores.c.pipeline_id, pipeline_ids))
    return _streamed(connection, query.order_by(scores.c.code, scores.c.point_id))


def _streamed(connection: Connection, query: Select[*tuple[Any, ...]]) -> Iterator[Answered]:
    with connection.execute(query.execution_options(yield_per=_CHUNK_ROWS)) as rows:
        yield from map(Answered._make, rows)
