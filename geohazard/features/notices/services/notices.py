"""Telling people that something has happened, and what each of them has read."""

from collections.abc import Collection
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.roles import ROLES, Role
from geohazard.core.caller import Caller
from geohazard.core.stored_messages import packed, unpacked
from geohazard.features.notices.services.notice_channels import channels_for
from geohazard.features.notices.store import notices, outbox
from geohazard.features.notices.store.notices import NoticeRow
from geohazard.features.pipelines.services import pipelines
from geohazard.refusal import Message, NotFound, msg
from geohazard.store.database import Store

PAGE_NOTICES = 50
MAX_COUNTED = 100
KEPT_FOR = timedelta(days=400)
_MAX_PURGED_AT_ONCE = 2000


class Inbox(NamedTuple):
    notices: list[NoticeRow]  # newest first
    older_id: int | None  # where the next page starts


def topics_of(store: Store) -> dict[str, Message]:
    return store.features.merged(lambda feature: feature.notice_topics)


def notify(
    connection: Connection,
    topic: str,
    message: Message,
    path: str,
    *,
    pipeline_id: int | None = None,
    role: Role | None = "planner",
    user_ids: Collection[int] = (),
    to_webhook: bool = True,
) -> None:
    """To everyone of `role` or above, and to `user_ids`. Nothing is sent unless the transaction commits."""
    roles = ROLES[ROLES.index(role) :] if role else ()
    recipients = notices.recipients(connection, roles, user_ids)
    now = clock.now()
    notice_id = notices.add(
        connection,
        [user.id for user in recipients],
        topic=topic,
        message=packed(message),
        path=path,
        pipeline_id=pipeline_id,
        created_at=now,
    )
    ways: list[tuple[str, int | None]] = []
    for channel in channels_for(connection, topic, pipeline_id):
        if channel == "mail":
            ways += [(channel, user.id) for user in recipients if user.address]
        elif to_webhook:
            ways.append((channel, None))
    outbox.add(connection, notice_id, ways, now)


def purge_old(store: Store) -> None:
    """What they told of stays in the audit trail."""
    with store.write() as connection:
        notices.remove_before(connection, clock.now() - KEPT_FOR, _MAX_PURGED_AT_ONCE)


def unread_in(caller: Caller, connection: Connection) -> int:
    """In one query, and no further than MAX_COUNTED."""
    if caller.user_id is None:
        return 0
    return notices.count_unread(connection, caller.user_id, pipelines.visible_ids_query(caller), MAX_COUNTED)


def list_notices(caller: Caller, up_to_id: int | None = None) -> Inbox:
    if caller.user_id is None:
        return Inbox([], None)
    with caller.store.read() as connection:
        in_sight = pipelines.visible_ids_query(caller)
        rows = notices.of_reader(connection, caller.user_id, in_sight, up_to_id, PAGE_NOTICES + 1)
    shown = [row._replace(message=unpacked(row.message)) for row in rows[:PAGE_NOTICES]]
    return Inbox(shown, rows[-1].id if len(rows) > PAGE_NOTICES else None)


def open_notice(caller: Caller, notice_id: int) -> str:
    """Marks it as read, and returns the path of what it is about."""
    found = list_notices(caller, notice_id).notices
    if caller.user_id is None or not found or found[0].id != notice_id:
        raise NotFound(msg("there is no such notice"))
    with caller.store.write() as connection:
        notices.mark_read(connection, caller.user_id, notice_id, notice_id, clock.now())
    return found[0].path


def mark_all_read(caller: Caller, up_to_id: int) -> None:
    """One that arrived after the page was drawn stays unread."""
    if caller.user_id is not None:
        with caller.store.write() as connection:
            notices.mark_read(connection, caller.user_id, 0, up_to_id, clock.now())
