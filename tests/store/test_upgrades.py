"""Stores and backups of other formats, with the first release's rows in them."""

import shutil
import sqlite3
from contextlib import closing, contextmanager

import pytest
from sqlalchemy import text

from geohazard.app.bootstrap import open_store
from geohazard.app.features import FEATURES
from geohazard.features.admin.files.backup_file import reading_backup
from geohazard.features.admin.services.backup import back_up
from geohazard.features.admin.services.restore import restore_backup
from geohazard.features.admin.store import table_copy
from geohazard.refusal import Refusal, Unavailable
from geohazard.settings import Settings
from geohazard.store import migration
from geohazard.store.database import Store
from geohazard.store.engines import EMBEDDED_FILE
from tests.formats.frozen import FIRST_BACKUP, document, unpack_store
from tests.support import postgis
from tests.support.used_store import every_row

# On SQLite it rebuilds a table that many others refer to.
LATER_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "9000", "{latest}"

def upgrade():
    with op.batch_alter_table("points") as table:
        table.alter_column("code", new_column_name="label")
        table.drop_column("kind_wording")
    op.execute("UPDATE points SET label = 'was ' || label")
    {last_step}
"""


@pytest.fixture(params=["sqlite", "postgis"])
def bare(request, tmp_path):
    """The settings of a store that is yet to be made."""
    if request.param == "sqlite":
        yield Settings(tmp_path / "bare")
    else:
        with postgis.database_url(request.getfixturevalue("postgis_server")) as url:
            yield Settings(tmp_path / "bare", url)


@pytest.fixture
def later_release(tmp_path):
    @contextmanager
    def release(last_step="pass"):
        folder = shutil.copytree(migration.MIGRATIONS, tmp_path / "migrations")
        source = LATER_MIGRATION.format(latest=migration.revisions()[-1], last_step=last_step)
        (folder / "versions" / "9000_later.py").write_text(source)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(migration, "MIGRATIONS", folder)
            migration.revisions.cache_clear()
            try:
                yield
            finally:
                migration.revisions.cache_clear()

    return release


def grow(store, revisions):
    """Migrates a step at a time, and fills each table as soon as it exists."""
    filled = set()
    with reading_backup(FIRST_BACKUP) as backup:
        for revision in revisions:
            migration.upgrade(store.engine, revision)
            with store.write() as connection:
                for name, table in table_copy.tables_of(connection).items():
                    if name not in filled:
                        table_copy.load_rows(
                            connection, table, backup.manifest.tables[name].columns, backup.rows(name)
                        )
                        filled.add(name)


def assert_is_of_the_later_release(settings):
    expected = document("0.1.0", "expected.json")
    with closing(Store(settings)) as store, store.read() as connection:
        labels = set(connection.scalars(text("SELECT label FROM points JOIN scores ON id = point_id")))
        visits = set(connection.scalars(text("SELECT id FROM inspections")))
    assert labels == {f"was {point['code']}" for point in expected["ranking"]}
    assert visits >= {visit["id"] for visit in expected["history"]}


def test_rows_outlast_every_migration(bare, tmp_path):
    with reading_backup(FIRST_BACKUP) as backup:
        released = backup.manifest.store_format
    with closing(Store(bare, as_it_is=True)) as store:
        grow(store, [each for each in migration.revisions() if each <= released])
    with closing(Store(bare)) as store, closing(Store(Settings(unpack_store(tmp_path / "old")))) as frozen:
        assert every_row(store) == every_row(frozen)


def test_an_old_store_is_backed_up_as_it_is_and_restored_as_todays(bare, tmp_path):
    with closing(Store(Settings(tmp_path / "old"), as_it_is=True)) as old:
        grow(old, ["0001"])
        assert back_up(old.settings, FEATURES, tmp_path / "old.zip")["store_format"] == "0001"
        assert migration.checked_revision(old.engine) == "0001"
    restore_backup(bare, tmp_path / "old.zip")
    with closing(Store(bare, as_it_is=True)) as restored, closing(Store(old.settings)) as upgraded:
        found, expected = every_row(restored), every_row(upgraded)
    assert len(found.pop("audit")) == len(expected.pop("audit")) + 1
    assert found == expected
    assert found["inspections"]


def test_a_backup_restores_in_a_release_that_changed_its_tables(bare, later_release):
    with later_release():
        restore_backup(bare, FIRST_BACKUP)
        assert_is_of_the_later_release(bare)


def dump(file):
    with closing(sqlite3.connect(file)) as connection:
        return list(connection.iterdump())


def test_the_embedded_store_is_copied_with_its_log_before_it_is_migrated(tmp_path, later_release):
    file = unpack_store(tmp_path / "old") / EMBEDDED_FILE
    with closing(sqlite3.connect(file, isolation_level=None)) as other:
        other.execute("UPDATE pipelines SET name = 'only in the log'")
        (revision,) = other.execute("SELECT version_num FROM alembic_version").fetchone()
        before = dump(file)
        with later_release():
            assert_is_of_the_later_release(Settings(file.parent))
    assert dump(file.with_name(f"{EMBEDDED_FILE}.format-{revision}")) == before


def test_a_migration_that_fails_changes_nothing(tmp_path, later_release):
    file = unpack_store(tmp_path / "old") / EMBEDDED_FILE
    before = dump(file)
    with later_release("1 / 0"), pytest.raises(ZeroDivisionError):
        Store(Settings(file.parent))
    assert dump(file) == before


def test_a_store_that_cannot_be_copied_is_not_migrated(tmp_path):
    with closing(Store(Settings(tmp_path), as_it_is=True)) as store:
        migration.upgrade(store.engine, "0001")
        (tmp_path / f"{EMBEDDED_FILE}.format-0001").mkdir()
        with pytest.raises(Unavailable, match="not upgraded"):
            Store(store.settings)
        assert migration.checked_revision(store.engine) == "0001"


@pytest.mark.parametrize("journal", ["WAL", "DELETE"])
def test_a_newer_store_keeps_its_bytes(journal, tmp_path):
    running = unpack_store(tmp_path / "running")
    with closing(sqlite3.connect(running / EMBEDDED_FILE, isolation_level=None)) as newer:
        newer.execute(f"PRAGMA journal_mode={journal}")
        newer.execute("UPDATE alembic_version SET version_num = '9999'")
        settings = Settings(shutil.copytree(running, tmp_path / "killed"))

    def stored_bytes():
        return [
            path.read_bytes() for path in sorted(settings.home.glob("*.sqlite*")) if "-shm" not in path.name
        ]

    before = stored_bytes()
    for use, *arguments in [
        (open_store,),
        (back_up, FEATURES, tmp_path / "b.zip"),
        (restore_backup, FIRST_BACKUP),
    ]:
        with pytest.raises(Refusal, match="format 9999, from a newer version"):
            use(settings, *arguments)
    assert stored_bytes() == before
