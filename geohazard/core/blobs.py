"""Keeping uploaded bytes by their hash. Callers decide who may."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from geohazard.refusal import NotFound, Refusal, TooLarge, Unavailable, msg
from geohazard.settings import Settings
from geohazard.store.blobs import Blobs, check_url
from geohazard.store.database import Store

_BLOCK_BYTES = 1 << 20


class Blob(NamedTuple):
    sha256: str
    size_bytes: int


def check_attachments_url(settings: Settings) -> None:
    if settings.attachments_url:
        check_url(settings.attachments_url)


def put_blob(store: Store, stream: IO[bytes], most_bytes: int, expected_sha256: str | None = None) -> Blob:
    """Safe to repeat. Content that is too large, or has another hash than expected, is not kept."""
    digest = hashlib.sha256()
    with faults_named(), tempfile.SpooledTemporaryFile(4 * _BLOCK_BYTES) as received:
        while block := stream.read(_BLOCK_BYTES):
            digest.update(block)
            received.write(block)
            if received.tell() > most_bytes:
                raise TooLarge(msg("the file is larger than %(most)s MB", most=f"{most_bytes / 2**20:g}"))
        blob = Blob(digest.hexdigest(), received.tell())
        if expected_sha256 not in (None, blob.sha256):
            raise Refusal(msg("what arrived has the SHA-256 %(sha256)s; send it again", sha256=blob.sha256))
        blobs = Blobs(store.settings)
        if blobs.size_bytes(blob.sha256) != blob.size_bytes:
            received.seek(0)
            blobs.put(blob.sha256, received)
    return blob


def open_blob(store: Store, sha256: str) -> IO[bytes]:
    with _reading():
        return Blobs(store.settings).open(sha256)


@contextmanager
def local_copy(store: Store, sha256: str) -> Iterator[Path]:
    """For readers that need a path. They must not change the file."""
    blobs = Blobs(store.settings)
    if blobs.is_local:
        with open_blob(store, sha256):
            yield Path(blobs.path(sha256))
        return
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "copy")
        with _reading(), path.open("wb") as copy:
            blobs.fetch(sha256, copy)
        yield path


@contextmanager
def _reading() -> Iterator[None]:
    with faults_named():
        try:
            yield
        except FileNotFoundError:
            raise NotFound(msg("there is no such file")) from None


@contextmanager
def faults_named() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = error.strerror or type(error).__name__
        if isinstance(error.filename, str):
            cause += f" ({Path(error.filename).parent})"
        raise Unavailable(msg("files cannot be stored or read just now: %(cause)s", cause=cause)) from error
