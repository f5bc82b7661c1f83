"""Other writers during an import on the embedded store."""

import contextvars
from concurrent.futures import ThreadPoolExecutor, wait
from uuid import uuid4

import pytest

from geohazard.core.row_import import RowImport
from geohazard.features.exchange.services.point_import import PointImport, import_points
from geohazard.features.pipelines.services.markers import import_markers
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.store import turns
from tests.support.register import answers, scored_row, submission

pytestmark = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
WORST = submission(answers=answers("worst"))


@pytest.fixture(autouse=True)
def _a_low_point(register):
    register.route()
    register.rows(scored_row("001", 0.01))


def test_a_request_is_told_when_to_retry_and_its_retry_is_stored(client_as, register, planner, monkeypatch):
    monkeypatch.setattr(turns, "LONG_TURN_S", 0.1)
    client, address, answered = client_as("planner"), f"/api/v1/inspections/{uuid4()}", []

    def put():
        body = WORST.model_dump(mode="json", exclude_unset=True)
        return client.put(address, json=body, headers=client.csrf_headers)

    def meanwhile(*_):
        answered.extend(pool.submit(ask).result(20) for ask in (put, lambda: client.get("/ranking")))

    with ThreadPoolExecutor() as pool:
        request = PointImport(register.file(scored_row("002", 0.01)), "Line")
        import_points(planner, request, before_commit=meanwhile)
    assert [each.status_code for each in answered] == [503, 200]
    assert answered[0].headers["Retry-After"] == "10"
    assert "try again shortly" in answered[0].json["error"]
    assert (register["001"].grade, put().status_code, register["001"].grade) == ("low", 201, "high")


def test_a_request_that_has_stored_something_waits_for_its_next_turn(store, monkeypatch):
    monkeypatch.setattr(turns, "LONG_TURN_S", 0)

    def write_twice():
        turns.may_be_put_off.set(True)
        with store.write() as connection:
            assert connection.exec_driver_sql("PRAGMA busy_timeout").scalar() == 120_000
        with store.write():
            waiting = pool.submit(contextvars.copy_context().run, write_once)
            assert not wait([waiting], 0.4).done
        return waiting

    def write_once():
        with store.write():
            return "stored"

    with ThreadPoolExecutor() as pool:
        assert pool.submit(write_twice).result(20).result(20) == "stored"


def test_a_preview_holds_up_no_writer_waits_for_none_and_stores_nothing(store, register, planner):
    rows = [scored_row("001", 0.01, name="滑坡"), scored_row("002", 0.5), scored_row("003", "x")]
    request = PointImport(register.file(*rows), "Line", dry_run=True, skip_bad_rows=True)
    (markers := register.folder / "markers.csv").write_text("name,chainage,lon,lat\nM1,5.5,109,38.05\n")

    def meanwhile(*_):
        pool.submit(submit_inspection, planner, uuid4(), WORST).result(20)

    with ThreadPoolExecutor() as pool:
        with store.write():
            found = pool.submit(import_points, planner, request).result(20).as_json()
            assert pool.submit(import_markers, planner, RowImport(markers, "Line", dry_run=True)).result(20)
        assert import_points(planner, request, before_commit=meanwhile).as_json() == found
    assert (found["added"], found["updated"], found["rejected"]) == (1, 1, 1)
    assert [(each.code, each.name, each.grade) for each in register.ranking()] == [("001", None, "high")]
