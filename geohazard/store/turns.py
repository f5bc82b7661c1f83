"""Taking turns to write to the embedded store, which has one writer at a time."""

import os
import sqlite3
import time
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path

from sqlalchemy import Connection, exc

from geohazard.refusal import Unavailable, msg
from geohazard.store.engines import BUSY_TIMEOUT_S

LONG_TURN_S = 1.0
_GLANCE_MS = 100

# A waiting request holds one of the server's few threads, so it is told to come back instead. Once it has
# stored something it waits like a command, since it must not stop half done.
may_be_put_off: ContextVar[bool] = ContextVar("may_be_put_off", default=False)


def take_turn(connection: Connection, file: Path) -> None:
    """Begin to write. The file's time of change tells other processes when this turn began."""
    if may_be_put_off.get():
        _begin_unless_long_held(connection, file)
    else:
        connection.begin()
    with suppress(OSError):
        os.utime(file)


def _begin_unless_long_held(connection: Connection, file: Path) -> None:
    cursor, deadline = connection.connection.cursor(), time.monotonic() + BUSY_TIMEOUT_S
    cursor.execute(f"PRAGMA busy_timeout={_GLANCE_MS}").fetchall()
    try:
        while not _began(connection):
            if time.time() - file.stat().st_mtime > LONG_TURN_S or time.monotonic() > deadline:
                raise Unavailable(msg("an import or other long work is being stored; try again shortly"))
    finally:
        cursor.execute(f"PRAGMA busy_timeout={BUSY_TIMEOUT_S * 1000}").fetchall()


def _began(connection: Connection) -> bool:
    try:
        connection.begin()
    except exc.OperationalError as error:
        if getattr(error.orig, "sqlite_errorcode", 0) & 0xFF != sqlite3.SQLITE_BUSY:
            raise
        return False
    return True
