from concurrent.futures import ThreadPoolExecutor

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from geohazard.app.bootstrap import open_store
from geohazard.app.schema import metadata
from geohazard.features.rules.store import rule_versions
from geohazard.refusal import Refusal, Unavailable
from geohazard.settings import Settings
from tests.support import postgis
from tests.support.register import scored_row


def test_the_migrations_give_the_tables(store):
    def is_ours(_thing, name, *_):
        return name != "geom" and not (name or "").startswith(("spatial_", "job_beats"))

    with store.read() as connection:
        context = MigrationContext.configure(connection, opts={"include_object": is_ours})
        assert compare_metadata(context, metadata) == []


@pytest.mark.parametrize("settings", ["postgis"], indirect=True)
def test_postgis_holds_indexed_geometry(register, store):
    register.route()
    register.rows(scored_row("001", 0.5))
    with store.read() as connection:
        assert (
            connection.scalar(text("SELECT ST_AsEWKT(geom) FROM points")) == "SRID=4326;POINT(109.001 38.05)"
        )
        offset_m = connection.scalar(
            text("SELECT ST_Distance(p.geom::geography, r.geom::geography) FROM points p, routes r")
        )
        indexed = connection.scalars(
            text("SELECT tablename FROM pg_indexes WHERE indexdef LIKE '%gist (geom)'")
        )
        assert {"points", "routes"} <= set(indexed)
    assert register["001"].offset_m == pytest.approx(offset_m, abs=0.1)


def test_a_store_from_a_newer_version_is_refused(settings, store):
    with store.write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(Refusal, match="newer version"):
        open_store(settings)


def test_two_first_uses_at_once_make_one_store(postgis_server, tmp_path):
    with postgis.database_url(postgis_server) as url, ThreadPoolExecutor(2) as pool:
        for settings in (Settings(tmp_path), Settings(tmp_path, url)):
            for store in list(pool.map(open_store, [settings] * 2)):
                with store.read() as connection:
                    assert rule_versions.latest(connection) == {"catalogue": 1, "standard": 1}
                store.close()


def test_a_file_that_is_no_store_is_named_and_left(tmp_path):
    file = tmp_path / "geohazard.sqlite"
    file.write_text("notes " * 100)
    with pytest.raises(Unavailable, match="not a database"):
        open_store(Settings(tmp_path))
    assert file.read_text() == "notes " * 100
