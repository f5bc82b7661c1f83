"""Queries on notices, their readers and the readers' addresses."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, Select, bindparam, delete, func, insert, or_, select, update

from geohazard.features.notices.store.notice_tables import mail_addresses, notice_readers, notices, outbox
from geohazard.store.dialects import upsert
from geohazard.store.precompiled import AboutKeys, Fixed, Keyed
from geohazard.store.tables import pipelines, users

_reader = notice_readers.c


class NoticeRow(NamedTuple):
    id: int
    topic: str
    message: Any
    path: str
    pipeline_id: int | None
    created_at: datetime
    pipeline: str | None
    read_at: datetime | None = None


class Recipient(NamedTuple):
    id: int
    name: str
    role: Any
    address: str | None
    language: str | None


_NOTICES = select(notices, pipelines.c.name).outerjoin_from(notices, pipelines)
_ADD = Fixed(
    insert(notices)
    .values({each: bindparam(each.name) for each in notices.c if not each.primary_key})
    .returning(notices.c.id)
)
_ADD_READERS = AboutKeys(
    lambda is_a_reader: insert(notice_readers).from_select(
        ["user_id", "notice_id"],
        select(users.c.id, bindparam("notice_id", type_=notices.c.id.type)).where(is_a_reader(users.c.id)),
    ),
    users.c.id.type,
)
_ENABLED = (
    select(users.c.name_key, users.c.id, users.c.name, users.c.role)
    .add_columns(mail_addresses.c.address, mail_addresses.c.language)
    .outerjoin_from(users, mail_addresses)
    .where(users.c.disabled_at.is_(None))
)
_WITH_ROLES, _WITH_IDS = Keyed(_ENABLED, users.c.role), Keyed(_ENABLED, users.c.id)


def add(connection: Connection, reader_ids: Collection[int], **values: Any) -> int:
    notice_id: int = _ADD.run(connection, **values)[0][0]
    if reader_ids:
        _ADD_READERS.run(connection, reader_ids, notice_id=notice_id)
    return notice_id


def by_id(connection: Connection, notice_id: int) -> NoticeRow:
    return NoticeRow(*connection.execute(_NOTICES.where(notices.c.id == notice_id)).one())


def recipients(
    connection: Connection, roles: Collection[str] = (), user_ids: Collection[int] = ()
) -> list[Recipient]:
    """The enabled users who have one of the roles or one of the ids."""
    asked = ((_WITH_ROLES, roles), (_WITH_IDS, user_ids))
    found = {
        row[0]: Recipient(*row[1:]) for query, keys in asked if keys for row in query.run(connection, keys)
    }
    return [found[name_key] for name_key in sorted(found)]


def _of_reader(user_id: int, visible_ids: Select[Any]) -> Select[Any]:
    in_sight = or_(notices.c.pipeline_id.is_(None), notices.c.pipeline_id.in_(visible_ids.correlate(None)))
    return (
        _NOTICES.join(notice_readers).add_columns(_reader.read_at).where(_reader.user_id == user_id, in_sight)
    )


def of_reader(
    connection: Connection, user_id: int, visible_ids: Select[Any], up_to_id: int | None, limit: int
) -> list[NoticeRow]:
    query = _of_reader(user_id, visible_ids).order_by(_reader.notice_id.desc()).limit(limit)
    if up_to_id is not None:
        query = query.where(_reader.notice_id <= up_to_id)
    return [NoticeRow._make(row) for row in connection.execute(query)]


def count_unread(connection: Connection, user_id: int, visible_ids: Select[Any], most: int) -> int:
    unread = _of_reader(user_id, visible_ids).where(_reader.read_at.is_(None)).with_only_columns(notices.c.id)
    return connection.scalar(select(func.count()).select_from(unread.limit(most).subquery())) or 0


def mark_read(connection: Connection, user_id: int, first_id: int, last_id: int, at: datetime) -> None:
    chosen = (
        _reader.user_id == user_id,
        _reader.notice_id.between(first_id, last_id),
        _reader.read_at.is_(None),
    )
    connection.execute(update(notice_readers).where(*chosen).values(read_at=at))


def remove_before(connection: Connection, moment: datetime, most: int) -> None:
    """But not one that waits to leave, nor the newest, whose id SQLite would use again."""
    waiting = select(outbox.c.notice_id).where(outbox.c.due_at.is_not(None))
    newest = select(func.max(notices.c.id)).correlate(None).scalar_subquery()
    old = select(notices.c.id).where(
        notices.c.created_at < moment, notices.c.id.not_in(waiting), notices.c.id < newest
    )
    if ids := list(connection.scalars(old.limit(most))):
        for column in (outbox.c.notice_id, _reader.notice_id, notices.c.id):
            connection.execute(delete(column.table).where(column.in_(ids)))


def set_address(connection: Connection, user_id: int, address: str | None, language: str) -> None:
    if address is None:
        connection.execute(delete(mail_addresses).where(mail_addresses.c.user_id == user_id))
        return
    values = {"address": address, "language": language}
    statement = upsert(connection, mail_addresses).values(user_id=user_id, **values)
    connection.execute(statement.on_conflict_do_update(index_elements=["user_id"], set_=values))
