import gzip
import json
import re

import pytest
from click.testing import CliRunner

from geohazard.cli.main import main
from tests.support.register import scored_row
from tests.support.web import on_sqlite

pytestmark = on_sqlite


@pytest.fixture
def line(register):
    register.route()
    old = {"inspected_on": "2020-01-01"}
    register.rows(scored_row("near", 0.5, lat=38.01, **old), scored_row("far", 0.5, lat=38.08, **old))
    return register["near"].pipeline_id


def test_a_planner_assigns_a_stretch_and_lists_what_is_due_in_it(line, client_as, account_of):
    client, user = client_as("planner"), account_of("inspector")
    path, form = f"/due/stretches/{line}", {"form": "assign", "inspector": user.id, "from": "K0+500"}
    refused = client.submit(path, form | {"to": "99"})
    assert refused.status_code == 422
    assert 'value="K0+500"' in refused.text
    assert "Gap: nobody" in client.submit(path, form | {"to": "5"}, follow_redirects=True).text
    for address in ("/due", "/export/points.csv"):
        text = client.get(address, query_string={"inspector": user.name}).text
        assert "near" in text
        assert not re.search(r"\bfar\b", text)
    assert client.get("/due?inspector=nobody").status_code == 422
    assert "No stretch is assigned" in client.submit(f"{path}/1/remove", follow_redirects=True).text


def test_the_field_api(line, client_as):
    client = client_as("inspector")
    me = client.get("/api/v1/field/me").json
    sent = client.get(f"/api/v1/field/stretch?pipeline={line}&to=5", headers={"Accept-Encoding": "gzip"})
    (point,) = json.loads(gzip.decompress(sent.data))["points"]
    body = {"pipeline": "Line", "code": point["code"], "inspected_on": "2026-06-01", "answers": {}}
    address = "/api/v1/inspections/8c1f0d5e-6f0a-4c57-9a51-0d8a1f6b2c33"
    headers = {"X-CSRFToken": me["csrf_token"]}
    assert [client.put(address, json=body, headers=headers).status_code for _ in range(2)] == [201, 200]
    assert [each["code"] for each in client.get("/api/v1/field/inspections").json["items"]] == ["near"]
    for query, status in [
        ("pipeline=99", 404),
        (f"pipeline={line}&from=nan", 422),
        (f"pipeline={line}&from=5&to=1", 422),
    ]:
        assert client.get(f"/api/v1/field/stretch?{query}").status_code == status


def test_the_command_lists_a_point_from_its_day_on(line, register, settings):
    def due(day):
        result = CliRunner().invoke(
            main, ["due", "--on", day, "--json"], env={"GEOHAZARD_HOME": str(settings.home)}
        )
        return result.exit_code, json.loads(result.stdout)

    assert due("2020-01-01") == (0, [])
    assert [point["code"] for point in due(str(register["near"].next_due))[1]] == ["far", "near"]
    assert due("soon")[0] == 1
