"""Statements that are built once. For a row or two, building and dispatching one costs more than running it.

On PostgreSQL they are also compiled and planned once, and go straight to the driver. They are for the path of a
visit, and for whatever else every request asks.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from sqlalchemy import (
    ARRAY,
    ColumnElement,
    Connection,
    Delete,
    Dialect,
    Insert,
    Select,
    Update,
    any_,
    bindparam,
)
from sqlalchemy.types import TypeEngine

from geohazard.store.dialects import is_postgis
from geohazard.store.transaction import driver_in_use

Statement = Select[*tuple[Any, ...]] | Insert | Update | Delete
Rows = Sequence[Sequence[Any]]
IsAKey = Callable[[ColumnElement[Any]], ColumnElement[bool]]
_Convert = Callable[[Any], Any]
_MAX_ROWS_KEPT = 20  # a cursor holds on to its last result


class Fixed:
    def __init__(self, statement: Statement, *, has_one_plan: bool = True, in_binary: bool = False) -> None:
        """Each value that changes is a `bindparam`. Where the best plan depends on them, say so.

        `in_binary` spares both ends the spelling of many numbers, and suits only plain types.
        """
        self._has_one_plan, self._in_binary = has_one_plan, in_binary
        self._statement = statement
        self._compiled: _Compiled | None = None

    def run(self, connection: Connection, **values: Any) -> Rows:
        if not is_postgis(connection):
            result = connection.execute(self._statement, values)
            return result.all() if result.returns_rows else []
        # All of our engines for PostgreSQL are set up alike.
        self._compiled = self._compiled or _Compiled(self._statement, connection.dialect)
        return self._compiled.run(connection, values, self._has_one_plan, self._in_binary)


class AboutKeys:
    """A fixed statement about up to some thousands of keys, which `build` may use in several places."""

    def __init__(self, build: Callable[[IsAKey], Statement], key_type: TypeEngine[Any]) -> None:
        key, array = bindparam("key", type_=key_type), bindparam("keys", type_=ARRAY(key_type.as_generic()))
        listed = bindparam("keys", type_=key_type, expanding=True)
        self._for_one = Fixed(build(lambda column: column == key))
        self._on_postgis = Fixed(build(lambda column: column == any_(array)), has_one_plan=False)
        self._on_sqlite = Fixed(build(lambda column: column.in_(listed)))

    def run(self, connection: Connection, keys: Collection[Any], **values: Any) -> Rows:
        if len(keys) == 1:
            (key,) = keys
            return self._for_one.run(connection, key=key, **values)
        statement = self._on_postgis if is_postgis(connection) else self._on_sqlite
        return statement.run(connection, keys=list(keys), **values)


class Keyed(AboutKeys):
    """A fixed statement that is narrowed to some values of a column."""

    def __init__(self, statement: Select[*tuple[Any, ...]] | Delete, column: ColumnElement[Any]) -> None:
        super().__init__(lambda is_a_key: statement.where(is_a_key(column)), column.type)


class _Compiled:
    """The text of a statement, and the conversions that its column types ask for."""

    def __init__(self, statement: Statement, dialect: Dialect) -> None:
        compiled = statement.compile(dialect=dialect)
        self._text = compiled.string
        binds = {name: bind for bind, name in compiled.bind_names.items()}
        self._constants = {name: bind.value for name, bind in binds.items() if not bind.required}
        if compiled.post_compile_params:  # lists that never change
            spelt = compiled.construct_expanded_state(dict.fromkeys(binds.keys() - self._constants.keys()))
            self._text, self._constants = spelt.statement, dict(spelt.parameters)
            binds = {name: bind for name, bind in binds.items() if not bind.expanding}
        self._encoders: dict[str, _Convert] = {
            name: encode
            for name, bind in binds.items()
            if (encode := bind.type.dialect_impl(dialect).bind_processor(dialect))
        }
        self._types = [column.type.dialect_impl(dialect) for column in statement.exported_columns]
        self._decoders: list[tuple[int, _Convert]] | None = None

    def run(self, connection: Connection, values: Mapping[str, Any], prepare: bool, binary: bool) -> Rows:
        parameters = {**self._constants, **values}
        for name, encode in self._encoders.items():
            parameters[name] = encode(parameters[name])
        if not connection.in_transaction():
            connection.begin()
        with driver_in_use(connection) as driver:
            # A cursor that runs the same text again keeps what it has learnt about the types.
            cursor = connection.info.pop(self, None) or driver.cursor()
            cursor.execute(self._text, parameters, prepare=prepare, binary=binary)
        if cursor.rowcount <= _MAX_ROWS_KEPT:
            connection.info[self] = cursor
        if not self._types:
            return []
        if self._decoders is None:
            self._decoders = [
                (place, decode)
                for place, (kind, column) in enumerate(zip(self._types, cursor.description, strict=True))
                if (decode := kind.result_processor(connection.dialect, column.type_code))
            ]
        if not self._decoders:
            return list(cursor.fetchall())
        rows = list(map(list, cursor.fetchall()))
        for place, convert in self._decoders:
            for row in rows:
                row[place] = convert(row[place])
        return rows
