"""Incidents, and how a pipeline's are counted. Whoever changes them holds the lock "incidents"."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, delete, select, update

from geohazard.features.incidents.store.incident_tables import incident_settings, incidents
from geohazard.store.dialects import upsert


class IncidentRow(NamedTuple):
    code: str
    occurred_on: date
    cause: str | None
    lon: float
    lat: float
    placed_at_km: float | None
    left_out: bool = False


class Counting(NamedTuple):
    first_year: int | None
    last_year: int | None
    cause_by_wording: dict[str, str]
    version: int


def of_pipeline(connection: Connection, pipeline_id: int) -> list[IncidentRow]:
    query = select(*(incidents.c[name] for name in IncidentRow._fields))
    query = query.where(incidents.c.pipeline_id == pipeline_id)
    rows = connection.execute(query.order_by(incidents.c.occurred_on.desc(), incidents.c.code))
    return [IncidentRow(*row) for row in rows]


def put(connection: Connection, pipeline_id: int, rows: Sequence[IncidentRow]) -> None:
    if rows:
        statement = upsert(connection, incidents)
        changes = {name: statement.excluded[name] for name in IncidentRow._fields[1:]}
        connection.execute(
            statement.on_conflict_do_update(index_elements=["pipeline_id", "code"], set_=changes),
            [{"pipeline_id": pipeline_id} | row._asdict() for row in rows],
        )


def set_left_out(connection: Connection, pipeline_id: int, code: str, left_out: bool) -> bool:
    statement = update(incidents).where(incidents.c.pipeline_id == pipeline_id, incidents.c.code == code)
    return bool(connection.execute(statement.values(left_out=left_out)).rowcount)


def remove_all(connection: Connection, pipeline_id: int) -> None:
    connection.execute(delete(incidents).where(incidents.c.pipeline_id == pipeline_id))


def counting_of(connection: Connection, pipeline_id: int) -> Counting:
    query = select(*(incident_settings.c[name] for name in Counting._fields))
    row = connection.execute(query.where(incident_settings.c.pipeline_id == pipeline_id)).first()
    return Counting(*row) if row else Counting(None, None, {}, 0)


def put_counting(connection: Connection, pipeline_id: int, counting: Counting) -> None:
    statement = upsert(connection, incident_settings).values(pipeline_id=pipeline_id, **counting._asdict())
    connection.execute(
        statement.on_conflict_do_update(index_elements=["pipeline_id"], set_=counting._asdict())
    )
