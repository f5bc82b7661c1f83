"""The statements that SQLite and PostgreSQL spell differently."""

import hashlib
from collections.abc import Collection, Sequence
from typing import Any

from pydantic_core import to_json
from sqlalchemy import (
    ARRAY,
    ColumnElement,
    Connection,
    Integer,
    Table,
    Text,
    any_,
    cast,
    func,
    literal,
    select,
    type_coerce,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.types import NullType

from geohazard.store.transaction import driver_cursor

_FEW_VALUES = 100
_SHORT_WAIT_MS = 250


def is_postgis(connection: Connection) -> bool:
    return connection.dialect.name == "postgresql"


def lock(connection: Connection, *name: object, shared: bool = False) -> None:
    """Hold a named lock until the transaction ends. SQLite has one writer at a time, and needs none."""
    if is_postgis(connection):
        driver_cursor(connection).execute(lock_statement(*name, shared=shared))


def lock_statement(*name: object, shared: bool = False) -> str:
    return f"SELECT pg_advisory_xact_lock{'_shared' if shared else ''}({_key(name)})"


def try_lock(connection: Connection, *name: object, shared: bool = False) -> bool:
    """`lock` without the wait. Returns whether it is held."""
    if not is_postgis(connection):
        return True
    take = "pg_try_advisory_xact_lock_shared" if shared else "pg_try_advisory_xact_lock"
    return bool(driver_cursor(connection).execute(f"SELECT {take}({_key(name)})").fetchone()[0])


def be_impatient_while_held(connection: Connection, *name: object) -> None:
    """If another holds this named lock, the rest of the transaction soon gives up any wait for a lock."""
    if is_postgis(connection):
        driver_cursor(connection).execute(
            f"SELECT set_config('lock_timeout', '{_SHORT_WAIT_MS}', true)"
            f" WHERE NOT pg_try_advisory_xact_lock_shared({_key(name)})"
        )


def _key(name: tuple[object, ...]) -> int:
    return int.from_bytes(hashlib.blake2b(repr(name).encode(), digest_size=8).digest(), signed=True)


def among(connection: Connection, column: ColumnElement[Any], values: Collection[Any]) -> ColumnElement[bool]:
    """`column IN values`, for up to some thousands of values."""
    kind = column.type.as_generic()
    if isinstance(kind, Integer) and len(values) > _FEW_VALUES:  # as one text, which is far quicker to bind
        ids = list(map(int, values))
        if is_postgis(connection):
            # Without a type, so that it is read as an array once. A VARCHAR is cast again for each row of a scan.
            return column == any_(cast(literal(array_text(ids), NullType()), ARRAY(kind)))
        return column.in_(select(func.json_each(to_json(ids).decode()).table_valued("value")))
    return (
        column == any_(literal(list(values), ARRAY(kind))) if is_postgis(connection) else column.in_(values)
    )


def array_text(values: Sequence[float | str | None]) -> str:
    """A PostgreSQL array of numbers or ids. The driver takes ten times as long over a list."""
    return f"{{{to_json(values).decode()[1:-1]}}}"


def contains(connection: Connection, column: ColumnElement[Any], text: str) -> ColumnElement[bool]:
    """The column holds the text, in any letter case. `%` and `_` mean themselves."""
    if text.lower() == text.upper():  # as Chinese and numbers are: folding would cost more than the search
        return (func.strpos if is_postgis(connection) else func.instr)(column, text) > 0
    if is_postgis(connection):
        # The database's own locale may be C, which folds ASCII alone.
        folded = column if text.isascii() else type_coerce(column, Text).collate("und-x-icu")
        return folded.icontains(text, autoescape=True)
    lower = func.lower if text.isascii() else func.unicode_lower
    return func.instr(lower(column), text.lower()) > 0


def upsert(connection: Connection, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An insert that offers `on_conflict_do_update` and `on_conflict_do_nothing`."""
    return postgresql.insert(table) if is_postgis(connection) else sqlite.insert(table)


def refresh_statistics(connection: Connection) -> None:
    """After a bulk load PostgreSQL would plan for the old table sizes until autovacuum came by."""
    if is_postgis(connection):
        # Since columns are named, autovacuum still takes its own full sample.
        connection.exec_driver_sql("SET LOCAL default_statistics_target = 10")
        connection.exec_driver_sql(
            "ANALYZE (SKIP_LOCKED) points (id, pipeline_id, code, geom, retired_at, status),"
            " scores (point_id, pipeline_id, grade_rank, kind, next_due, pending_rank, status, inspection_id),"
            " inspections (id, point_id, status, uuid), tallies (grid, x, y, pipeline_id)"
        )
