"""The key that signs cookies, made on first use and kept beside the embedded store, or in PostGIS."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from geohazard.core.shared_key import shared_secret_key
from geohazard.refusal import Refusal, msg
from geohazard.store.database import Store

FILE_NAME = "secret_key"
_SHORTEST = 32


def secret_key_of(store: Store) -> bytes:
    return shared_secret_key(store) if store.settings.database_url else _key_in(store.settings.home)


def _key_in(home: Path) -> bytes:
    path = home / FILE_NAME
    if not path.exists():
        _create(path)
    key = path.read_bytes().strip()
    if len(key) < _SHORTEST:
        raise Refusal(msg("the secret key in %(path)s is too short; delete it to get a new one", path=path))
    return key


def _create(path: Path) -> None:
    """The file appears whole or not at all, and the first of several workers wins."""
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{FILE_NAME}")  # mode 600
    try:
        with os.fdopen(descriptor, "w") as file:
            file.write(secrets.token_hex(32))
            file.flush()
            os.fsync(descriptor)
        os.link(draft, path)
    except OSError:
        # Another worker was first, or else this file system has no hard links.
        if path.exists():
            return
        if Path(draft).stat().st_size == 0:
            raise
        os.rename(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)
