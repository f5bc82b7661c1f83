"""The place of scheduled backups: an archive of the tables for each, and one folder of files for all."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from geohazard.common import clock
from geohazard.features.admin.files.backup_file import (
    FILES_FOLDER,
    BackupReader,
    reading_backup,
    sha256_of,
    writing_backup,
)
from geohazard.features.admin.services.backup import copy_file, summary, write_store
from geohazard.refusal import Refusal, msg
from geohazard.store.blobs import Blobs, NamedFiles
from geohazard.store.database import Store

MONTHS_KEPT = 12
_NAME = re.compile(r"geohazard-(\d{4}-\d\d)-\d\dT\d{6}Z(-incomplete)?\.zip")
_DAYS_TO_READ_ALL_FILES = 32


class BackupShelf:
    def __init__(self, store: Store, place: str) -> None:
        self._store = store
        self._archives = NamedFiles(store.settings, place)
        self._files = Blobs(store.settings, f"{place.rstrip('/')}/{FILES_FOLDER}")
        self._attachments = Blobs(store.settings)

    def add(self) -> list[str]:
        """Saves all that can be saved, and reads it back. Returns what the backup lacks."""
        with tempfile.TemporaryFile() as draft:
            with writing_backup(draft) as writer:
                manifest = write_store(self._store, writer, lambda _: None, True, True, self._keep_file)
            lacks: list[str] = summary(Path(), manifest)["warnings"]
            name = f"geohazard-{manifest.taken_at:%Y-%m-%dT%H%M%S}Z{'-incomplete' if lacks else ''}.zip"
            draft.seek(0)
            self._archives.put(name, draft)
        try:
            with self._reading(name) as backup:
                for table in manifest.tables:
                    backup.check_table(table)
        except Refusal:
            self._archives.remove(name)
            raise
        return lacks

    def thin_out(self, newest_kept: int) -> None:
        """By count and not by age, so that a wrong clock or a long outage deletes nothing."""
        found = [match for name in self._archives.names() if (match := _NAME.fullmatch(name))]
        last_whole_of_month = {match[1]: match[0] for match in found if not match[2]}
        kept = {
            *list(last_whole_of_month.values())[-MONTHS_KEPT:],
            *(match[0] for match in found[-newest_kept:]),
        }
        unneeded: set[str] = set()
        for name in {match[0] for match in found} - kept:
            with suppress(Refusal), self._reading(name) as backup:
                unneeded.update(backup.file_hashes)
            self._archives.remove(name)
        for name in sorted(kept, reverse=True):
            if unneeded:
                with self._reading(name) as backup:
                    unneeded.difference_update(backup.file_hashes)
        for sha256 in unneeded:
            with suppress(FileNotFoundError):
                self._files.remove(sha256)

    def _keep_file(self, sha256: str) -> bool:
        """A file is copied once. A share of the copies is read again each day, and a bad one replaced."""
        if (size_bytes := self._files.size_bytes(sha256)) is not None:
            is_its_turn = (int(sha256[:2], 16) - clock.today().toordinal()) % _DAYS_TO_READ_ALL_FILES == 0
            is_trusted = not is_its_turn and size_bytes == self._attachments.size_bytes(sha256)
            if is_trusted or self._reads_back(sha256):
                return True
        if not copy_file(self._store, self._files.put, sha256):
            return False
        if not self._reads_back(sha256):
            self._files.remove(sha256)
            raise Refusal(msg("the copy of %(file)s did not read back as it was written", file=sha256))
        return True

    def _reads_back(self, sha256: str) -> bool:
        with self._files.open(sha256) as copy:
            return sha256_of(copy) == sha256

    @contextmanager
    def _reading(self, name: str) -> Iterator[BackupReader]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(self._archives.path(name)) if self._archives.is_local else Path(folder, name)
            if not self._archives.is_local:
                with path.open("wb") as copy:
                    self._archives.fetch(name, copy)
            with reading_backup(path) as backup:
                yield backup
