"""Kilometre markers. Whoever changes them holds the pipeline's route lock."""

from collections.abc import Collection, Sequence

from sqlalchemy import Connection, delete, insert, select

from geohazard.features.pipelines.model.markers import Marker
from geohazard.features.pipelines.store.marker_tables import markers
from geohazard.store.precompiled import Keyed

_OF_PIPELINES = Keyed(
    select(markers.c.pipeline_id, markers.c.chainage_km, markers.c.lon, markers.c.lat).order_by(
        markers.c.chainage_km
    ),
    markers.c.pipeline_id,
)


def of_pipeline(connection: Connection, pipeline_id: int) -> list[Marker]:
    return of_pipelines(connection, [pipeline_id])[pipeline_id]


def of_pipelines(connection: Connection, pipeline_ids: Collection[int]) -> dict[int, list[Marker]]:
    found: dict[int, list[Marker]] = {each: [] for each in pipeline_ids}
    for pipeline_id, *marker in _OF_PIPELINES.run(connection, pipeline_ids):
        found[pipeline_id].append(Marker(*marker))
    return found


def replace(connection: Connection, pipeline_id: int, kept: Sequence[Marker]) -> None:
    connection.execute(delete(markers).where(markers.c.pipeline_id == pipeline_id))
    if kept:
        connection.execute(insert(markers), [{"pipeline_id": pipeline_id} | each._asdict() for each in kept])
