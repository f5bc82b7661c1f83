"""Queries on what waits to be sent."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple
from uuid import uuid4

from sqlalchemy import ColumnElement, Connection, func, insert, or_, select, update

from geohazard.features.notices.store.notice_tables import notices, outbox
from geohazard.store.tables import users

_row = outbox.c


class Delivery(NamedTuple):
    id: int
    uuid: str
    notice_id: int
    channel: str
    user_id: int | None
    state: str
    attempts: int
    due_at: datetime | None
    held_until: datetime | None
    error: Any


class Unsent(NamedTuple):
    channel: str
    user: str | None
    topic: str
    created_at: datetime
    attempts: int
    due_at: datetime | None  # None once it was given up
    error: Any


def add(connection: Connection, notice_id: int, ways: Sequence[tuple[str, int | None]], at: datetime) -> None:
    """Each way is a channel, and the user if it is mail."""
    common = {"notice_id": notice_id, "state": "waiting", "attempts": 0, "due_at": at}
    if rows := [common | {"uuid": str(uuid4()), "channel": way, "user_id": user} for way, user in ways]:
        connection.execute(insert(outbox), rows)


def _free(now: datetime) -> ColumnElement[bool]:
    return or_(_row.held_until.is_(None), _row.held_until <= now)


def next_due(connection: Connection, sort: str, now: datetime, but: Sequence[str] = ()) -> int | None:
    query = select(_row.id).where(
        _row.due_at <= now, _row.channel.startswith(sort), _row.channel.not_in(but), _free(now)
    )
    first: int | None = connection.scalar(query.order_by(_row.due_at, _row.id).limit(1))
    return first


def claim(connection: Connection, delivery_id: int, now: datetime, until: datetime) -> Delivery | None:
    """None when another worker was first."""
    statement = update(outbox).where(_row.id == delivery_id, _row.due_at <= now, _free(now))
    statement = statement.values(held_until=until, attempts=_row.attempts + 1)
    row = connection.execute(statement.returning(outbox)).first()
    return Delivery._make(row) if row else None


def settle(
    connection: Connection, claimed: Delivery, state: str, due_at: datetime | None = None, error: Any = None
) -> None:
    """An attempt that outlived its claim can still say that it was sent, and nothing else."""
    statement = update(outbox).where(_row.id == claimed.id)
    if state != "sent":
        statement = statement.where(_row.held_until == claimed.held_until)
    connection.execute(statement.values(state=state, due_at=due_at, held_until=None, error=error))


def drop_unsent(connection: Connection, channel: str) -> None:
    unsent = update(outbox).where(_row.channel == channel, _row.state.in_(("waiting", "failed")))
    connection.execute(unsent.values(state="dropped", due_at=None, held_until=None))


def retry(connection: Connection, now: datetime) -> int:
    statement = update(outbox).where(_row.state.in_(("waiting", "failed")), _free(now))
    return connection.execute(statement.values(state="waiting", attempts=0, due_at=now)).rowcount


def count_by_state(connection: Connection) -> dict[str, int]:
    counted = connection.execute(select(_row.state, func.count()).group_by(_row.state))
    return {row[0]: row[1] for row in counted}


def unsent(connection: Connection, limit: int) -> list[Unsent]:
    about = _row.channel, users.c.name, notices.c.topic, notices.c.created_at
    query = select(*about, _row.attempts, _row.due_at, _row.error).join_from(outbox, notices)
    query = query.outerjoin(users, users.c.id == _row.user_id).where(_row.state.in_(("waiting", "failed")))
    return [Unsent(*row) for row in connection.execute(query.order_by(_row.id.desc()).limit(limit))]
