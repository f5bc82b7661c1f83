"""Outcomes, and decisions on incidents. Whoever changes them holds the pipeline's lock "outcomes"."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, insert, select, update

from geohazard.features.register.store.tables import points
from geohazard.features.validation.store.tables import outcomes, unmatched_incidents
from geohazard.store.dialects import among


class OutcomeRow(NamedTuple):
    id: int
    point_id: int
    occurred_on: date
    outcome: str
    note: str | None
    incident_code: str | None
    author: str
    recorded_at: datetime
    withdrawn_at: datetime | None
    withdrawn_because: str | None


def of_point(connection: Connection, point_id: int) -> list[OutcomeRow]:
    """The latest first, withdrawn ones included."""
    query = (
        select(outcomes).where(outcomes.c.point_id == point_id).order_by(outcomes.c.occurred_on.desc(), "id")
    )
    return [OutcomeRow(*row) for row in connection.execute(query)]


def of_pipelines(connection: Connection, pipeline_ids: Collection[int]) -> list[OutcomeRow]:
    query = select(outcomes).join(points).where(among(connection, points.c.pipeline_id, pipeline_ids))
    return [OutcomeRow(*row) for row in connection.execute(query)]


def add(connection: Connection, rows: Sequence[Mapping[str, Any]]) -> None:
    if rows:
        connection.execute(insert(outcomes), rows)


def change(connection: Connection, outcome_id: int, **values: Any) -> None:
    connection.execute(update(outcomes).where(outcomes.c.id == outcome_id).values(values))


def unmatched_codes(connection: Connection, pipeline_id: int) -> set[str]:
    own = unmatched_incidents.c
    return set(connection.scalars(select(own.code).where(own.pipeline_id == pipeline_id)))


def set_unmatched(connection: Connection, pipeline_id: int, code: str, is_unmatched: bool) -> None:
    own = unmatched_incidents.c
    connection.execute(delete(unmatched_incidents).where(own.pipeline_id == pipeline_id, own.code == code))
    if is_unmatched:
        connection.execute(insert(unmatched_incidents).values(pipeline_id=pipeline_id, code=code))
