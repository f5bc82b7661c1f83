"""Answers that took a scan of the register, kept until anything in the store changes."""

import time
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from sqlalchemy import Connection, Text, cast, func, select

from geohazard.store.dialects import is_postgis
from geohazard.store.tables import audit

WORTH_KEEPING_S = 0.2

Answer = TypeVar("Answer")


def until_changed(
    connection: Connection, cache: dict[Hashable, Any], read: Callable[..., Answer], *arguments: Hashable
) -> Answer:
    """`read(connection, *arguments)`. The connection is one of `Store.read`, and so sees a single state."""
    state, key = _state(connection), (read, *arguments)
    kept_state, kept = cache.get(__name__, (None, {}))
    if kept_state != state:
        kept = {}
    answer: Answer
    if key in kept:
        answer = kept[key]
        return answer
    started = time.monotonic()
    answer = read(connection, *arguments)
    if time.monotonic() - started >= WORTH_KEEPING_S:
        cache[__name__] = state, kept | {key: answer}
    return answer


def _state(connection: Connection) -> object:
    """Every change adds an audit row, but only SQLite commits them in the order of their ids."""
    if is_postgis(connection):
        return connection.scalar(select(cast(func.txid_current_snapshot(), Text)))
    return connection.scalar(select(func.max(audit.c.id)))
