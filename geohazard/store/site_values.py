"""Single values that belong to the whole installation."""

from typing import Any

from sqlalchemy import Connection, Text, bindparam, delete, func, select

from geohazard.store.dialects import upsert
from geohazard.store.precompiled import Fixed
from geohazard.store.tables import site_values

SECRET_KEY = "secret key"
SEALING_KEY = "secrets key"

_key, _start = site_values.c.key, bindparam("start", type_=Text)
_VALUE = Fixed(select(site_values.c.value).where(_key == bindparam("key")))
_STARTING = Fixed(
    select(_key, site_values.c.value).where(
        (func.substr(_key, 1, func.length(_start)) == _start) | (_key == bindparam("key"))
    )
)


def get(connection: Connection, key: str) -> Any:
    rows = _VALUE.run(connection, key=key)
    return rows[0][0] if rows else None


def starting_with(connection: Connection, start: str, *, or_named: str | None = None) -> dict[str, Any]:
    return {row[0]: row[1] for row in _STARTING.run(connection, start=start, key=or_named)}


def put(connection: Connection, key: str, value: Any) -> None:
    statement = upsert(connection, site_values).values(key=key, value=value)
    connection.execute(
        statement.on_conflict_do_update(index_elements=["key"], set_={"value": statement.excluded.value})
    )


def remove(connection: Connection, key: str) -> None:
    connection.execute(delete(site_values).where(site_values.c.key == key))
