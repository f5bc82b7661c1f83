"""Files named by their SHA-256, in a folder or in any store that fsspec knows."""

import errno
import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO
from urllib.parse import urlsplit

from geohazard.refusal import Refusal, msg
from geohazard.settings import Settings

_SHA256 = re.compile("[0-9a-f]{64}")
# With botocore's own patience, a lost S3 would hold each of the server's threads for minutes.
_S3_CLIENT = {"connect_timeout": 5, "read_timeout": 30, "retries": {"total_max_attempts": 2}}


_VIRTUAL_HOSTS_ONLY = (".aliyuncs.com", ".myqcloud.com")


def _s3_client(settings: Settings) -> dict[str, object]:
    """Aliyun OSS and Tencent COS take neither a bucket in the path nor a checksum after the body."""
    endpoint = os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL") or ""
    needs_virtual = (urlsplit(endpoint).hostname or "").endswith(_VIRTUAL_HOSTS_ONLY)
    style = settings.s3_addressing or ("virtual" if needs_virtual else None)
    if style not in (None, "path", "virtual"):
        raise Refusal(msg("GEOHAZARD_S3_ADDRESSING must be path or virtual"))
    checksums = dict.fromkeys(
        ("request_checksum_calculation", "response_checksum_validation"), "when_required"
    )
    return {**_S3_CLIENT, **checksums, **({"s3": {"addressing_style": style}} if style else {})}


def check_url(url: str) -> None:
    """Connects to nothing, so that a server starts while S3 is away."""
    import fsspec  # most commands touch no stored file

    protocol, _ = fsspec.core.split_protocol(url)
    try:
        fsspec.get_filesystem_class(protocol)
    except (ImportError, ValueError) as error:
        cause = msg(
            "GEOHAZARD_ATTACHMENTS_URL takes a folder or s3://BUCKET/FOLDER; S3 needs the extra geohazard[s3]"
        )
        raise Refusal(cause) from error


class Blobs:
    def __init__(self, settings: Settings, url: str | None = None) -> None:
        """Without a `url`, the store's attachments."""
        import fsspec
        from fsspec.implementations.local import LocalFileSystem

        folder = str(settings.home / "attachments")
        url = url or settings.attachments_url
        self._root: str
        if url:
            check_url(url)
            options = {"config_kwargs": _s3_client(settings)} if url.startswith("s3://") else {}
            self._files, root = fsspec.url_to_fs(url, **options)
            self._root = root.rstrip("/")
        else:
            self._files, self._root = LocalFileSystem(), folder
        self.is_local = isinstance(self._files, LocalFileSystem)

    def path(self, sha256: str) -> str:
        if not _SHA256.fullmatch(sha256):
            raise FileNotFoundError(sha256)
        return f"{self._root}/{sha256[:2]}/{sha256}"

    def size_bytes(self, sha256: str) -> int | None:
        """None where there is no such file."""
        try:
            self._files.invalidate_cache()
            with _as_os_errors():
                return int(self._files.size(self.path(sha256)))
        except FileNotFoundError:
            return None

    def open(self, sha256: str) -> IO[bytes]:
        """A remote file is fetched whole, so that a fault shows here and not half-way through a response."""
        if self.is_local:
            return Path(self.path(sha256)).open("rb")
        with ExitStack() as on_failure:
            copy = on_failure.enter_context(tempfile.TemporaryFile())
            self.fetch(sha256, copy)
            copy.seek(0)
            on_failure.pop_all()
        return copy

    def fetch(self, sha256: str, target: IO[bytes]) -> None:
        with _as_os_errors(), self._files.open(self.path(sha256), "rb") as source:
            shutil.copyfileobj(source, target)

    def remove(self, sha256: str) -> None:
        """Only for a file that is known to be nobody else's, since equal content is stored once."""
        with _as_os_errors():
            self._files.rm_file(self.path(sha256))

    def put(self, sha256: str, content: IO[bytes]) -> None:
        """The file appears whole or not at all, and outlasts a power cut once this returns."""
        if self.is_local:
            _write_durably(Path(self.path(sha256)), content)
            return
        with _as_os_errors():
            with self._files.open(self.path(sha256), "wb", autocommit=False) as target:
                shutil.copyfileobj(content, target)
            target.commit()


@contextmanager
def _as_os_errors() -> Iterator[None]:
    """s3fs passes on its client's errors for a lost server or missing credentials, which are no `OSError`."""
    try:
        yield
    except PermissionError as error:
        if error.errno is not None:
            raise
        cause = "S3 refused access; check the keys, and their rights to list the bucket and get, put and delete objects"
        raise PermissionError(errno.EACCES, cause) from error
    except Exception as error:
        if type(error).__module__.partition(".")[0] not in ("aiobotocore", "aiohttp", "botocore"):
            raise
        raise OSError(errno.EIO, f"S3, {type(error).__name__}") from error


def _write_durably(path: Path, content: IO[bytes]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, draft = tempfile.mkstemp(dir=path.parent, suffix=".part")
    try:
        with os.fdopen(handle, "wb") as target:
            shutil.copyfileobj(content, target)
            target.flush()
            os.fsync(handle)
        os.replace(draft, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        Path(draft).unlink(missing_ok=True)
    if os.name == "posix":
        for folder in path.parents[:2]:
            handle = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(handle)
            finally:
                os.close(handle)


class NamedFiles(Blobs):
    """The same, for files that have names of their own."""

    def path(self, sha256: str) -> str:
        return f"{self._root}/{sha256}"

    def names(self) -> list[str]:
        self._files.invalidate_cache()
        try:
            with _as_os_errors():
                return sorted(path.rpartition("/")[2] for path in self._files.ls(self._root, detail=False))
        except FileNotFoundError:
            return []
