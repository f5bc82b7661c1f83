"""Fixed statements, and pooled connections that the server has ended."""

from datetime import UTC, datetime

import psycopg
import pytest
import shapely
from sqlalchemy import func, select

from geohazard.features.register.store import points, tables
from geohazard.features.rules.store import rule_versions
from geohazard.refusal import Refusal, Unavailable
from geohazard.store import engines, site_values
from geohazard.store.transaction import transaction_of
from tests.support.register import scored_row

on_postgis = pytest.mark.parametrize("settings", ["postgis"], indirect=True)
FIRST_VERSIONS = {"catalogue": 1, "standard": 1}


@pytest.mark.parametrize("codes", [["a"], ["b"], ["a", "b", "none"], ["%s 滑坡'"], []])
def test_a_fixed_statement_gives_back_what_was_stored(store, register, codes):
    register.rows(*(scored_row(code, 0.5, 备注="裂缝") for code in ("a", "b", "%s 滑坡'")))
    outline, moment = shapely.to_wkb(shapely.box(109, 38, 109.1, 38.1)), datetime(2026, 5, 1, tzinfo=UTC)
    with store.write() as connection:
        marked = tables.points.update().where(tables.points.c.code == "a")
        connection.execute(marked.values(outline_wkb=outline, retired_at=moment))
        stored = {row.code: tuple(row) for row in connection.execute(select(tables.points))}
        for _ in range(2):  # the second time with a cursor that was kept
            found = points.by_codes(connection, 1, codes, lock=True)
            assert found == {code: stored[code] for code in codes if code in stored}
    assert {outline, moment} <= set(filter(lambda cell: not isinstance(cell, dict), stored["a"]))


def end_connection(connection, postgis_server):
    backend = connection.scalar(select(func.pg_backend_pid()))

    def end():
        with psycopg.connect(postgis_server, autocommit=True) as server:
            server.execute("SELECT pg_terminate_backend(%s, 5000)", [backend])

    return end


@on_postgis
@pytest.mark.parametrize("found_by", ["its last words", "its idle time"])
def test_a_connection_that_ended_in_the_pool_is_replaced(store, postgis_server, monkeypatch, found_by):
    monkeypatch.setattr(engines, "_TRUSTED_IDLE_S", 3600 if found_by == "its last words" else -1)
    if found_by == "its idle time":
        monkeypatch.setattr(engines, "_has_spoken", lambda _: False)
    with store.read() as connection:
        rule_versions.latest(connection)
        end = end_connection(connection, postgis_server)
    end()
    for _ in range(3):
        with store.read() as connection:
            assert rule_versions.latest(connection) == FIRST_VERSIONS


@on_postgis
@pytest.mark.parametrize("opening", ["read_once", "read", "write"])
def test_a_connection_that_ends_in_use_is_an_outage(store, postgis_server, caplog, opening):
    with pytest.raises(Unavailable), getattr(store, opening)() as connection:  # noqa: PT012
        end_connection(connection, postgis_server)()
        rule_versions.latest(connection)
    with store.read() as connection:
        assert rule_versions.latest(connection) == FIRST_VERSIONS
    assert "Traceback" not in caplog.text


def prepared_statements(store):
    for _ in range(2):
        with store.read() as connection:
            rule_versions.latest(connection)
            connection.execute(select(tables.points))
    with store.read() as connection:
        return connection.exec_driver_sql("SELECT statement FROM pg_prepared_statements").scalars().all()


@on_postgis
def test_only_fixed_statements_are_prepared_and_none_behind_a_pooler(store, monkeypatch):
    store.engine.dispose()
    (statement,) = prepared_statements(store)
    assert "FROM rule_versions" in statement
    store.engine.dispose()
    monkeypatch.setattr(psycopg.ConnectionInfo, "backend_pid", -1)  # as PgBouncer makes one up
    assert prepared_statements(store) == []


@on_postgis
def test_a_plan_for_a_small_table_is_not_kept_once_it_is_large(store, monkeypatch):
    def plan():
        with store.read_once() as connection:
            return connection.exec_driver_sql("EXPLAIN EXECUTE finding").scalar()

    with store.write() as connection:
        connection.exec_driver_sql("CREATE TEMP TABLE grows AS SELECT 1 AS id; CREATE INDEX ON grows (id)")
        connection.exec_driver_sql("ANALYZE grows; PREPARE finding AS SELECT * FROM grows WHERE id = 1")
    assert "Seq Scan" in plan()
    with store.write() as connection:
        connection.exec_driver_sql("INSERT INTO grows SELECT generate_series(2, 5000)")
    monkeypatch.setattr(engines, "_PLANS_KEPT_S", -1)
    assert "Index" in plan()


@on_postgis
def test_nothing_is_stored_if_a_statement_that_goes_with_the_commit_fails(store):
    with pytest.raises(Refusal, match="too large"), store.write() as connection:  # noqa: PT012
        site_values.put(connection, "colour", "red")
        transaction_of(connection).with_the_commit.append("SELECT 40000::smallint")
    with store.read() as connection:
        assert site_values.get(connection, "colour") is None
