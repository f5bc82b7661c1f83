"""An import of several batches, whose rows PostgreSQL stores while the next are read."""

import threading
import time
from datetime import date, datetime, timedelta, timezone

import numpy as np
import pytest
import shapely
from sqlalchemy import func, select

from geohazard.common import clock
from geohazard.features.events.services.event_views import list_points
from geohazard.features.events.services.events import Circle, EventDraft, record_events
from geohazard.features.register.store import points, tables
from geohazard.files import delimited
from geohazard.refusal import Refusal, Unavailable
from geohazard.store import bulk
from geohazard.store.dialects import be_impatient_while_held, lock
from geohazard.store.tables import site_values
from geohazard.store.write_behind import send, writing_behind
from tests.support.register import scored_row

on_postgis = pytest.mark.parametrize("settings", ["postgis"], indirect=True)
ROWS = [scored_row(f"new {n}", n / 10) for n in range(7)]


@pytest.fixture
def stored(register, store, monkeypatch):
    monkeypatch.setattr(delimited, "BATCH_ROWS", 2)
    register.rows(scored_row("001", 0.01))
    with store.read() as connection:
        return points.by_ids(connection, [register["001"].id])[0]


def count(connection):
    return connection.scalar(select(func.count()).select_from(tables.points))


@on_postgis
@pytest.mark.parametrize("read", [count, lambda connection: len(points.by_ids(connection, range(1000)))])
def test_a_query_sees_the_rows_that_were_still_on_their_way(store, stored, read):
    with store.write() as connection, writing_behind(connection):
        send(connection, lambda: time.sleep(0.1))
        points.add(connection, [stored._replace(id=500, code="late")])
        assert read(connection) == 2


@on_postgis
def test_a_last_write_that_fails_takes_the_earlier_ones_with_it(store, stored):
    def write():
        with store.write() as connection, writing_behind(connection):
            for point_id, code in ((500, "other"), (501, stored.code), (502, "after")):
                points.add(connection, [stored._replace(id=point_id, code=code)])

    with pytest.raises(Unavailable, match="someone else stored the same thing"):
        write()
    with store.read() as connection:
        assert count(connection) == 1


def test_a_bad_row_in_the_last_batch_leaves_nothing_stored_or_running(register, stored):
    with pytest.raises(Refusal):
        register.rows(*ROWS, scored_row("bad", 2))
    assert register.codes() == ["001"]
    assert [thread for thread in threading.enumerate() if thread.name.startswith("backlog")] == []


def test_every_batch_joins_an_open_call_out(register, planner, store, stored):
    today = clock.today()
    quake = EventDraft("earthquake", "q", "earthquake", None, today, today, Circle(109, 38.05, 10))
    with store.write() as connection:
        ((event_id, _),) = record_events(planner, connection, [quake])
    summary = register.rows(*ROWS[:2], scored_row("001", 0.9), *ROWS[2:])
    assert (summary.added, summary.updated) == (7, 1)
    assert {point.code for point in list_points(planner, event_id)[0]} == {"001", *(r["code"] for r in ROWS)}


@pytest.mark.parametrize(("value", "error"), [(float("nan"), ValueError), ("\ud800", Refusal)])
def test_what_json_cannot_hold_is_not_stored(store, value, error):
    with pytest.raises(error), store.write() as connection:
        bulk.insert(connection, site_values, [("key", {"value": value})])


@on_postgis
@pytest.mark.parametrize("statement", [lock, be_impatient_while_held])
def test_a_lock_waits_for_earlier_writes_and_so_hears_of_their_failure(store, stored, statement):
    def write():
        with store.write() as connection, writing_behind(connection):
            send(connection, lambda: time.sleep(0.1))
            points.add(connection, [stored._replace(id=500)])
            statement(connection, "any")
            pytest.fail("it overtook the write")

    with pytest.raises(Unavailable, match="someone else stored the same thing"):
        write()


def test_rows_written_behind_come_back_as_they_were_given(store, stored):
    outline = shapely.to_wkb(shapely.box(109, 38, 109.1, 38.1))
    changes = [
        {"lon": 109, "lat": np.float64(38.1), "chainage_km": 3, "offset_m": 5e-324},
        {
            "name": "滑坡\t\\N\n😀",
            "kind_wording": "",
            "visit_asked_on": date(1900, 1, 1),
            "chainage_km": None,
        },
        {
            "retired_at": datetime(2020, 1, 2, 3, 4, 5, 6, timezone(timedelta(hours=8))),
            "outline_wkb": outline,
        },
        {"attributes": {"NaN": "Infinity", "a\\b": [1e-7, 2**70, None, "\x01"]}, "corrected_from": {}},
    ]
    rows = [stored._replace(id=2**40 + n, code=str(n), **change) for n, change in enumerate(changes)]
    with store.write() as connection, writing_behind(connection):
        points.add(connection, rows)
    with store.read() as connection:
        assert sorted(points.by_ids(connection, [row.id for row in rows])) == rows


@on_postgis
@pytest.mark.parametrize("name", ["a\0b", "\ud800"])
def test_a_text_that_cannot_be_stored_is_refused_by_name(store, stored, name):
    def write():
        with store.write() as connection, writing_behind(connection):
            points.add(connection, [stored._replace(id=500, code="new", name=name)])

    with pytest.raises(Refusal, match="a character that cannot be stored"):
        write()
