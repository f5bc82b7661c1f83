"""The worker's backups, what a damaged store can save, and secrets at rest."""

import io
import os
import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from zipfile import ZipFile

import pytest

from geohazard.app.bootstrap import open_store
from geohazard.app.features import FEATURES
from geohazard.common import clock
from geohazard.core import blobs
from geohazard.core.caller import Caller
from geohazard.features.admin.services.backup import back_up
from geohazard.features.admin.services.backup_schedule import back_up_if_due
from geohazard.features.admin.services.old_uploads import purge_old_uploads
from geohazard.features.admin.services.restore import restore_backup
from geohazard.features.admin.services.service_status import show_status
from geohazard.features.exchange.services import imports
from geohazard.features.notices.services import notices
from geohazard.features.notices.services.notice_channels import stored_channels
from geohazard.features.pipelines.services import row_uploads
from geohazard.refusal import NotFound, Refusal
from geohazard.settings import Settings
from geohazard.store import site_values
from geohazard.store.blobs import NamedFiles
from tests.support import s3
from tests.support.register import scored_row
from tests.support.web import on_sqlite


@pytest.fixture
def wait(monkeypatch):
    def wait(**span):
        later = clock.now() + timedelta(**span)
        monkeypatch.setattr(clock, "now", lambda: later)

    return wait


def upload(planner, content):
    imports.upload(planner, io.BytesIO(content), "a.csv", "Line")


def test_nightly_backups_share_their_files_and_restore(store, register, planner, wait, tmp_path):
    store.settings, folder = replace(store.settings, backups_kept="2"), store.settings.home / "backups"
    back_up_if_due(store)
    assert not folder.exists(), "an empty store is not worth a backup"
    register.rows(scored_row("001", 0.5))
    upload(planner, b"code\n1\n")
    wait(days=45 - clock.today().day)  # the middle of a month
    for _ in range(2):
        back_up_if_due(store)
    (first,), (copy,) = folder.glob("*.zip"), folder.glob("files/*/*")
    os.utime(copy, (0, 0))
    for _ in range(3):
        wait(days=1)
        back_up_if_due(store)
    _, last = sorted(folder.glob("*.zip"))
    assert (first.exists(), copy.stat().st_mtime) == (False, 0)
    restored = restore_backup(Settings(tmp_path / "new"), last)
    assert (restored["points"], restored["files"]) == (1, 1)
    copy.write_bytes(b"rot")
    with pytest.raises(Refusal, match="damaged"):
        restore_backup(Settings(tmp_path / "other"), last)
    wait(days=1)
    back_up_if_due(store)
    assert copy.read_bytes() == b"code\n1\n"


@on_sqlite
def test_backups_go_to_s3(store, register, planner, admin, monkeypatch):
    for name in s3.foreign_settings():
        monkeypatch.delenv(name)
    for name, value in (environment := s3.s3_settings()).items():
        monkeypatch.setenv(name, value)
    register.rows(scored_row("001", 0.5))
    upload(planner, b"code\n1\n")
    store.settings = replace(store.settings, backup_url="s3://hazards/backups")
    from s3fs import S3FileSystem

    S3FileSystem.clear_instance_cache()
    with s3.running_s3(environment):
        back_up_if_due(store)
        assert [name[:9] for name in NamedFiles(store.settings, "s3://hazards/backups").names()] == [
            "files",
            "geohazard",
        ]
    S3FileSystem.clear_instance_cache()
    assert show_status(admin).backups.error is None


@on_sqlite
def test_administrators_hear_once_a_day_that_the_backup_is_too_old(
    store, register, wait, account_of, client_as, tmp_path
):
    reader = Caller(store, "reader", "admin", account_of("admin").id)
    register.rows(scored_row("001", 0.01))
    back_up_if_due(store)
    store.settings = replace(store.settings, backup_url=str(tmp_path / "register.csv" / "no folder"))
    for hours in (25, 24, 2):
        wait(hours=hours)
        back_up_if_due(store)
    assert [each.topic for each in notices.list_notices(reader).notices] == ["backup"]
    page = client_as("admin").get("/status").text
    assert "Too old" in page
    assert "Not a directory" in page


@on_sqlite
def test_damaged_cells_are_named_and_the_rest_is_saved(store, register, tmp_path):
    register.rows(*(scored_row(code, 0.5) for code in "abc"))
    with closing(sqlite3.connect(store.file)) as raw, raw:
        raw.execute("UPDATE inspections SET answers = '{broken' WHERE id = 2")
        raw.execute("UPDATE points SET name = CAST(x'ff' AS TEXT), visit_asked_on = 'never' WHERE id = 3")
    with pytest.raises(Refusal, match="--skip-damaged") as refused:
        back_up(store.settings, FEATURES, tmp_path / "b.zip")
    named = {problem.message for problem in refused.value.problems}
    assert named == {"inspections 2: answers", "points 3: name", "points 3: visit_asked_on"}
    back_up(store.settings, FEATURES, tmp_path / "b.zip", skip_damaged=True)
    restored = restore_backup(Settings(tmp_path / "new"), tmp_path / "b.zip")
    assert (restored["points"], restored["inspections"], len(restored["warnings"])) == (3, 3, 1)


def test_plain_secrets_are_sealed_and_a_restore_names_them(store, tmp_path):
    mail = {
        "host": "h",
        "port": 1,
        "security": "tls",
        "sender": "a@b.c",
        "user": "u",
        "password": "hush-mail",
    }
    with store.write() as connection:  # as release 0.1.0 stored them
        site_values.put(connection, "mail", mail)
        site_values.put(
            connection, "webhook", {"url": "http://h/hush-url", "secret": "hush-hook", "language": "zh"}
        )
    open_store(store.settings).close()
    with store.read() as connection:
        channels = stored_channels(connection)
    assert (channels.mail.password, channels.webhooks["webhook"].url) == ("hush-mail", "http://h/hush-url")
    back_up(store.settings, FEATURES, tmp_path / "b.zip")
    with ZipFile(tmp_path / "b.zip") as archive:
        assert not any(b"hush" in archive.read(name) for name in archive.namelist())
    elsewhere = restore_backup(Settings(tmp_path / "new"), tmp_path / "b.zip")["warnings"]
    assert [each.endswith("again") for each in elsewhere] == [True, True]
    key = (store.settings.home / "secrets_key").read_text()
    assert restore_backup(Settings(tmp_path / "keyed", secrets_key=key), tmp_path / "b.zip")["warnings"] == []


def test_old_uploads_go_unless_something_still_names_them(store, planner, wait, tmp_path):
    upload(planner, b"old")
    gone, shared = (
        row_uploads.upload(planner, io.BytesIO(each), "a.csv").sha256 for each in (b"old", b"again")
    )
    wait(days=91)
    upload(planner, b"again")
    purge_old_uploads(store)
    blobs.open_blob(store, shared).close()
    with pytest.raises(NotFound):
        blobs.open_blob(store, gone)
    assert back_up(store.settings, FEATURES, tmp_path / "b.zip")["files"] == 1
