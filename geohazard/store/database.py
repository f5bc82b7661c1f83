"""An open store, and its transactions."""

import sqlite3
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, exc

from geohazard.feature import Features
from geohazard.refusal import Refusal, Unavailable, msg
from geohazard.settings import Settings
from geohazard.store import damage, engines, migration, turns
from geohazard.store.dialects import is_postgis
from geohazard.store.transaction import Transaction

_SQLITE_FAULTS = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_CORRUPT,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_NOTADB,
    sqlite3.SQLITE_READONLY,
}
_UNIQUE_VIOLATION = "23505"
_NUMBER_OUT_OF_RANGE = "22003"
_NOT_A_CHARACTER = "22021"  # a NUL in a binary COPY, which the driver does not check
_LOCK_NOT_AVAILABLE = "55P03"
_NOT_PERMITTED = "42501"
_NO_FEATURES = Features()


class Store:
    """Opening a store creates or migrates it. One instance serves all threads of a process."""

    def __init__(
        self, settings: Settings, features: Features = _NO_FEATURES, *, as_it_is: bool = False
    ) -> None:
        """`as_it_is` neither creates nor migrates it: for backup and restore, which handle every format."""
        self.settings = settings
        self.features = features
        self.file = settings.home / engines.EMBEDDED_FILE
        self.sign_in_file = settings.home / engines.SIGN_IN_FILE
        damage.refuse_emptied_store(settings)
        self.engine = engines.engine_for(settings)
        self.sign_in_engine = engines.sign_in_engine_for(settings, self.engine)
        # For things that never change once stored, such as a version of the catalogue.
        self.cache: dict[Hashable, Any] = {}
        with faults_named(self.file):
            (migration.checked_revision if as_it_is else migration.upgrade)(self.engine)

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A transaction that sees one state of the store throughout."""
        with faults_named(self.file), self.engine.connect() as connection:
            if is_postgis(connection):
                connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
            yield Transaction(self).attach_to(connection)
            if is_postgis(connection):
                connection.commit()  # at a rollback the driver forgets its prepared statements

    @contextmanager
    def read_once(self) -> Iterator[Connection]:
        """For a single query, which needs no transaction and so saves two round trips."""
        with faults_named(self.file), self.engine.connect() as connection:
            if is_postgis(connection):
                connection.execution_options(isolation_level="AUTOCOMMIT")
            yield Transaction(self).attach_to(connection)

    @contextmanager
    def write(self, *, dry_run: bool = False) -> Iterator[Connection]:
        """A transaction that is stored whole or not at all.

        A dry run works in a copy of the embedded store, so that it neither waits for the one writer nor holds it up.
        """
        with faults_named(self.file), self.engine.connect() as connection:
            transaction = Transaction(self, writes=True)
            if dry_run and not is_postgis(connection):
                with engines.scratch_copy(connection) as copy:
                    transaction.attach_to(copy).begin()
                    yield copy
                return
            transaction.attach_to(connection)
            if is_postgis(connection):
                connection.begin()
            else:
                turns.take_turn(connection, self.file)
            yield connection
            if not dry_run:
                transaction.commit(connection)
                turns.may_be_put_off.set(False)

    def close(self) -> None:
        self.engine.dispose()
        self.sign_in_engine.dispose()


@contextmanager
def faults_named(file: Path | None = None) -> Iterator[None]:
    """`file` is the one in use, should the store be embedded."""
    try:
        yield
    except Exception as error:
        cause = error.orig if isinstance(error, exc.DBAPIError) else error
        if getattr(cause, "sqlstate", None) == _UNIQUE_VIOLATION:
            raise Unavailable(msg("someone else stored the same thing at that moment; try again")) from error
        if getattr(cause, "sqlstate", None) == _LOCK_NOT_AVAILABLE:
            raise Unavailable(msg("an import is changing this point; try again when it has ended")) from error
        first_line = str(cause).partition("\n")[0]
        if getattr(cause, "sqlstate", None) == _NOT_PERMITTED:
            advice = msg(
                "the database's user lacks a right (%(cause)s); make it the owner of the database and its tables",
                cause=first_line,
            )
            raise Unavailable(advice) from error
        if unstorable := _unstorable(cause):
            raise Refusal(unstorable) from error
        if not _is_outside_fault(cause):
            raise
        if file and isinstance(cause, sqlite3.Error):
            first_line = damage.explained(cause, file)
        raise Unavailable(msg("the store cannot be used just now: %(cause)s", cause=first_line)) from error


def _unstorable(cause: BaseException | None) -> str | None:
    """The drivers' words for a value that no column can hold, where no check of its field came first."""
    if getattr(cause, "sqlstate", None) == _NUMBER_OUT_OF_RANGE or (
        isinstance(cause, OverflowError) and "SQLite INTEGER" in str(cause)
    ):
        return msg("a number is too large")
    is_half_a_character = isinstance(cause, UnicodeEncodeError) and cause.encoding == "utf-8"
    is_nul = getattr(cause, "sqlstate", None) == _NOT_A_CHARACTER or "cannot contain NUL" in str(cause)
    if is_half_a_character or is_nul:
        return msg("a text holds a character that cannot be stored")
    return None


def _is_outside_fault(cause: BaseException | None) -> bool:
    """A lost server, a full disk or a wait that ran out, as against a mistake in a query."""
    if isinstance(cause, sqlite3.Error):
        return getattr(cause, "sqlite_errorcode", 0) & 0xFF in _SQLITE_FAULTS
    # By name, so that the embedded store need not import the PostgreSQL driver.
    names = {f"{kind.__module__}.{kind.__name__}" for kind in type(cause).__mro__}
    return "psycopg.OperationalError" in names or isinstance(cause, exc.TimeoutError)
