"""Queries on earthquakes."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, Select, select

from geohazard.features.events.model.earthquakes import Quake
from geohazard.features.events.store.earthquake_tables import earthquake_ids, earthquakes
from geohazard.store.bulk import in_chunks
from geohazard.store.dialects import among, upsert


def known_as(connection: Connection, ids: Collection[str]) -> list[Quake]:
    found: dict[str, Quake] = {}
    for chunk in in_chunks(ids):
        owners = select(earthquake_ids.c.source_id).where(among(connection, earthquake_ids.c.id, chunk))
        query = select(earthquakes).where(earthquakes.c.source_id.in_(owners))
        found |= {quake.source_id: quake for quake in _quakes(connection, query)}
    return list(found.values())


def latest(
    connection: Connection, least_magnitude: float, *, since: datetime | None = None, most: int | None = None
) -> list[Quake]:
    """Newest first."""
    query = select(earthquakes).where(earthquakes.c.is_earthquake, earthquakes.c.magnitude >= least_magnitude)
    if since:
        query = query.where(earthquakes.c.occurred_at >= since)
    return _quakes(connection, query.order_by(earthquakes.c.occurred_at.desc()).limit(most))


def save(connection: Connection, quakes: Collection[Quake]) -> None:
    if not quakes:
        return
    rows = [{name: getattr(quake, name) for name in earthquakes.c.keys()} for quake in quakes]  # noqa: SIM118
    owners = [{"id": each, "source_id": quake.source_id} for quake in quakes for each in quake.ids]
    for table, values in ((earthquakes, rows), (earthquake_ids, owners)):
        statement = upsert(connection, table)
        changes = {column.name: column for column in statement.excluded if not column.primary_key}
        keys = list(table.primary_key)
        connection.execute(statement.on_conflict_do_update(index_elements=keys, set_=changes), values)


def _quakes(connection: Connection, query: Select[Any]) -> list[Quake]:
    rows = connection.execute(query).mappings().all()
    ids = defaultdict(list)
    for chunk in in_chunks([row["source_id"] for row in rows]):
        owned = select(earthquake_ids).where(among(connection, earthquake_ids.c.source_id, chunk))
        for each, source_id in connection.execute(owned):
            ids[source_id].append(each)
    return [Quake(**row, ids=tuple(sorted(ids[row["source_id"]]))) for row in rows]
