"""No value in an otherwise good request makes the server fail."""

import json
import math
import uuid

import pytest

from geohazard.refusal import Refusal
from geohazard.store import site_values

TEXTS = ["a\x00b", "a\ud800b", "9" * 5000]
NUMBERS = [10**30, 10**400, 2**31, 1e308, -1e308, math.nan]
DAYS = ["0001-01-01", "9999-12-31"]
MOMENTS = ["0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00"]

VISIT = {"pipeline": "Line", "code": "b", "inspected_on": "2026-05-13", "answers": {"PH": 7}, "note": "n"}
VISIT |= {"kind": "rockfall", "lon": 109.0, "lat": 38.0, "accuracy_m": 5, "name": "n", "catalogue_version": 1}
EVENT = {"cause": "other", "name": "n", "note": "n", "pipeline": "Line"}
AREA = {"type": "Polygon", "coordinates": [[[108, 37], [110, 37], [110, 39], [108, 37]]]}
READING = {"date": "2026-05-13", "precipitation": 80, "station": "s", "lon": 109, "lat": 38}
REQUESTS = [
    ("PUT", "inspections/{uuid}", VISIT | {"observed_at": "2026-05-13T09:00:00Z"}),
    ("POST", "events", EVENT | {"first_day": "2026-05-13", "last_day": "2026-05-14", "area": AREA}),
    ("POST", "events", {"cause": "other", "pipeline": "Line", "stretch": {"from_km": 0, "to_km": 5}}),
    (
        "POST",
        "events",
        {
            "cause": "other",
            "occurred_at": "2026-05-13T09:00:00Z",
            "circle": {"lon": 109, "lat": 38, "radius_km": 9},
        },
    ),
    ("POST", "rain", {"pipeline": "Line", "unit": "mm", "daily_mm": 50, "readings": [READING]}),
    ("PATCH", "event-settings", {"kinds_not_rain_driven": ["rockfall"], "radius_km_by_magnitude": [[4, 10]]}),
]


def spoilt(value):
    """Copies with one value made extreme, or one key added."""
    if isinstance(value, dict):
        yield from (value | {text: 1} for text in TEXTS[:2])
        yield from (value | {key: bad} for key in value for bad in spoilt(value[key]))
    elif isinstance(value, list):
        yield from ([bad, *value[1:]] for bad in spoilt(value[0]))
    elif isinstance(value, str):
        yield from (MOMENTS if "T" in value else DAYS) if value.startswith("2026") else TEXTS
    else:
        yield from NUMBERS


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_no_extreme_value_in_a_body_fails_the_server(app, small_line, client_as):
    app.testing = False
    client = client_as("admin")
    headers, failed = client.csrf_headers, []

    def status(method, path, body):
        path = f"/api/v1/{path.format(uuid=uuid.uuid4())}"
        options = {"data": json.dumps(body), "content_type": "application/json", "headers": headers}
        return client.open(path, method=method, **options).status_code

    for method, path, body in REQUESTS:
        assert status(method, path, body) in (200, 201), path
        failed += [(path, ascii(bad)[:300]) for bad in spoilt(body) if status(method, path, bad) >= 500]
    assert failed == []
    for page in ("/events", "/rain", "/api/v1/events", "/api/v1/event-settings"):
        assert client.get(page).status_code == 200


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_corner_past_a_floats_range_is_refused(small_line, client_as):
    client = client_as("planner")
    area = {"type": "Polygon", "coordinates": [[[108, 37], [10**400, 37], [110, 39], [108, 37]]]}
    answer = client.post("/api/v1/events", json={"cause": "other", "area": area}, headers=client.csrf_headers)
    assert (answer.status_code, answer.json["problems"][0]["column"]) == (422, "area")


def test_rain_before_1900_is_refused(small_line, client_as):
    client = client_as("planner")

    def send(day, **threshold):
        body = {"pipeline": "Line", "unit": "mm", "readings": [READING | {"date": day}], **threshold}
        return client.post("/api/v1/rain", json=body, headers=client.csrf_headers)

    for day in ("0001-01-01", "1899-12-31"):
        for answer in (send(day), send(day, lhasa=True)):
            assert answer.status_code == 422
            assert answer.json["problems"] == [{"row": 1, "column": "date", "message": "lies before 1900"}]
    assert send("1900-01-01", daily_mm=50).json["added"] == 1


def test_a_number_past_the_stores_range_in_a_query_is_refused(small_line, client_as):
    answer = client_as("planner").get(f"/studies/repair/new?order={10**30}")
    assert (answer.status_code, "A number is too large" in answer.text) == (422, True)


def test_the_store_refuses_half_a_character(store):
    with pytest.raises(Refusal, match="cannot be stored"), store.read() as connection:
        site_values.get(connection, "a\ud800")
