"""Hazard points."""

from collections.abc import Collection, Iterator, Sequence

from sqlalchemy import Connection, bindparam, select, update

from geohazard.features.register.store import changes
from geohazard.features.register.store.rows import PointRow
from geohazard.features.register.store.tables import points
from geohazard.store import bulk
from geohazard.store.precompiled import Fixed, Keyed

_CHUNK_ROWS = 5000
_EVERY = select(points)
_LOCKED = _EVERY.order_by(points.c.id).with_for_update(key_share=True)
_IN_PIPELINE = points.c.pipeline_id == bindparam("pipeline_id")
# By whether they lock.
_BY_IDS = {False: Keyed(_EVERY, points.c.id), True: Keyed(_LOCKED, points.c.id)}
_BY_CODES = {
    False: Keyed(_EVERY.where(_IN_PIPELINE), points.c.code),
    True: Keyed(_LOCKED.where(_IN_PIPELINE), points.c.code),
}
_FREE = Fixed(
    _EVERY.where(_IN_PIPELINE, points.c.code == bindparam("code")).with_for_update(
        key_share=True, skip_locked=True
    )
)


def by_ids(connection: Connection, ids: Collection[int], *, lock: bool = False) -> list[PointRow]:
    """Whoever changes a point, its inspections or its score locks the point first."""
    return [PointRow(*row) for row in _BY_IDS[lock].run(connection, ids)] if ids else []


def by_codes(
    connection: Connection, pipeline_id: int, codes: Collection[str], *, lock: bool = False
) -> dict[str, PointRow]:
    rows = _BY_CODES[lock].run(connection, codes, pipeline_id=pipeline_id)
    return {point.code: point for point in map(PointRow._make, rows)}


def lock_if_free(connection: Connection, pipeline_id: int, code: str) -> PointRow | None:
    """Never waits. None if there is no such point, or another writer holds it."""
    rows = _FREE.run(connection, pipeline_id=pipeline_id, code=code)
    return PointRow(*rows[0]) if rows else None


def ids_in_chunks(connection: Connection, pipeline_id: int) -> Iterator[Sequence[int]]:
    query = select(points.c.id).where(points.c.pipeline_id == pipeline_id).order_by(points.c.id)
    last_id = 0
    while ids := connection.scalars(query.where(points.c.id > last_id).limit(_CHUNK_ROWS)).all():
        yield ids
        last_id = ids[-1]


def any_in(connection: Connection, pipeline_id: int) -> bool:
    query = select(points.c.id).where(points.c.pipeline_id == pipeline_id).limit(1)
    return connection.scalar(query) is not None


def next_ids(connection: Connection, count: int) -> Sequence[int]:
    return bulk.next_ids(connection, points, count)


def add(connection: Connection, rows: Sequence[PointRow]) -> None:
    bulk.insert(connection, points, rows)
    changes.note(connection, changes.POINT, (row.id for row in rows))


def save(connection: Connection, rows: Sequence[PointRow], *, only: Sequence[str] = ()) -> None:
    """Write back locked points: all of their columns, or those named."""
    names = only or PointRow._fields[1:]
    values = [{"key": row.id} | {name: getattr(row, name) for name in names} for row in rows]
    if values:
        connection.execute(update(points).where(points.c.id == bindparam("key")), values)
        changes.note(connection, changes.POINT, (row.id for row in rows))
