"""Engines for the two stores, set up so that transactions behave alike on both."""

import json
import selectors
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from pydantic_core import from_json
from sqlalchemy import URL, Connection, Dialect, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, InvalidatePoolError
from sqlalchemy.pool import ConnectionPoolEntry, StaticPool

from geohazard.refusal import Refusal, msg
from geohazard.settings import Settings
from geohazard.store.transaction import transaction_of

EMBEDDED_FILE = "geohazard.sqlite"
SIGN_IN_FILE = "sign_ins.sqlite"
# A writer waits this long for its turn: longer than a large import holds the file.
BUSY_TIMEOUT_S = 120
# No firewall forgets a connection so soon after its last use.
_TRUSTED_IDLE_S = 1.0
# A plan that was made for a small table must not be kept once it is large.
_PLANS_KEPT_S = 10.0
# Windows has no poll(), and elsewhere select() fails with many files open.
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)

compact_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), allow_nan=False).encode


def engine_for(settings: Settings) -> Engine:
    if settings.database_url:
        return _postgis_engine(settings.database_url)
    try:
        settings.home.mkdir(parents=True, exist_ok=True, mode=0o700)
    except OSError as error:
        raise Refusal(
            msg("the folder %(path)s cannot be used: %(cause)s", path=settings.home, cause=error.strerror)
        ) from error
    return _sqlite_engine(settings.home / EMBEDDED_FILE)


def sign_in_engine_for(settings: Settings, main: Engine) -> Engine:
    return main if settings.database_url else _sqlite_engine(settings.home / SIGN_IN_FILE)


def _postgis_engine(database_url: str) -> Engine:
    try:
        url = make_url(database_url)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgresql", "postgres"):
        raise Refusal(msg("GEOHAZARD_DATABASE_URL must look like postgresql://user:password@host/database"))
    engine = create_engine(
        url.set(drivername="postgresql+psycopg"),
        json_serializer=compact_json,
        json_deserializer=from_json,
        # One for each thread of a server process. Any beyond these is opened anew each time it is needed.
        pool_size=8,
        max_overflow=7,
        pool_use_lifo=True,  # the connection that was used last has its plans ready
        hide_parameters=True,
        connect_args={"connect_timeout": 10, "prepare_threshold": None, "client_encoding": "utf8"},
    )
    event.listen(engine, "connect", _prepare_postgis)
    for moment in ("connect", "checkin"):
        event.listen(engine, moment, _note_use)
    event.listen(engine, "checkout", partial(_ping_if_in_doubt, engine.dialect))
    return engine


def _prepare_postgis(connection: Any, entry: ConnectionPoolEntry) -> None:
    # Compiling a query, or starting parallel workers that each load PostGIS, takes longer than most pages do.
    connection.execute("SET jit = off; SET parallel_setup_cost = 10000")
    # Only a statement that asks for it is prepared, since a plan for a small box would be kept for a large one.
    # None is behind a pooler, which may pass each transaction to another process, and announces none of them.
    (process_id,) = connection.execute("SELECT pg_backend_pid()").fetchone()
    if process_id == connection.info.backend_pid:
        connection.prepare_threshold = sys.maxsize
    connection.commit()
    entry.info["planned_s"] = time.monotonic()


def _note_use(_connection: Any, entry: ConnectionPoolEntry) -> None:
    entry.info["used_s"] = time.monotonic()


def _ping_if_in_doubt(dialect: Dialect, connection: Any, entry: ConnectionPoolEntry, _proxy: Any) -> None:
    """`pool_pre_ping`, without its round trip on a busy server. The pool replaces what fails."""
    try:
        if time.monotonic() - entry.info["used_s"] > _TRUSTED_IDLE_S or _has_spoken(connection):
            dialect.do_ping(connection)
        if time.monotonic() - entry.info["planned_s"] > _PLANS_KEPT_S:
            connection.execute("DISCARD PLANS")
            connection.commit()
            entry.info["planned_s"] = time.monotonic()
    except dialect.loaded_dbapi.Error as error:
        raise InvalidatePoolError(str(error)) from error


def _has_spoken(connection: Any) -> bool:
    """A server that has ended an idle connection has said so, or closed it."""
    with _Selector() as selector:
        selector.register(connection.fileno(), selectors.EVENT_READ)
        return bool(selector.select(0))


def _sqlite_engine(path: Path) -> Engine:
    engine = create_engine(
        URL.create("sqlite", database=str(path)),
        json_serializer=compact_json,
        json_deserializer=from_json,
        hide_parameters=True,
        max_overflow=-1,
        connect_args={"timeout": BUSY_TIMEOUT_S, "isolation_level": None},
    )
    event.listen(engine, "connect", _prepare_sqlite)
    event.listen(engine, "begin", _begin_sqlite)
    return engine


@contextmanager
def scratch_copy(original: Connection) -> Iterator[Connection]:
    """Of the embedded store, in a nameless temporary file that goes even if the process is killed."""
    source: Any = original.connection.driver_connection
    with closing(sqlite3.connect("", isolation_level=None)) as copy:
        source.backup(copy)
        _set_up_sqlite(copy)
        engine = create_engine(
            "sqlite://",
            creator=lambda: copy,
            poolclass=StaticPool,
            json_serializer=compact_json,
            json_deserializer=from_json,
            hide_parameters=True,
        )
        event.listen(engine, "begin", _begin_sqlite)
        with engine.connect() as connection:
            yield connection


def _prepare_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    _use_write_ahead_log(connection)
    _set_up_sqlite(connection)


def _set_up_sqlite(connection: sqlite3.Connection) -> None:
    # FULL: an inspection that was confirmed must survive a power cut.
    for pragma in ("synchronous=FULL", "foreign_keys=ON", "cache_size=-32000", "journal_size_limit=67108864"):
        connection.execute(f"PRAGMA {pragma}")
    # SQLite's own lower() knows ASCII alone.
    connection.create_function("unicode_lower", 1, lambda text: text and text.lower(), deterministic=True)


def _use_write_ahead_log(connection: sqlite3.Connection) -> None:
    # This pragma ignores the busy timeout when two processes create the file together.
    deadline = time.monotonic() + BUSY_TIMEOUT_S
    while True:
        try:
            connection.execute("PRAGMA journal_mode=WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode & 0xFF != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def _begin_sqlite(connection: Connection) -> None:
    # A transaction that reads first and writes later fails at once when another wrote between.
    connection.exec_driver_sql("BEGIN IMMEDIATE" if transaction_of(connection).writes else "BEGIN")
