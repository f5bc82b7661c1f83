"""The key that signs cookies, for servers that share nothing but the database."""

import secrets

from geohazard.store import site_values
from geohazard.store.database import Store
from geohazard.store.dialects import lock


def shared_secret_key(store: Store) -> bytes:
    """Made on first use. Of servers that start together, the first wins."""
    with store.write() as connection:
        lock(connection, site_values.SECRET_KEY)
        key: str | None = site_values.get(connection, site_values.SECRET_KEY)
        if key is None:
            key = secrets.token_hex(32)
            site_values.put(connection, site_values.SECRET_KEY, key)
    return key.encode()
