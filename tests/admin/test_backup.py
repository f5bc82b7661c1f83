import hashlib
import io
import json
import math
import random
import threading
import zipfile
from contextlib import closing, contextmanager
from datetime import UTC, date, datetime
from itertools import count
from uuid import uuid4

import pytest
import shapely
from click.testing import CliRunner
from sqlalchemy import insert, select, text, update

from geohazard.app.bootstrap import open_store
from geohazard.app.features import FEATURES
from geohazard.app.schema import metadata
from geohazard.cli.main import main
from geohazard.core import jobs
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts, sign_in
from geohazard.features.admin.files.backup_file import reading_backup
from geohazard.features.admin.services.backup import back_up
from geohazard.features.admin.services.restore import restore_backup
from geohazard.features.admin.store import table_copy
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.points import attachments
from geohazard.features.register.store.tables import points
from geohazard.refusal import Refusal, Unavailable
from geohazard.settings import Settings
from geohazard.store import tables
from geohazard.store.blobs import Blobs
from tests.formats.frozen import FIRST_BACKUP
from tests.support import postgis, used_store
from tests.support.photos import photo, sha256
from tests.support.register import answers, scored_row, submission
from tests.support.web import on_sqlite


def visit_with_photo(caller, pipeline, number):
    picture = photo(gps={1: "N", 2: (38, 3, number % 60), 3: "E", 4: (109, 0, number // 60)})
    attachments.receive(caller, io.BytesIO(picture))
    visit = submission(pipeline=pipeline, answers=answers("best"), photos=[sha256(picture)])
    submit_inspection(caller, uuid4(), visit)


@contextmanager
def a_write_before_each_table(store, monkeypatch):
    """Another thread's, and committed, so that a backup of more than one moment cannot pass by luck."""
    admin, numbers, read_rows = Caller.at_command_line(store), count(10), table_copy.read_rows
    with store.read() as connection:
        pipeline = connection.scalar(select(tables.pipelines.c.name))

    def read_after_a_write(connection, table, *more):
        if table.name in ("attachments", "audit", "inspections", "scores", "tallies"):
            writer = threading.Thread(target=visit_with_photo, args=(admin, pipeline, next(numbers)))
            writer.start()
            writer.join(60)
            assert not writer.is_alive(), "the backup holds up a writer"
        return read_rows(connection, table, *more)

    with monkeypatch.context() as patch:
        patch.setattr(table_copy, "read_rows", read_after_a_write)
        yield


def without_restores(rows):
    return rows | {"audit": [row for row in rows["audit"] if "'restore', 'backup'" not in row]}


def files_in(home):
    return {path.name: path.read_bytes() for path in home.glob("attachments/*/*")}


def test_the_demo_goes_to_postgis_and_back_under_writes(
    sqlite_settings, postgis_server, tmp_path, monkeypatch, cheap_passwords
):
    with closing(open_store(sqlite_settings)) as store:
        used_store.fill(store)
        rows, seen, files = (
            used_store.every_row(store),
            used_store.seen_by_users(store),
            files_in(store.settings.home),
        )
    assert all(seen.values())
    with postgis.database_url(postgis_server) as url:
        stops = sqlite_settings, Settings(tmp_path / "server", url), Settings(tmp_path / "back")
        for turn, settings in enumerate(stops):
            if turn:
                restore_backup(settings, tmp_path / f"{turn - 1}.zip")
            with closing(open_store(settings)) as store:
                found = used_store.every_row(store)
                assert without_restores(found) == rows
                assert len(found["audit"]) == len(rows["audit"]) + turn
                assert used_store.seen_by_users(store) == seen
                assert files_in(settings.home) == files
                with a_write_before_each_table(store, monkeypatch):
                    back_up(settings, FEATURES, tmp_path / f"{turn}.zip")
                # These took new ids, which on PostGIS come from the sequences.
                assert len(used_store.every_row(store)["inspections"]) == len(rows["inspections"]) + 5


def test_odd_values_and_an_unfinished_job_cross_exactly(register, store, postgis_server, tmp_path):
    register.route([[109, 38], [109 + 1e-13, 38.1]])
    register.rows(scored_row("001", 0.5))
    job = jobs.start_job(register.caller, "plans:solve_in_job", {"plan_id": 1, "version": 1})
    documents = [0.1 + 0.2, "123", False, [], {"z": 1.0, "a": 2**70, "": "\x00\\u0000", "b": 5e-324}]
    with store.write() as connection:
        connection.execute(
            insert(tables.site_values), [{"key": repr(each), "value": each} for each in documents]
        )
        connection.execute(
            update(points).values(
                name="\\N\t\r\n\x85\u2028\\.🪨",
                kind_wording="",
                offset_m=5e-324,
                chainage_km=math.nextafter(1, 2),
                placed_at_km=math.inf,
                visit_asked_on=date(1, 1, 1),
                retired_at=datetime(1969, 12, 31, 23, 59, 59, 999999, UTC),
                outline_wkb=shapely.Point(109, 38).buffer(1e-7).wkb,
            )
        )
    back_up(store.settings, FEATURES, tmp_path / "odd.zip")
    with postgis.database_url(postgis_server) as url:
        other = Settings(tmp_path / "other", None if store.settings.database_url else url)
        result = restore_backup(other, tmp_path / "odd.zip")
        assert result["warnings"] == ["1 jobs had not ended, and the worker will run them"]
        with closing(open_store(other)) as restored, pytest.MonkeyPatch.context() as patch:
            assert without_restores(used_store.every_row(restored)) == used_store.every_row(store)
            patch.setattr(jobs, "SILENT_FOR_DEAD_S", 0)
            jobs.work_until(restored, lambda was_idle: was_idle)
            assert jobs.show_job(Caller.at_command_line(restored), job.id).is_finished


def test_every_column_that_names_a_file_is_known():
    hashes = {
        (table.name, each.name)
        for table in metadata.sorted_tables
        for each in table.c
        if "sha256" in each.name
    }
    no_files_of_their_own = {
        (name, "sha256") for name in ("tokens", "attachment_links", "attachment_uploads")
    }
    assert hashes - no_files_of_their_own == {
        tuple(name.split(".")) for name in FEATURES.listed(lambda feature: feature.blob_columns)
    }


def repacked(change):
    """The first release's backup, after `change(members, manifest)`."""
    with zipfile.ZipFile(FIRST_BACKUP) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(members.pop("manifest.json"))
    change(members, manifest)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)
    return packed.getvalue()


def a_file(members):
    return next(name for name in members if name.startswith("files/"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: b"", "not a Geohazard backup"),
        (lambda: FIRST_BACKUP.read_bytes()[:-30], "cut short"),
        (lambda: repacked(lambda _, manifest: manifest.pop("sort")), "not a Geohazard backup"),
        (lambda: repacked(lambda _, manifest: manifest.update(format=2)), "newer version"),
        (lambda: repacked(lambda _, manifest: manifest.update(store_format="9999")), "newer version"),
        (lambda: repacked(lambda _, manifest: manifest.update(format=None)), "damaged, in manifest"),
        (lambda: repacked(lambda _, manifest: manifest.pop("tables")), "damaged, in manifest"),
        (lambda: repacked(lambda members, _: members.pop("tables/users.jsonl")), "damaged, in tables/users"),
        (lambda: repacked(lambda members, _: members.update({"tables/audit.jsonl": b""})), "in tables/audit"),
        (lambda: repacked(lambda members, _: members.pop(a_file(members))), "damaged, in files/"),
        (lambda: repacked(lambda members, _: members.update({a_file(members): b"x"})), "damaged, in files/"),
    ],
)
def test_a_bad_file_is_refused_before_a_store_is_made(content, cause, tmp_path):
    (tmp_path / "bad.zip").write_bytes(content())
    with pytest.raises(Refusal, match=cause):
        restore_backup(Settings(tmp_path / "new"), tmp_path / "bad.zip")
    assert not (tmp_path / "new").exists()


def test_a_changed_bit_is_refused_or_changes_nothing(tmp_path):
    def contents(path):
        with reading_backup(path) as backup:
            for each in backup.file_hashes:
                backup.check_file(each)
            for each in backup.manifest.tables:
                backup.check_table(each)
            return backup.manifest, backup.file_hashes

    whole, expected, chance, refused = FIRST_BACKUP.read_bytes(), contents(FIRST_BACKUP), random.Random(1), 0
    directory = whole.index(b"PK\x01\x02")
    for start in (0, directory) * 40:
        changed = bytearray(whole)
        changed[chance.randrange(start, len(whole))] ^= 1 << chance.randrange(8)
        (tmp_path / "changed.zip").write_bytes(changed)
        try:
            assert contents(tmp_path / "changed.zip") == expected
        except Refusal:
            refused += 1
    assert refused > 40


def test_a_restore_that_fails_late_leaves_the_store_as_it_was(store, tmp_path, monkeypatch):
    def lose_the_users(members, manifest):
        members["tables/users.jsonl"] = b""
        manifest["tables"]["users"].update(rows=0, sha256=hashlib.sha256().hexdigest())

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    before = used_store.every_row(store)
    (tmp_path / "orphans.zip").write_bytes(repacked(lose_the_users))
    with pytest.raises(Refusal, match="does not fit this store"):
        restore_backup(store.settings, tmp_path / "orphans.zip")
    monkeypatch.setattr(Blobs, "put", full_disk)
    with pytest.raises(Unavailable, match="No space"):
        restore_backup(store.settings, FIRST_BACKUP)
    assert used_store.every_row(store) == before
    assert not files_in(store.settings.home)


def test_a_store_with_anyones_work_is_refused(store, admin):
    accounts.add_user(admin, "only a user", "viewer")
    before = used_store.every_row(store)
    with pytest.raises(Refusal, match=r"not empty \(it has users\)"):
        restore_backup(store.settings, FIRST_BACKUP)
    assert used_store.every_row(store) == before
    assert not files_in(store.settings.home)


def test_a_store_that_was_only_served_is_empty_and_other_tables_stay(store, admin):
    sign_in.issue_setup_secret(admin)
    with store.write() as connection:
        connection.execute(text("CREATE TABLE their_own AS SELECT 7 AS kept"))
    (warning,) = restore_backup(store.settings, FIRST_BACKUP)["warnings"]
    assert "restart" in warning
    with store.read() as connection:
        assert connection.scalar(text("SELECT kept FROM their_own")) == 7


@on_sqlite
def test_the_commands_overwrite_only_a_backup_and_only_when_told(store, tmp_path):
    def run(*arguments, **environment):
        done = CliRunner().invoke(
            main, [*map(str, arguments), "--json"], env=environment, catch_exceptions=False
        )
        assert done.exit_code == ("error" in json.loads(done.stdout))
        return json.loads(done.stdout)

    notes, file, home = tmp_path / "notes.txt", tmp_path / "b.zip", store.settings.home
    notes.write_text("notes")
    assert "not a backup" in run("backup", notes, "--replace")["error"]
    assert notes.read_text() == "notes"
    for name in ("geohazard.sqlite", "geohazard.sqlite-journal", "attachments/b.zip"):
        assert "belongs to the store" in run("backup", home / name, "--replace")["error"]
    assert "no store" in run("backup", file, GEOHAZARD_HOME=str(tmp_path / "mistyped"))["error"]
    assert "No such file" in run("backup", tmp_path / "absent" / "b.zip")["error"]
    assert run("backup", file)["size_bytes"] == file.stat().st_size
    assert file.stat().st_mode & 0o077 == 0
    assert "--replace" in run("backup", file)["error"]
    taken = run("backup", file, "--replace")
    assert run("restore", file, GEOHAZARD_HOME=str(tmp_path / "new"))["taken_at"] == taken["taken_at"]


@on_sqlite
def test_lost_attachments_stop_a_backup_unless_skipped(store, admin, tmp_path):
    for content in (b"lost", b"damaged", b"sound"):
        attachments.receive(admin, io.BytesIO(content))
    paths = {path.read_bytes(): path for path in store.settings.home.glob("attachments/*/*")}
    paths[b"lost"].unlink()
    paths[b"damaged"].write_bytes(b"dam4ged")
    with pytest.raises(Refusal, match="2 attached files") as refused:
        back_up(store.settings, FEATURES, tmp_path / "b.zip")
    assert {each.message for each in refused.value.problems} == {sha256(b"lost"), sha256(b"damaged")}
    assert [path.name for path in tmp_path.iterdir()] == ["home"]
    back_up(store.settings, FEATURES, tmp_path / "b.zip", skip_missing=True)
    assert "lacks 2" in restore_backup(Settings(tmp_path / "new"), tmp_path / "b.zip")["warnings"][0]
    assert list(files_in(tmp_path / "new").values()) == [b"sound"]
