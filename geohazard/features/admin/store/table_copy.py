"""Whole tables, out of either store and into either, at any format. Rows are lists of JSON values."""

import math
import operator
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
    Integer,
    LargeBinary,
    MetaData,
    String,
    Table,
    create_engine,
    func,
    select,
    text,
    type_coerce,
)
from sqlalchemy.exc import OperationalError
from sqlalchemy.types import NullType, TypeEngine

from geohazard.refusal import Refusal, msg
from geohazard.store import bulk, migration
from geohazard.store.columns import Moment, Shape
from geohazard.store.dialects import is_postgis
from geohazard.store.site_values import SEALING_KEY, SECRET_KEY

_ROWS_AT_ONCE = 500

_Conversion = Callable[[Any], Any]
# To JSON and back, for the types that JSON lacks.
_CONVERSIONS: list[tuple[Any, _Conversion, _Conversion]] = [
    (Moment, datetime.isoformat, datetime.fromisoformat),
    (Date, date.isoformat, date.fromisoformat),
    (Shape | LargeBinary, lambda content: b64encode(content).decode(), b64decode),
    (Float, lambda number: number if math.isfinite(number) else str(number), float),
    # SQLite lets a column hold any type, and these two fail on a wrong one.
    (Integer, operator.index, lambda number: number),
    (String, str.__str__, lambda text: text),
]
_UNREADABLE = (ValueError, TypeError, OverflowError, RecursionError)
_BLANKS: list[tuple[Any, Any]] = [
    (JSON, {}),
    (Moment, "1970-01-01T00:00:00+00:00"),
    (Date, "1970-01-01"),
    (Float | Integer, 0),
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
                Column(
                    each.name,
                    portable(each),
                    primary_key=bool(each.primary_key),
                    info={"nullable": each.nullable},
                )
                for each in table.columns
            ),
        )
        for table in _made_by_migrations(revision)
    }


def _rows_copied(table: Table) -> list[ColumnElement[bool]]:
    """Keys stay in their own store, or a backup's holder could sign in as anyone and read the secrets."""
    return [table.c.key.not_in((SECRET_KEY, SEALING_KEY))] if table.name == "site_values" else []


def count_rows(connection: Connection, table: Table) -> int:
    return connection.scalar(select(func.count()).select_from(table).where(*_rows_copied(table))) or 0


def read_rows(connection: Connection, table: Table, damaged: list[str]) -> Generator[list[Any]]:
    """A cell that cannot be read comes out blank, so that what refers to its row still can. `damaged` names each."""
    if is_postgis(connection):
        connection.exec_driver_sql("SET LOCAL extra_float_digits = 3")  # a server may be set to round
    query = select(table).where(*_rows_copied(table)).order_by(*table.primary_key)
    done = 0
    try:
        with connection.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)) as rows:
            for row in _converted(table.columns, rows, outwards=True):
                yield row
                done += 1
    except (*_UNREADABLE, OperationalError) as error:
        if not _is_of_one_cell(error):
            raise
        keys = query.with_only_columns(*(type_coerce(each, NullType()) for each in table.primary_key))
        for key in connection.execute(keys.offset(done)):
            yield _salvaged(connection, table, key, damaged)


def _is_of_one_cell(error: Exception) -> bool:
    return not isinstance(error, OperationalError) or "Could not decode" in str(error)


def _salvaged(connection: Connection, table: Table, key: Sequence[Any], damaged: list[str]) -> list[Any]:
    is_row = [
        type_coerce(column, NullType()) == value for column, value in zip(table.primary_key, key, strict=True)
    ]

    def read(*columns: Column[Any]) -> list[Any] | None:
        try:
            row = connection.execute(select(*columns).where(*is_row)).one()
            return next(_converted(columns, [row], outwards=True))
        except (*_UNREADABLE, OperationalError) as error:
            if not _is_of_one_cell(error):
                raise
            return None

    if whole := read(*table.columns):
        return whole
    values = []
    for column in table.columns:
        if (cell := read(column)) is None:
            damaged.append(f"{table.name} {', '.join(map(str, key))}: {column.name}")
            blank = next((value for kind, value in _BLANKS if isinstance(column.type, kind)), "")
            cell = [None if column.info["nullable"] else blank]
        values += cell
    return values


def load_rows(
    connection: Connection, table: Table, columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """They take the place of any that a migration put there, and new ids follow on from theirs."""
    try:
        places = [columns.index(column.name) for column in table.columns]
        values = _converted(table.columns, ([row[place] for place in places] for row in rows), outwards=False)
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


def _converted(
    columns: Iterable[Column[Any]], rows: Iterable[Sequence[Any]], *, outwards: bool
) -> Iterator[list[Any]]:
    conversions = [
        (place, to_json if outwards else from_json)
        for place, column in enumerate(columns)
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
