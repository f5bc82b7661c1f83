"""A random key in a file that only its owner can read, made on first use."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from geohazard.refusal import Refusal, msg

SHORTEST_KEY = 32


def key_in(path: Path) -> bytes:
    if not path.exists():
        _create(path)
    key = path.read_bytes().strip()
    if len(key) < SHORTEST_KEY:
        raise Refusal(msg("the secret key in %(path)s is too short; delete it to get a new one", path=path))
    return key


def _create(path: Path) -> None:
    """The file appears whole or not at all, and the first of several workers wins."""
    path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}")  # mode 600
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
