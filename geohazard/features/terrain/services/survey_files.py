"""A survey's files among the attachments. A server keeps a bounded copy of those that lie on S3."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from geohazard.core import blobs
from geohazard.files.replacing import replacing
from geohazard.refusal import Unavailable
from geohazard.store.blobs import Blobs
from geohazard.store.database import Store

MAX_STORED_BYTES = 16 * 2**30
_MAX_COPIED_BYTES = 20 * 2**30


@contextmanager
def kept(store: Store, paths: Sequence[Path], first_level: int = 0) -> Iterator[dict[int, str]]:
    """Stores a file for each level, and takes them away again unless the block ends well."""
    files: dict[int, str] = {}
    try:
        for level, path in enumerate(paths, first_level):
            with path.open("rb") as content:
                files[level] = blobs.put_blob(store, content, MAX_STORED_BYTES).sha256
        yield files
    except Unavailable:
        raise  # the commit may have gone through, and its rows would then need the files
    except Exception:
        forget(store, files.values())
        raise


def forget(store: Store, hashes: Iterable[str]) -> None:
    """Once no row names them. A file that cannot be reached now is only wasted room."""
    stored = Blobs(store.settings)
    for sha256 in hashes:
        with suppress(OSError):
            (_copies(store) / sha256).unlink(missing_ok=True)
            stored.remove(sha256)


def path_of(store: Store, sha256: str) -> Path:
    stored = Blobs(store.settings)
    if stored.is_local:
        return Path(stored.path(sha256))
    path = _copies(store) / sha256
    with blobs.faults_named():
        if not path.is_file():
            path.parent.mkdir(parents=True, exist_ok=True)
            _make_room(path.parent)
            with replacing(path) as draft, draft.open("wb") as copy:
                stored.fetch(sha256, copy)
        os.utime(path)
    return path


def _copies(store: Store) -> Path:
    return store.settings.home / "terrain-cache"


def _make_room(folder: Path) -> None:
    total = 0
    with suppress(OSError):  # another process is doing the same
        for path in sorted(filter(Path.is_file, folder.iterdir()), key=os.path.getmtime, reverse=True):
            if (total := total + path.stat().st_size) > _MAX_COPIED_BYTES:
                path.unlink()
