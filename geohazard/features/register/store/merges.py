"""Merging one point into another."""

from collections.abc import Collection
from typing import Any

from pydantic_core import to_jsonable_python
from sqlalchemy import Column, Connection, delete, insert, select, update

from geohazard.features.register.store import changes
from geohazard.features.register.store.attachment_tables import attachment_links
from geohazard.features.register.store.merge_tables import merges
from geohazard.store.dialects import among
from geohazard.store.tables import metadata
from geohazard.store.transaction import transaction_of


def merge(connection: Connection, duplicate_id: int, survivor_id: int, before: dict[str, Any]) -> None:
    """Hand all that belongs to one locked point over to another, and note it with `before` for an undo."""
    moved = {}
    for name, column in _moving_columns(connection).items():
        moved[name] = [to_jsonable_python(list(row)) for row in _keys_at(connection, column, duplicate_id)]
        connection.execute(update(column.table).where(column == duplicate_id).values({column: survivor_id}))
    _note_moved(connection, moved)
    record = before | {"moved": moved, "files": _move_files(connection, duplicate_id, survivor_id)}
    connection.execute(
        insert(merges).values(duplicate_id=duplicate_id, survivor_id=survivor_id, undo_record=record)
    )


def undo_record(connection: Connection, duplicate_id: int) -> dict[str, Any] | None:
    query = select(merges.c.undo_record).where(merges.c.duplicate_id == duplicate_id)
    record: dict[str, Any] | None = connection.scalar(query)
    return record


def undo(connection: Connection, duplicate_id: int, survivor_id: int, record: dict[str, Any]) -> None:
    """Hand back those of the noted rows that the survivor still has."""
    connection.execute(delete(merges).where(merges.c.duplicate_id == duplicate_id))
    for name, column in _moving_columns(connection).items():
        noted = set(map(tuple, record["moved"].get(name, ())))
        for row in _keys_at(connection, column, survivor_id) if noted else ():
            if tuple(to_jsonable_python(list(row))) in noted:
                same = (key == value for key, value in zip(_keys_of(column), row, strict=True))
                moving = update(column.table).where(column == survivor_id, *same)
                connection.execute(moving.values({column: duplicate_id}))
    _note_moved(connection, record["moved"])
    links = attachment_links.c
    held = links.subject == "point", links.subject_id == survivor_id, links.sha256.in_(record["files"])
    connection.execute(update(attachment_links).where(*held).values(subject_id=duplicate_id))


def _note_moved(connection: Connection, moved: dict[str, Any]) -> None:
    for subject in changes.SUBJECTS:
        changes.note(connection, subject, (key[0] for key in moved.get(f"{subject}s.point_id", ())))


def _moving_columns(connection: Connection) -> dict[str, Column[Any]]:
    features = transaction_of(connection).store.features
    features.loaded(lambda feature: feature.tables)
    names = (
        name for name, is_moved in features.merged(lambda feature: feature.point_columns).items() if is_moved
    )
    return {name: metadata.tables[name.partition(".")[0]].c[name.partition(".")[2]] for name in names}


def _keys_of(column: Column[Any]) -> list[Column[Any]]:
    """What tells one of a point's rows from its others."""
    return [key for key in column.table.primary_key if key is not column]


def _keys_at(connection: Connection, column: Column[Any], point_id: int) -> list[tuple[Any, ...]]:
    rows = connection.execute(select(column, *_keys_of(column)).where(column == point_id))
    return [tuple(row[1:]) for row in rows]


def _move_files(connection: Connection, duplicate_id: int, survivor_id: int) -> list[str]:
    """The point's own, which have no foreign key. One that both points hold is not shown twice."""
    links, held = attachment_links.c, attachment_links.alias().c
    already = select(held.sha256).where(held.subject == "point", held.subject_id == survivor_id)
    moving = (
        update(attachment_links)
        .where(links.subject == "point", links.subject_id == duplicate_id, links.sha256.not_in(already))
        .values(subject_id=survivor_id)
    )
    return list(connection.scalars(moving.returning(links.sha256)))


def survivor_ids(connection: Connection, point_ids: Collection[int]) -> dict[int, int]:
    """For those of the points that were merged."""
    if not point_ids:
        return {}
    query = select(merges).where(among(connection, merges.c.duplicate_id, point_ids))
    return {row.duplicate_id: row.survivor_id for row in connection.execute(query)}


def into(connection: Connection, point_ids: Collection[int]) -> dict[int, int]:
    """Each duplicate that was merged into one of these points, with its survivor."""
    query = select(merges).where(among(connection, merges.c.survivor_id, point_ids))
    return {row.duplicate_id: row.survivor_id for row in connection.execute(query)}
