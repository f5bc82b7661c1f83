"""A lost database and a full disk: a clear 503, nothing lost, and no restart."""

import errno
import os
import threading
from contextlib import contextmanager
from dataclasses import replace

import psycopg
import pytest
from sqlalchemy import event, make_url

from geohazard.app.web_app import create_app
from geohazard.core import worker
from geohazard.core.health import check_store
from geohazard.features.exchange.files.export import geopackage
from geohazard.web.site import site_of
from tests.support.fixtures_sync import made_up_photo
from tests.support.web import on_sqlite

on_postgis = pytest.mark.parametrize("settings", ["postgis"], indirect=True)


@pytest.fixture
def database_lost(settings, postgis_server):
    @contextmanager
    def lost():
        name = make_url(settings.database_url).database
        with psycopg.connect(postgis_server, autocommit=True) as server:
            server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
            server.execute(
                "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s", [name]
            )
            try:
                yield
            finally:
                server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")

    return lost


def no_space(*_):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@contextmanager
def unable_to_grow(store):
    """SQLite answers as it does on a full disk."""

    def limit(connection, *_):
        connection.execute("PRAGMA max_page_count = 1")

    event.listen(store.engine, "checkout", limit)
    yield
    event.remove(store.engine, "checkout", limit)
    store.close()


@on_postgis
def test_without_its_database_the_site_says_so_and_the_phone_keeps_its_visit(
    syncing_phone, sync_office, database_lost
):
    visit = syncing_phone.record()
    with database_lost():
        assert syncing_phone.sync() == ["waiting"]
        for path in ("/ranking", "/api/v1/points", "/ogc/collections"):
            answer = sync_office.client.get(path)
            assert (answer.status_code, answer.headers["Retry-After"]) == (503, "10")
            assert "cannot be used just now" in answer.text
            assert "geohazard_test" not in answer.text
    assert (syncing_phone.sync(), sync_office.uuids()) == (["sent"], [visit])


@on_postgis
def test_the_worker_and_the_metrics_outlive_a_lost_database(settings, database_lost, monkeypatch, caplog):
    app = create_app(replace(settings, metrics_token="token"))
    store, stop, worked = site_of(app).store, threading.Event(), threading.Event()
    monkeypatch.setattr(
        worker, "chores_of", lambda _: [(0.02, lambda store: (check_store(store), worked.set()))]
    )
    thread = threading.Thread(target=worker.run_worker, args=(store, stop), daemon=True)

    def metrics():
        return app.test_client().get("/metrics", headers={"Authorization": "Bearer token"}).text

    try:
        with database_lost():
            thread.start()
            assert not worked.wait(0.2)
            assert "geohazard_store_up 0.0" in metrics()
        assert worked.wait(20)
        assert 'geohazard_points{grade="high"} 0.0' in metrics()
        assert "a chore failed" not in caplog.text
    finally:
        stop.set()
        thread.join(60)
        store.close()
    assert not thread.is_alive(), "the worker did not stop"


@on_sqlite
def test_there_are_no_metrics_without_a_token(client_as):
    assert client_as("admin").get("/metrics", headers={"Authorization": "Bearer None"}).status_code == 404


@on_sqlite
def test_on_a_full_disk_the_phone_keeps_its_visit_and_its_photo(syncing_phone, sync_office, monkeypatch):
    photo = made_up_photo(1)
    visit = syncing_phone.record(photos=[photo], note="裂缝" * 10_000)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", no_space)
        with unable_to_grow(sync_office.store):
            assert (syncing_phone.sync(), sync_office.uuids()) == (["waiting"], [])
            assert sync_office.client.get("/ranking").status_code == 200
        syncing_phone.sync()
        assert not sync_office.holds(photo)
    assert (syncing_phone.sync(), sync_office.uuids()) == (["sent"], [visit])
    assert sync_office.holds(photo)


@on_sqlite
def test_on_a_full_disk_an_export_and_an_upload_say_so(sync_office, monkeypatch, tmp_path):
    client = sync_office.client
    monkeypatch.setattr(
        geopackage, "_REQUIRED_TABLES", f"PRAGMA max_page_count = 1;{geopackage._REQUIRED_TABLES}"
    )
    monkeypatch.setattr("werkzeug.wrappers.request.default_stream_factory", lambda **_: no_space())
    with (tmp_path / "points.csv").open("w+b") as file:
        answers = client.get("/export/points.gpkg"), client.submit("/import", {"file": (file, "points.csv")})
    assert [(each.status_code, "disk is full" in each.text) for each in answers] == [(503, True)] * 2
