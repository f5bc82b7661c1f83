"""Pipe data by chainage. Whoever changes it holds the pipeline's lock "pipe"."""

from collections.abc import Sequence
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
    """In order of chainage. They do not overlap."""
    query = select(_own.from_km, _own.to_km, _own.pipe, _own.ends).where(_own.pipeline_id == pipeline_id)
    return [
        PipeSection(from_km, to_km, Pipe(**pipe), ends)
        for from_km, to_km, pipe, ends in connection.execute(query.order_by(_own.from_km))
    ]


def replace(connection: Connection, pipeline_id: int, sections: Sequence[PipeSection]) -> None:
    connection.execute(delete(pipe_sections).where(_own.pipeline_id == pipeline_id))
    rows = [each._asdict() | {"pipeline_id": pipeline_id, "pipe": each.pipe._asdict()} for each in sections]
    if rows:
        connection.execute(insert(pipe_sections), rows)
