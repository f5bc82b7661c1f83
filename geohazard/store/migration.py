"""Bringing a store to today's tables."""

import os
import shutil
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path

from sqlalchemy import Connection, Engine, exc, inspect, text

from geohazard.refusal import Refusal, Unavailable, msg
from geohazard.resources import MIGRATIONS
from geohazard.store.dialects import is_postgis, lock
from geohazard.store.transaction import Transaction

# Alembic keeps the connection that it works on in a global.
_ALEMBIC = threading.Lock()


@cache
def revisions() -> list[str]:
    """Oldest first. They are read from file names, so that a store that is up to date never loads Alembic."""
    return sorted(path.name.partition("_")[0] for path in Path(MIGRATIONS, "versions").glob("[0-9]*.py"))


def stored_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return revision


def checked_revision(engine: Engine) -> str | None:
    """None for a store that is yet to be made. One from a newer version is refused, and not written to."""
    if engine.dialect.name == "sqlite":
        # The engine's own connections set the journal mode, and fold the log into the file when they close.
        with suppress(sqlite3.Error), closing(_read_only(_file_of(engine))) as look:
            _require_known(look.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0])
    with engine.connect() as connection:
        return _require_known(stored_revision(connection))


def upgrade(engine: Engine, target: str | None = None) -> None:
    target = target or revisions()[-1]
    if checked_revision(engine) == target:
        return
    with changing_tables(engine) as connection:
        revision = stored_revision(connection)  # another process may have been first
        if revision not in (None, target) and not is_postgis(connection):
            _keep_copy(_file_of(engine), f"format-{revision}")
        migrate(connection, target)


@contextmanager
def changing_tables(engine: Engine) -> Iterator[Connection]:
    """A transaction in which to create and drop tables, one process at a time."""
    with Transaction(writes=True).attach_to(engine.connect()) as connection:
        try:
            if not is_postgis(connection):
                # With foreign keys on, rebuilding a table deletes its children. A transaction ignores the pragma.
                connection.connection.cursor().execute("PRAGMA foreign_keys=OFF")
            with connection.begin():
                lock(connection, "migration")
                _require_known(stored_revision(connection))
                yield connection
        finally:
            connection.invalidate()  # its foreign keys are off, so it must not go back to the pool


def migrate(connection: Connection, target: str) -> None:
    import geoalchemy2  # noqa: F401 - it listens for new tables, and must not start half way through one
    from alembic import command
    from alembic.config import Config

    if is_postgis(connection):
        _require_postgis(connection)
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _ALEMBIC:
        command.upgrade(config, target)


def _require_known(revision: str | None) -> str | None:
    if revision is not None and revision not in revisions():
        raise Refusal(
            msg(
                "the store has format %(revision)s, from a newer version of Geohazard; upgrade the program",
                revision=revision,
            )
        )
    return revision


def _file_of(engine: Engine) -> Path:
    return Path(engine.url.database or "").absolute()


def _read_only(file: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{file.as_uri()}?mode=ro", uri=True)


def _keep_copy(file: Path, ending: str) -> None:
    """The caller holds the one writer, so the copy is exactly what is migrated."""
    copy = file.with_name(f"{file.name}.{ending}")
    draft = file.with_name(f"{copy.name}.part")
    try:
        draft.unlink(missing_ok=True)
        with closing(_read_only(file)) as source, closing(sqlite3.connect(draft)) as target:
            shutil.copymode(file, draft)
            source.backup(target)
        os.replace(draft, copy)
    except (OSError, sqlite3.Error) as error:
        with suppress(OSError):
            draft.unlink()
        raise Unavailable(
            msg(
                "the store was not upgraded, since it could not first be copied to %(path)s: %(cause)s",
                path=copy,
                cause=getattr(error, "strerror", None) or error,
            )
        ) from error


def _require_postgis(connection: Connection) -> None:
    try:
        connection.exec_driver_sql("CREATE EXTENSION IF NOT EXISTS postgis")
    except exc.DBAPIError as error:
        raise Refusal(
            msg(
                "the database needs PostGIS: install it and run CREATE EXTENSION postgis there (%(cause)s)",
                cause=str(error.orig).partition("\n")[0],
            )
        ) from error
