"""Merging one point into another."""

from collections.abc import Collection

from sqlalchemy import Connection, insert, select, update

from geohazard.features.register.store.attachment_tables import attachment_links
from geohazard.features.register.store.merge_tables import merges
from geohazard.store.dialects import among
from geohazard.store.tables import metadata
from geohazard.store.transaction import transaction_of


def merge(connection: Connection, duplicate_id: int, survivor_id: int) -> None:
    """Hand all that belongs to one locked point over to another."""
    features = transaction_of(connection).store.features
    features.loaded(lambda feature: feature.tables)
    point_columns = features.merged(lambda feature: feature.point_columns)
    for name in (name for name, is_moved in point_columns.items() if is_moved):
        table_name, column = name.split(".")
        table = metadata.tables[table_name]
        connection.execute(update(table).where(table.c[column] == duplicate_id).values({column: survivor_id}))
    _move_files(connection, duplicate_id, survivor_id)
    connection.execute(insert(merges).values(duplicate_id=duplicate_id, survivor_id=survivor_id))


def _move_files(connection: Connection, duplicate_id: int, survivor_id: int) -> None:
    """The point's own, which have no foreign key. One that both points hold is not shown twice."""
    links, held = attachment_links.c, attachment_links.alias().c
    already = select(held.sha256).where(held.subject == "point", held.subject_id == survivor_id)
    connection.execute(
        update(attachment_links)
        .where(links.subject == "point", links.subject_id == duplicate_id, links.sha256.not_in(already))
        .values(subject_id=survivor_id)
    )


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
