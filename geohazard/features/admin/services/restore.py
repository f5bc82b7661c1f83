"""Restoring a backup: its tables are loaded at the format that it has, and then migrated like any store's."""

from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection

from geohazard.core import blobs, sealing
from geohazard.core.caller import Caller
from geohazard.features.accounts.store import factors
from geohazard.features.admin.files.backup_file import (
    BackupReader,
    from_newer_version,
    reading_backup,
    sha256_of,
)
from geohazard.features.admin.services.backup import ROWS_LIKE_A_FILE, Progress, summary
from geohazard.features.admin.store import backup_contents, table_copy
from geohazard.features.notices.services.notice_channels import stored_channels
from geohazard.features.notices.store import outbox
from geohazard.refusal import Conflict, Refusal, msg
from geohazard.settings import Settings
from geohazard.store import jobs, migration
from geohazard.store.blobs import Blobs
from geohazard.store.database import Store, faults_named


def restore_backup(
    settings: Settings, path: Path, on_progress: Callable[[float], None] = lambda _: None
) -> dict[str, Any]:
    """The whole file is checked before the store is opened, and the rest is one transaction."""
    with reading_backup(path) as backup:
        manifest = backup.manifest
        if manifest.store_format not in migration.revisions():
            raise from_newer_version(path)
        progress = Progress(on_progress, manifest.rows + 2 * ROWS_LIKE_A_FILE * manifest.files)
        for name in manifest.tables:
            backup.check_table(name)
        for sha256 in progress.over(backup.file_hashes, ROWS_LIKE_A_FILE):
            backup.check_file(sha256)
        with (
            closing(Store(settings, as_it_is=True)) as store,
            faults_named(),
            migration.changing_tables(store.engine) as connection,
        ):
            was_opened = migration.stored_revision(connection) is not None
            _clear(connection)
            _load_tables(connection, backup, progress)
            for sha256 in progress.over(backup.file_hashes, ROWS_LIKE_A_FILE):
                _put_file(store, backup, sha256)
            Caller.at_command_line(store).audit(
                connection, "restore", "backup", None, taken_at=manifest.taken_at.isoformat()
            )
            result = summary(path, manifest)
            result["warnings"] += _what_follows(connection, was_opened) + _to_enter_again(
                connection, settings
            )
    return result


def _clear(connection: Connection) -> None:
    tables = table_copy.tables_of(connection)
    backup_contents.hold_off_writers(connection, tables)
    if used := backup_contents.tables_in_use(connection, tables):
        raise Conflict(
            msg(
                "the store is not empty (it has %(tables)s); restore into a new GEOHAZARD_HOME or database",
                tables=", ".join([name for name in ("points", "pipelines", "users") if name in used] or used),
            )
        )
    table_copy.drop_all(connection)


def _load_tables(connection: Connection, backup: BackupReader, progress: Progress) -> None:
    entries = backup.manifest.tables
    migration.migrate(connection, backup.manifest.store_format)
    tables = table_copy.tables_of(connection)
    expected = {name: sorted(table.columns.keys()) for name, table in tables.items()}
    given = {name: sorted(entry.columns) for name, entry in entries.items()}
    for name in sorted(given | expected):
        if given.get(name) != expected.get(name):
            raise Refusal(msg("the backup's table %(table)s is not as its format has it", table=name))
    for name, table in tables.items():
        table_copy.load_rows(connection, table, entries[name].columns, progress.over(backup.rows(name)))
    table_copy.finish_loading(connection, tables.values())
    migration.migrate(connection, migration.revisions()[-1])


def _put_file(store: Store, backup: BackupReader, sha256: str) -> None:
    """A move to PostGIS finds its files in place already. One that is there but damaged is mended."""
    with blobs.faults_named():
        kept = Blobs(store.settings)
        with suppress(FileNotFoundError), kept.open(sha256) as present:
            if sha256_of(present) == sha256:
                return
        with backup.open_file(sha256) as content:
            kept.put(sha256, content)


def _what_follows(connection: Connection, was_opened: bool) -> list[str]:
    warnings: list[str] = []
    if was_opened:
        warnings.append(
            msg("restart any server or worker that has this store open: it remembers the old rules")
        )
    if unfinished := len(jobs.unfinished(connection)):
        warnings.append(msg("%(count)s jobs had not ended, and the worker will run them", count=unfinished))
    if unsent := outbox.count_by_state(connection).get("waiting"):
        warnings.append(msg("%(count)s notices had not left, and the worker will send them", count=unsent))
    return warnings


def _to_enter_again(connection: Connection, settings: Settings) -> list[str]:
    """The secrets whose key is not on this machine."""
    channels, opened = stored_channels(connection, settings), sealing.opener(connection, settings)
    warnings: list[str] = [
        msg("under Mail and webhook, enter the mail server's password again")
        if channel == "mail"
        else msg(
            "under Mail and webhook, enter the address and secret of %(name)s again",
            name=channels.webhooks[channel].name or channel,
        )
        for channel in channels.unreadable
    ]
    if names := [name for name, secret in factors.everyones(connection) if opened(secret) is None]:
        warnings.append(
            msg(
                "these users cannot sign in until `geohazard user reset-totp NAME` is run for them: %(names)s",
                names=", ".join(names),
            )
        )
    return warnings
