from uuid import uuid4

import pytest

from tests.support.register import answers, scored_row
from tests.support.web import on_sqlite

BODY = {"pipeline": "Line", "code": "001", "inspected_on": "2026-06-01", "answers": answers("worst")}


@pytest.fixture(autouse=True)
def _points(register):
    register.route()
    register.rows(*(scored_row(f"00{n}", n / 100, owner="=A1") for n in range(1, 6)))


def put(client, uuid, body):
    return client.put(f"/api/v1/inspections/{uuid}", json=body, headers=client.csrf_headers)


def test_points_come_worst_first_a_page_at_a_time(client_as):
    client, address, items = client_as("viewer"), "/api/v1/points?pipeline=Line&kind=&limit=2", []
    while address:
        page = client.get(address).json
        items, address = items + page["items"], page["next"]
    assert [point["code"] for point in items] == ["005", "004", "003", "002", "001"]
    expected = {"pipeline": "Line", "p_r": 0.05, "e": 84, "grade": "relatively_low", "provisional": False}
    assert items[0].items() >= (expected | {"next_due": "2027-05-13", "attributes": {"owner": "=A1"}}).items()
    assert client.get("/api/v1/points?grade=red").json["problems"][0]["column"] == "grade"


def test_an_inspection_is_stored_once_and_reviewed(client_as, register):
    inspector, planner, uuid = client_as("inspector"), client_as("planner"), uuid4()
    assert put(client_as("viewer"), uuid, BODY).status_code == 403
    assert inspector.get(f"/api/v1/inspections/{uuid}").status_code == 404
    sent = [BODY, dict(reversed(BODY.items())), BODY | {"note": "Other"}]
    assert [put(inspector, uuid, body).status_code for body in sent] == [201, 200, 409]
    stored = inspector.get(f"/api/v1/inspections/{uuid}").json
    assert (stored["status"], stored["answers"], stored["missing_photos"]) == ("pending", BODY["answers"], [])
    review = planner.post(
        f"/api/v1/inspections/{uuid}/review", json={"decision": "accept"}, headers=planner.csrf_headers
    )
    assert (review.json["status"], register["001"].grade) == ("accepted", "high")


@on_sqlite
def test_an_invalid_inspection_names_its_field(client_as):
    client = client_as("inspector")
    for change, field in [
        ({"inspected_on": "2026-06-01T23:00:00Z"}, "inspected_on"),
        ({"answers": {"nonsense": "x"}}, "nonsense"),
        ({"answers": {"PH": True}}, "PH"),
        ({"answer": {}}, "answer"),
        ({"pipeline": "Other"}, "pipeline"),
        ({"note": "\x00"}, "note"),
        ({"lat": 91}, "lat"),
    ]:
        refused = put(client, uuid4(), BODY | change)
        assert refused.status_code == 422
        assert field in refused.json["problems"][0]["column"]
    assert [put(client, "not-a-uuid", BODY).status_code, put(client, uuid4(), [1]).status_code] == [422, 422]
