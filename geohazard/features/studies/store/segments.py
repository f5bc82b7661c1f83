"""Segments. Whoever changes them holds the pipeline's lock "segments"."""

from collections.abc import Sequence

from sqlalchemy import Connection, delete, select

from geohazard.features.register.store.tables import scores
from geohazard.features.studies.model.segments import SegmentSpan
from geohazard.features.studies.store.segment_tables import segments
from geohazard.store.bulk import in_chunks
from geohazard.store.dialects import upsert


def of_pipeline(connection: Connection, pipeline_id: int) -> dict[int, SegmentSpan]:
    """By id, in order of chainage."""
    query = select(segments.c.id, *(segments.c[name] for name in SegmentSpan._fields))
    query = query.where(segments.c.pipeline_id == pipeline_id)
    rows = connection.execute(query.order_by(segments.c.from_km, segments.c.to_km, segments.c.code))
    return {row[0]: SegmentSpan(*row[1:]) for row in rows}


def pipeline_ids(connection: Connection) -> set[int]:
    return set(connection.scalars(select(segments.c.pipeline_id).distinct()))


def put(connection: Connection, pipeline_id: int, stretches: Sequence[SegmentSpan]) -> None:
    if stretches:
        statement = upsert(connection, segments)
        changes = {name: statement.excluded[name] for name in SegmentSpan._fields[1:]}
        connection.execute(
            statement.on_conflict_do_update(index_elements=["pipeline_id", "code"], set_=changes),
            [{"pipeline_id": pipeline_id} | each._asdict() for each in stretches],
        )


def remove(connection: Connection, pipeline_id: int, codes: Sequence[str]) -> None:
    for some in in_chunks(codes):
        chosen = segments.c.code.in_(some)
        connection.execute(delete(segments).where(segments.c.pipeline_id == pipeline_id, chosen))


def point_chainages(
    connection: Connection, pipeline_id: int, from_km: float, to_km: float
) -> dict[int, list[float]]:
    """The rising chainages of the points in service that are not screened out, by the rank of their grade."""
    query = select(scores.c.grade_rank, scores.c.chainage_km).where(
        scores.c.pipeline_id == pipeline_id,
        scores.c.status != "screened_out",
        scores.c.chainage_km.between(from_km, to_km),
    )
    found: dict[int, list[float]] = {}
    for rank, chainage_km in connection.execute(query):
        found.setdefault(rank, []).append(chainage_km)
    return {rank: sorted(found[rank]) for rank in sorted(found)}
