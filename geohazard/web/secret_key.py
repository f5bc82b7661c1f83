"""The key that signs cookies, made on first use and kept beside the embedded store, or in PostGIS."""

from geohazard.core.key_file import key_in
from geohazard.core.shared_key import shared_secret_key
from geohazard.store.database import Store

FILE_NAME = "secret_key"


def secret_key_of(store: Store) -> bytes:
    return (
        shared_secret_key(store) if store.settings.database_url else key_in(store.settings.home / FILE_NAME)
    )
