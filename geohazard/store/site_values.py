"""Single values that belong to the whole installation."""

from typing import Any

from sqlalchemy import Connection, delete, select

from geohazard.store.dialects import upsert
from geohazard.store.tables import site_values

SECRET_KEY = "secret key"
SEALING_KEY = "secrets key"


def get(connection: Connection, key: str) -> Any:
    return connection.scalar(select(site_values.c.value).where(site_values.c.key == key))


def starting_with(connection: Connection, start: str) -> dict[str, Any]:
    rows = connection.execute(select(site_values).where(site_values.c.key.startswith(start, autoescape=True)))
    return {row.key: row.value for row in rows}


def put(connection: Connection, key: str, value: Any) -> None:
    statement = upsert(connection, site_values).values(key=key, value=value)
    connection.execute(
        statement.on_conflict_do_update(index_elements=["key"], set_={"value": statement.excluded.value})
    )


def remove(connection: Connection, key: str) -> None:
    connection.execute(delete(site_values).where(site_values.c.key == key))
