"""Whole tables, out of either store and into either, at any format. Rows are lists of JSON values."""

import math
import sqlite3
from base64 import b64decode, b64encode
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from datetime import date, datetime
from functools import cache
from itertools import islice
from typing import Any

from sqlalchemy import (
    JSON,
    Column,
    ColumnElement,
    Connection,
    Date,
    DateTime,
    Float,
    LargeBinary,
    MetaData,
    Table,
    create_engine,
    func,
    select,
    text,
)
from sqlalchemy.types import TypeEngine

from geohazard.refusal import Refusal, msg
from geohazard.store import bulk, migration
from geohazard.store.columns import Moment, Shape
from geohazard.store.dialects import is_postgis
from geohazard.store.site_values import SECRET_KEY

_ROWS_AT_ONCE = 500

_Conversion = Callable[[Any], Any]
# To JSON and back, for the types that JSON lacks.
_CONVERSIONS: list[tuple[Any, _Conversion, _Conversion]] = [
    (Moment, datetime.isoformat, datetime.fromisoformat),
    (Date, date.isoformat, date.fromisoformat),
    (Shape | LargeBinary, lambda content: b64encode(content).decode(), b64decode),
    (Float, lambda number: number if math.isfinite(number) else str(number), float),
]


@cache
def _made_by_migrations(revision: str) -> list[Table]:
    """Today's definitions cannot describe an earlier format, and a database may hold tables that are not ours."""
    engine = create_engine("sqlite://")
    with engine.begin() as connection:
        migration.migrate(connection, revision)
        metadata = MetaData()
        metadata.reflect(connection)
    engine.dispose()
    return [table for table in metadata.sorted_tables if table.name != "alembic_version"]


def tables_of(connection: Connection) -> dict[str, Table]:
    """At the store's own format, each after those that it refers to."""
    revision = migration.stored_revision(connection)
    if revision is None:
        return {}
    geometries: set[tuple[Any, ...]] = set()
    if is_postgis(connection):
        query = text("SELECT f_table_name, f_geometry_column FROM geometry_columns")
        geometries = {tuple(row) for row in connection.execute(query)}

    def portable(column: Column[Any]) -> TypeEngine[Any]:
        if (column.table.name, column.name) in geometries:
            return Shape()
        if isinstance(column.type, JSON):
            return JSON(none_as_null=True)
        return Moment() if isinstance(column.type, DateTime) else column.type.as_generic()

    return {
        table.name: Table(
            table.name,
            MetaData(),
            *(
                Column(each.name, portable(each), primary_key=bool(each.primary_key))
                for each in table.columns
            ),
        )
        for table in _made_by_migrations(revision)
    }


def _rows_copied(table: Table) -> list[ColumnElement[bool]]:
    """The key that signs cookies stays in its own store, or a backup's holder could sign in as anyone."""
    return [table.c.key != SECRET_KEY] if table.name == "site_values" else []


def count_rows(connection: Connection, table: Table) -> int:
    return connection.scalar(select(func.count()).select_from(table).where(*_rows_copied(table))) or 0


def read_rows(connection: Connection, table: Table) -> Generator[list[Any]]:
    if is_postgis(connection):
        connection.exec_driver_sql("SET LOCAL extra_float_digits = 3")  # a server may be set to round
    query = select(table).where(*_rows_copied(table)).order_by(*table.primary_key)
    with connection.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)) as rows:
        yield from _converted(table, rows, outwards=True)


def load_rows(
    connection: Connection, table: Table, columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """They take the place of any that a migration put there, and new ids follow on from theirs."""
    try:
        places = [columns.index(column.name) for column in table.columns]
        values = _converted(table, ([row[place] for place in places] for row in rows), outwards=False)
        connection.execute(table.delete().where(*_rows_copied(table)))
        while some := [tuple(row) for row in islice(values, _ROWS_AT_ONCE)]:
            bulk.insert(connection, table, some)
    except Refusal:
        raise
    except _faults_of_rows(connection) as error:
        raise _unfit(table.name, str(error).partition("\n")[0]) from error
    if is_postgis(connection) and table.autoincrement_column is not None:
        column = table.autoincrement_column
        sequence = func.pg_get_serial_sequence(table.name, column.name)
        connection.execute(select(func.setval(sequence, func.max(column))))


def finish_loading(connection: Connection, tables: Iterable[Table]) -> None:
    if is_postgis(connection):
        connection.exec_driver_sql(f"ANALYZE {', '.join(table.name for table in tables)}")
    elif orphan := connection.exec_driver_sql("PRAGMA foreign_key_check").first():
        raise _unfit(orphan.table, msg("a row refers to one that %(table)s lacks", table=orphan.parent))


def drop_all(connection: Connection) -> None:
    if tables := tables_of(connection):
        for name in (*reversed(tables), "alembic_version"):
            connection.exec_driver_sql(f'DROP TABLE "{name}"')


def _converted(table: Table, rows: Iterable[Sequence[Any]], *, outwards: bool) -> Iterator[list[Any]]:
    conversions = [
        (place, to_json if outwards else from_json)
        for place, column in enumerate(table.columns)
        for kind, to_json, from_json in _CONVERSIONS
        if isinstance(column.type, kind)
    ]
    for row in rows:
        values = list(row)
        for place, convert in conversions:
            if values[place] is not None:
                values[place] = convert(values[place])
        yield values


def _faults_of_rows(connection: Connection) -> tuple[type[Exception], ...]:
    from shapely.errors import ShapelyError

    driver = connection.dialect.loaded_dbapi
    of_values = ValueError, TypeError, AttributeError, OverflowError, ShapelyError, sqlite3.ProgrammingError
    return driver.DataError, driver.IntegrityError, *of_values


def _unfit(table: str, cause: str) -> Refusal:
    return Refusal(
        msg("the backup's table %(table)s does not fit this store: %(cause)s", table=table, cause=cause)
    )
