"""Writing many rows at once, past SQLAlchemy's per-row work."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from io import BytesIO
from typing import Any, cast

from pydantic_core import PydanticSerializationError, to_json
from sqlalchemy import JSON, Column, Connection, Date, Table, Text, func, select

from geohazard.store.columns import Moment, Shape, hex_ewkb
from geohazard.store.dialects import array_text, is_postgis
from geohazard.store.engines import compact_json
from geohazard.store.transaction import driver_cursor
from geohazard.store.write_behind import backlog_of


def in_chunks(keys: Collection[Any], size: int = 5000) -> Iterator[list[Any]]:
    """In order, and few enough at a time for `among`."""
    ordered = sorted(keys)
    return (ordered[start : start + size] for start in range(0, len(ordered), size))


def next_ids(connection: Connection, table: Table, count: int) -> Sequence[int]:
    """Ids for rows about to be inserted. Insert them before asking again."""
    if count == 0:
        return []
    if is_postgis(connection):
        cursor = driver_cursor(connection)
        cursor.execute(
            f"SELECT array_agg(nextval('{table.name}_id_seq')) FROM generate_series(1, {count:d})",
            prepare=count == 1,
        )
        return list(cursor.fetchone()[0])
    last = connection.scalar(select(func.max(table.c.id))) or 0
    return range(last + 1, last + 1 + count)


def insert(connection: Connection, table: Table, rows: Sequence[tuple[Any, ...]]) -> None:
    """Each row has every column of the table, in its order."""
    if not rows:
        return
    columns = _stored_columns(connection, table, rows)
    values = zip(*columns.values(), strict=True)
    target = f"{table.name} ({_names(columns)})"
    if not is_postgis(connection):
        driver_cursor(connection).executemany(f"INSERT INTO {target} VALUES ({_marks(columns)})", values)
    elif backlog := backlog_of(connection):
        backlog.add(partial(_copy, connection.connection.cursor(), target, _packed(connection, columns)))
    elif len(rows) == 1:  # COPY costs one more round trip
        driver_cursor(connection).execute(
            f"INSERT INTO {target} VALUES ({_marks(columns, '%s')})", *values, prepare=True
        )
    else:
        with driver_cursor(connection).copy(f"COPY {target} FROM STDIN") as copy:
            for row in values:
                copy.write_row(row)


def _packed(connection: Connection, columns: dict[Column[Any], Sequence[Any]]) -> bytes:
    """In COPY's binary format, which is several times quicker to write than its text, but converts nothing."""
    from psycopg.copy import Copy, FileWriter  # the embedded store need not load the driver

    by_column = [
        [each and bytes.fromhex(each) for each in values] if isinstance(column.type, Shape) else values
        for column, values in columns.items()
    ]
    packed, cursor = BytesIO(), cast(Any, connection.connection.cursor())
    with Copy(cursor, binary=True, writer=FileWriter(packed)) as copy:
        copy.set_types([_packed_type(connection, column) for column in columns])
        deque(map(copy.write_row, zip(*by_column, strict=True)), maxlen=0)
    return packed.getvalue()


def _packed_type(connection: Connection, column: Column[Any]) -> str:
    if isinstance(column.type, JSON | Text):
        return "text"
    return "bytea" if isinstance(column.type, Shape) else column.type.compile(connection.dialect).lower()


def _copy(cursor: Any, target: str, packed: bytes) -> None:
    with cursor.copy(f"COPY {target} FROM STDIN (FORMAT BINARY)") as copy:
        copy.write(packed)


def accumulate(connection: Connection, table: Table, rows: Sequence[tuple[Any, ...]]) -> None:
    """Insert rows, or add their values to those already stored under the same primary key."""
    if not rows:
        return
    sums = ", ".join(
        f"{column.name} = {table.name}.{column.name} + excluded.{column.name}"
        for column in table.columns
        if not column.primary_key
    )
    head = f"INSERT INTO {table.name} ({_names(table.columns)})"
    tail = f"ON CONFLICT ({_names(table.primary_key)}) DO UPDATE SET {sums}"
    cursor = driver_cursor(connection)
    if is_postgis(connection):
        arrays = ", ".join(f"%s::{column.type.compile(connection.dialect)}[]" for column in table.columns)
        columns = [
            array_text(list(map(column.type.python_type, values)))
            for column, values in zip(table.columns, zip(*rows, strict=True), strict=True)
        ]
        cursor.execute(f"{head} SELECT * FROM unnest({arrays}) {tail}", columns, prepare=True)
    else:
        cursor.executemany(f"{head} VALUES ({_marks(table.columns)}) {tail}", rows)


def _names(columns: Iterable[Column[Any]]) -> str:
    return ", ".join(f'"{column.name}"' for column in columns)


def _marks(columns: Iterable[Column[Any]], mark: str = "?") -> str:
    return ", ".join(mark for _ in columns)


def _stored_columns(
    connection: Connection, table: Table, rows: Sequence[tuple[Any, ...]]
) -> dict[Column[Any], Sequence[Any]]:
    """Without the columns that are null throughout: a driver takes as long over a null as over a value."""
    columns: dict[Column[Any], Sequence[Any]] = {}
    for column, values in zip(table.columns, zip(*rows, strict=True), strict=True):
        is_null_unless_given = column.nullable and column.server_default is None
        if is_null_unless_given and values[0] is None and values.count(None) == len(values):
            continue
        encode = _encoder(connection, column)
        columns[column] = values if encode is None else [None if v is None else encode(v) for v in values]
    return columns


def _json(value: Any) -> str:
    """Three times as quick as `compact_json`, which is left to refuse what cannot be stored."""
    try:
        text = to_json(value).decode()
    except PydanticSerializationError:
        return compact_json(value)
    # One letter is found far sooner than a word.
    return (
        compact_json(value)
        if ("N" in text and "NaN" in text) or ("I" in text and "Infinity" in text)
        else text
    )


def _encoder(connection: Connection, column: Column[Any]) -> Callable[[Any], Any] | None:
    if isinstance(column.type, JSON):
        return _json
    if is_postgis(connection):
        return hex_ewkb if isinstance(column.type, Shape) else None
    if isinstance(column.type, Date | Moment):
        process = column.type.dialect_impl(connection.dialect).bind_processor(connection.dialect)
        return process and lru_cache(maxsize=None)(process)
    return None
