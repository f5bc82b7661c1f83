"""Writing a backup. It only reads the store, and leaves an older format as it is."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

from geohazard.common import clock
from geohazard.core import blobs
from geohazard.feature import Features
from geohazard.features.admin.files.backup_file import (
    BackupWriter,
    Manifest,
    reading_backup,
    sha256_of,
    writing_backup,
)
from geohazard.features.admin.store import backup_contents, table_copy
from geohazard.files.replacing import replacing
from geohazard.refusal import Conflict, NotFound, Problem, Refusal, msg
from geohazard.settings import Settings
from geohazard.store import migration
from geohazard.store.database import Store
from geohazard.store.engines import EMBEDDED_FILE, SIGN_IN_FILE

ROWS_LIKE_A_FILE = 500  # a photo takes about as long as this many rows
_KEPT_IN_MEMORY_BYTES = 8 * 2**20

_Item = TypeVar("_Item")


@dataclass
class Progress:
    report: Callable[[float], None]
    total_rows: int
    done_rows: int = 0

    def over(self, items: Iterable[_Item], rows_each: int = 1) -> Iterator[_Item]:
        for item in items:
            yield item
            self.done_rows += rows_each
            if self.done_rows % ROWS_LIKE_A_FILE < rows_each:
                self.report(self.done_rows / self.total_rows)


def back_up(
    settings: Settings,
    features: Features,
    path: Path,
    on_progress: Callable[[float], None] = lambda _: None,
    *,
    replace: bool = False,
    skip_missing: bool = False,
) -> dict[str, Any]:
    _check_place(settings, path, replace)
    if not settings.database_url and not (settings.home / EMBEDDED_FILE).exists():
        raise NotFound(msg("there is no store in %(path)s; check GEOHAZARD_HOME", path=settings.home))
    with closing(Store(settings, features, as_it_is=True)) as store, replacing(path) as draft:
        draft.touch(mode=0o600)  # it holds password hashes, and the mail server's password
        with draft.open("wb") as file:
            with writing_backup(file) as writer:
                manifest = _write(store, writer, on_progress, skip_missing)
            file.flush()
            os.fsync(file.fileno())
        _check_place(settings, path, replace)
    return summary(path, manifest) | {"size_bytes": path.stat().st_size}


def summary(path: Path, manifest: Manifest) -> dict[str, Any]:
    lacking = msg(
        "the backup lacks %(count)s attached files, which were lost or damaged; its manifest lists them",
        count=len(manifest.missing_files),
    )
    return {
        "file": str(path),
        "taken_at": manifest.taken_at.isoformat(),
        "store_format": manifest.store_format,
        **{name: manifest.tables[name].rows for name in ("points", "inspections", "users")},
        "rows": manifest.rows,
        "files": manifest.files,
        "warnings": [lacking] if manifest.missing_files else [],
    }


def _write(
    store: Store, writer: BackupWriter, on_progress: Callable[[float], None], skip_missing: bool
) -> Manifest:
    with store.read() as connection:
        taken_at, revision = clock.now(), migration.stored_revision(connection)
        if revision is None:
            raise NotFound(msg("the database holds no store to back up"))
        tables = table_copy.tables_of(connection)
        hashes = backup_contents.blob_hashes(
            connection, tables, store.features.listed(lambda each: each.blob_columns)
        )
        rows = sum(table_copy.count_rows(connection, table) for table in tables.values())
        progress = Progress(on_progress, rows + ROWS_LIKE_A_FILE * len(hashes))
        for table in tables.values():
            with closing(table_copy.read_rows(connection, table)) as found:
                writer.add_table(table.name, table.columns.keys(), progress.over(found))
    # A file is stored before any row names it, and never changes, so these need no transaction.
    missing = [each for each in progress.over(hashes, ROWS_LIKE_A_FILE) if not _add_file(store, writer, each)]
    if missing and not skip_missing:
        raise Refusal(
            msg(
                "%(count)s attached files are lost or damaged; check GEOHAZARD_ATTACHMENTS_URL, "
                "or give --skip-missing-files to back up the rest",
                count=len(missing),
            ),
            [Problem(sha256) for sha256 in missing],
        )
    return writer.finish(
        written_by=version("geohazard"), taken_at=taken_at, store_format=revision, missing_files=missing
    )


def _add_file(store: Store, writer: BackupWriter, sha256: str) -> bool:
    with tempfile.SpooledTemporaryFile(_KEPT_IN_MEMORY_BYTES) as copy:
        try:
            with blobs.faults_named(), blobs.open_blob(store, sha256) as stream:
                shutil.copyfileobj(stream, copy)
        except NotFound:
            return False
        copy.seek(0)
        if sha256_of(copy) != sha256:
            return False
        copy.seek(0)
        writer.add_file(sha256, copy)
    return True


def _check_place(settings: Settings, path: Path, replace: bool) -> None:
    target, home = path.resolve(), settings.home.resolve()
    # Even a name that is free just now, such as that of SQLite's log.
    ours = (EMBEDDED_FILE, SIGN_IN_FILE, "secret_key", "secrets_key", "attachments")
    if home in target.parents and target.relative_to(home).parts[0].lower().startswith(ours):
        raise Refusal(msg("%(path)s belongs to the store; give the backup another name", path=path))
    if not target.exists():
        return
    if not (target.is_file() and _is_backup(target)):
        raise Conflict(msg("%(path)s exists and is not a backup; give the backup another name", path=path))
    if not replace:
        raise Conflict(msg("%(path)s is an earlier backup; give another name, or --replace", path=path))


def _is_backup(path: Path) -> bool:
    try:
        with reading_backup(path):
            return True
    except Refusal:
        return False
