"""Whether the store answers."""

from geohazard.store import site_values
from geohazard.store.database import Store


def check_store(store: Store) -> None:
    """Reads a table, since a connection alone proves little. Raises `Unavailable`."""
    with store.read() as connection:
        site_values.get(connection, "health")
