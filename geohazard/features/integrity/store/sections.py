"""Pipe data by chainage. Whoever changes it holds the pipeline's lock "pipe"."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select

from geohazard.features.integrity.model.pipe import Pipe
from geohazard.features.integrity.store.tables import pipe_sections

_own = pipe_sections.c


class PipeSection(NamedTuple):
    from_km: float
    to_km: float
    pipe: Pipe
    ends: list[list[float]] | None = None


def of_pipeline(connection: Connection, pipeline_id: int) -> list[PipeSection]:
    return of_pipelines(connection, [pipeline_id])[pipeline_id]


def of_pipelines(connection: Connection, pipeline_ids: Collection[int]) -> dict[int, list[PipeSection]]:
    """In order of chainage. They do not overlap."""
    found: dict[int, list[PipeSection]] = defaultdict(list)
    query = select(pipe_sections).where(_own.pipeline_id.in_(pipeline_ids)).order_by(_own.from_km)
    for row in connection.execute(query):
        found[row.pipeline_id].append(PipeSection(row.from_km, row.to_km, Pipe(**row.pipe), row.ends))
    return found


def replace(connection: Connection, pipeline_id: int, sections: Sequence[PipeSection]) -> None:
    connection.execute(delete(pipe_sections).where(_own.pipeline_id == pipeline_id))
    rows = [each._asdict() | {"pipeline_id": pipeline_id, "pipe": each.pipe._asdict()} for each in sections]
    if rows:
        connection.execute(insert(pipe_sections), rows)
