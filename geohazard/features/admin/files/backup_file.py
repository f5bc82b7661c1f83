"""The backup file: a ZIP of a manifest, tables as JSON lines, and files by hash. See docs/backups.md."""

import hashlib
import json
import lzma
import re
import shutil
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

from pydantic import BaseModel

from geohazard.refusal import Refusal, msg

FORMAT = 1
FILES_FOLDER = "files"
_LIST_OF_FILES = "files.txt"
_SORT = "geohazard backup"
_MANIFEST = "manifest.json"
_FILES = "files/"
_MAX_MANIFEST_BYTES = 16 * 2**20
_BLOCK_BYTES = 2**20
# zipfile has many ways to fail: a changed bit may name another compression, a password or a place before the start.
_DAMAGE = (BadZipFile, EOFError, KeyError, OSError, RuntimeError, ValueError, lzma.LZMAError, zlib.error)

_as_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), allow_nan=False).encode


class TableEntry(BaseModel):
    columns: list[str]
    rows: int
    sha256: str


class Manifest(BaseModel):
    sort: str = _SORT
    format: int = FORMAT
    written_by: str
    taken_at: datetime
    store_format: str
    tables: dict[str, TableEntry]
    files: int
    file_names_sha256: str
    missing_files: list[str]
    files_are_beside: bool = False  # in a folder that successive backups share
    damaged_cells: list[str] = []

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables.values())


class BackupWriter:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._tables: dict[str, TableEntry] = {}

    def add_table(self, name: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        digest, count = hashlib.sha256(), 0
        with self._archive.open(_member_of(name), "w", force_zip64=True) as member:
            for row in rows:
                line = f"{_as_json(row)}\n".encode()
                digest.update(line)
                member.write(line)
                count += 1
        self._tables[name] = TableEntry(columns=list(columns), rows=count, sha256=digest.hexdigest())

    def add_file(self, sha256: str, content: IO[bytes]) -> None:
        # Not compressed: most are photos.
        with self._archive.open(ZipInfo(_FILES + sha256), "w", force_zip64=True) as member:
            shutil.copyfileobj(content, member, _BLOCK_BYTES)

    def finish(self, files_beside: list[str] | None = None, **about: Any) -> Manifest:
        hashes = _file_hashes(self._archive) if files_beside is None else sorted(files_beside)
        if files_beside is not None:
            self._archive.writestr(_LIST_OF_FILES, "".join(f"{each}\n" for each in hashes))
            about["files_are_beside"] = True
        manifest = Manifest(
            **about, tables=self._tables, files=len(hashes), file_names_sha256=_digest_of_names(hashes)
        )
        self._archive.writestr(_MANIFEST, manifest.model_dump_json(indent=1))
        return manifest


@contextmanager
def writing_backup(target: IO[bytes]) -> Iterator[BackupWriter]:
    with ZipFile(target, "w", ZIP_DEFLATED, compresslevel=3) as archive:
        yield BackupWriter(archive)


class BackupReader:
    """A table or a file is checked as it is read, and refused at its end."""

    def __init__(self, archive: ZipFile, path: Path) -> None:
        self._archive = archive
        self._path = path
        self.manifest = self._read_manifest()
        self.file_hashes = _file_hashes(archive)
        if self.manifest.files_are_beside:
            with self._member(_LIST_OF_FILES) as member:
                self.file_hashes = re.findall("[0-9a-f]{64}", member.read().decode())
        listed = (len(self.file_hashes), _digest_of_names(self.file_hashes))
        if listed != (self.manifest.files, self.manifest.file_names_sha256):
            raise self._damaged(_FILES)

    def _read_manifest(self) -> Manifest:
        if _MANIFEST not in self._archive.namelist():
            raise _no_backup(self._path)
        with self._member(_MANIFEST) as member:
            document = json.loads(member.read(_MAX_MANIFEST_BYTES))
            if not isinstance(document, dict) or document.get("sort") != _SORT:
                raise _no_backup(self._path)
            if isinstance(document["format"], int) and document["format"] > FORMAT:
                raise from_newer_version(self._path)
            if document["format"] != FORMAT:
                raise self._damaged(_MANIFEST)
            return Manifest.model_validate(document)

    def check_table(self, name: str) -> None:
        self._check(_member_of(name), self.manifest.tables[name].sha256)

    def check_file(self, sha256: str) -> None:
        self._check(_FILES + sha256, sha256)

    def rows(self, name: str) -> Iterator[list[Any]]:
        entry, digest, count = self.manifest.tables[name], hashlib.sha256(), 0
        with self._member(_member_of(name)) as member:
            for line in member:
                digest.update(line)
                row = json.loads(line)
                if not isinstance(row, list) or len(row) != len(entry.columns):
                    raise self._damaged(_member_of(name))
                count += 1
                yield row
        if (count, digest.hexdigest()) != (entry.rows, entry.sha256):
            raise self._damaged(_member_of(name))

    def open_file(self, sha256: str) -> IO[bytes]:
        """For one that `check_file` has passed."""
        return self._open(_FILES + sha256)

    def _open(self, name: str) -> IO[bytes]:
        if not (name.startswith(_FILES) and self.manifest.files_are_beside):
            return self._archive.open(name)
        sha256 = name.removeprefix(_FILES)
        path = self._path.parent / FILES_FOLDER / sha256[:2] / sha256
        if not path.is_file():
            raise Refusal(
                msg("%(path)s is missing; this backup needs the folder `files` beside it", path=path)
            )
        return path.open("rb")

    def _check(self, name: str, sha256: str) -> None:
        with self._member(name) as member:
            if sha256_of(member) != sha256:
                raise self._damaged(name)

    @contextmanager
    def _member(self, name: str) -> Iterator[IO[bytes]]:
        try:
            with self._open(name) as member:
                yield member
        except Refusal:
            raise
        except _DAMAGE as error:
            raise self._damaged(name) from error

    def _damaged(self, part: str) -> Refusal:
        return Refusal(msg("the backup %(path)s is damaged, in %(part)s", path=self._path, part=part))


@contextmanager
def reading_backup(path: Path) -> Iterator[BackupReader]:
    with path.open("rb") as file:
        try:
            archive = ZipFile(file)
        except _DAMAGE as error:
            raise _no_backup(path) from error
        with archive:
            yield BackupReader(archive, path)


def from_newer_version(path: Path) -> Refusal:
    return Refusal(
        msg("the backup %(path)s is from a newer version of Geohazard; upgrade the program", path=path)
    )


def sha256_of(content: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while block := content.read(_BLOCK_BYTES):
        digest.update(block)
    return digest.hexdigest()


def _no_backup(path: Path) -> Refusal:
    return Refusal(msg("%(path)s is not a Geohazard backup, or is cut short or damaged", path=path))


def _member_of(table: str) -> str:
    return f"tables/{table}.jsonl"


def _file_hashes(archive: ZipFile) -> list[str]:
    # A tool that packs the parts again adds an entry for the folder itself.
    names = (name for name in archive.namelist() if name.startswith(_FILES) and name != _FILES)
    return sorted(name.removeprefix(_FILES) for name in names)


def _digest_of_names(hashes: Iterable[str]) -> str:
    return hashlib.sha256("".join(f"{each}\n" for each in hashes).encode()).hexdigest()
