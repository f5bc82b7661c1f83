"""Writing a backup. It only reads the store, and leaves an older format as it is."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any, TypeVar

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
from geohazard.refusal import MAX_PROBLEMS, Conflict, NotFound, Problem, Refusal, msg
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
    skip_damaged: bool = False,
) -> dict[str, Any]:
    _check_place(settings, path, replace)
    if not settings.database_url and not (settings.home / EMBEDDED_FILE).exists():
        raise NotFound(msg("there is no store in %(path)s; check GEOHAZARD_HOME", path=settings.home))
    with closing(Store(settings, features, as_it_is=True)) as store, replacing(path) as draft:
        draft.touch(mode=0o600)  # it holds password hashes
        with draft.open("wb") as file:
            with writing_backup(file) as writer:
                manifest = write_store(store, writer, on_progress, skip_missing, skip_damaged)
            file.flush()
            os.fsync(file.fileno())
        _check_place(settings, path, replace)
    return summary(path, manifest) | {"size_bytes": path.stat().st_size}


def summary(path: Path, manifest: Manifest) -> dict[str, Any]:
    lacking = msg(
        "the backup lacks %(count)s attached files, which were lost or damaged; its manifest lists them",
        count=len(manifest.missing_files),
    )
    blanked = msg(
        "%(count)s damaged cells are blank in the backup, first %(first)s; its manifest lists them",
        count=len(manifest.damaged_cells),
        first="".join(manifest.damaged_cells[:1]),
    )
    return {
        "file": str(path),
        "taken_at": manifest.taken_at.isoformat(),
        "store_format": manifest.store_format,
        **{name: manifest.tables[name].rows for name in ("points", "inspections", "users")},
        "rows": manifest.rows,
        "files": manifest.files,
        "warnings": [lacking] * bool(manifest.missing_files) + [blanked] * bool(manifest.damaged_cells),
    }


def write_store(
    store: Store,
    writer: BackupWriter,
    on_progress: Callable[[float], None],
    skip_missing: bool,
    skip_damaged: bool,
    keep_beside: Callable[[str], bool] | None = None,
) -> Manifest:
    """`keep_beside` stores a file outside the archive, and says whether it could."""
    damaged: list[str] = []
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
            with closing(table_copy.read_rows(connection, table, damaged)) as found:
                writer.add_table(table.name, table.columns.keys(), progress.over(found))
    if damaged and not skip_damaged:
        raise Refusal(
            msg(
                "%(count)s cells of the store are damaged; give --skip-damaged to back up the rest",
                count=len(damaged),
            ),
            [Problem(cell) for cell in damaged],
        )
    keep = keep_beside or partial(copy_file, store, writer.add_file)
    # A file is stored before any row names it, and never changes, so these need no transaction.
    missing = [each for each in progress.over(hashes, ROWS_LIKE_A_FILE) if not keep(each)]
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
        sorted({*hashes} - {*missing}) if keep_beside else None,
        damaged_cells=damaged[:MAX_PROBLEMS],
        written_by=version("geohazard"),
        taken_at=taken_at,
        store_format=revision,
        missing_files=missing,
    )


def copy_file(store: Store, put: Callable[[str, IO[bytes]], None], sha256: str) -> bool:
    """False if it is lost or damaged."""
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
        put(sha256, copy)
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
