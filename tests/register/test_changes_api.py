from uuid import uuid4

from sqlalchemy import text

from geohazard.features.register.services.inspections import inspections
from geohazard.features.register.services.points import retiring
from geohazard.features.register.store import points
from tests.support.register import scored_row, submission


def read(client, path, since="2000-01-01", **more):
    page = client.get(f"/api/v1/{path}", query_string={"updated_since": since, "limit": 2, **more}).json
    items = page["items"]
    while page["next"]:
        page = client.get(page["next"]).json
        items += page["items"]
    return items, page["next_since"]


def test_changes_include_retirements_and_a_write_that_commits_late(register, client_as, store):
    register.rows(*(scored_row(code, 0.1) for code in "ABCDE"))
    client, ids = client_as("viewer"), {each.code: each.id for each in register.ranking()}
    everything, since = read(client, "points")
    assert [each["code"] for each in everything] == list("ABCDE")
    assert read(client, "points", since) == ([], since)
    retiring.retire_point(register.caller, ids["B"], 1, "Gone")
    with store.write() as slow:
        points.save(slow, [points.by_ids(slow, [ids["D"]], lock=True)[0]._replace(name="Late")])
        during, since = read(client, "points", since)
    assert [(each["code"], each["retired"]) for each in during] == [("B", True)]
    assert [each["name"] for each in read(client, "points", since)[0]] == ["Late"]


def test_every_inspection_is_listed_and_a_review_is_a_change(register, client_as, inspector, planner):
    register.rows(scored_row("001", 0.1))
    client, uuid = client_as("viewer"), uuid4()
    inspections.submit_inspection(inspector, uuid, submission())
    listed, since = read(client, "inspections")
    assert [(each["uuid"], each["status"]) for each in listed] == [(None, "accepted"), (str(uuid), "pending")]
    inspections.review_inspection(planner, uuid, "accept", None)
    assert [each["status"] for each in read(client, "inspections", since)[0]] == ["accepted"]


def test_points_are_added_once_and_edited_by_version(register, client_as):
    register.route()
    client = client_as("planner")

    def send(method, path, **body):
        return client.open(f"/api/v1/points{path}", method=method, json=body, headers=client.csrf_headers)

    new = {"pipeline": "Line", "code": "N", "kind": "rockfall", "lon": 109.001, "lat": 38.05}
    assert [send("POST", "", **new | more).status_code for more in ({}, {}, {"lat": 38.06})] == [
        201,
        200,
        409,
    ]
    edits = [send("PATCH", "/1", version=1, name=name).status_code for name in ("Cliff", "Cliff", "Other")]
    assert (edits, register["N"].name, register["N"].kind) == ([200, 200, 409], "Cliff", "rockfall")
    (warning,) = client.get("/api/v1/points?grde=high&provisional=0").json["warnings"]
    assert "grde" in warning
    assert client.get("/api/v1/points?updated_since=soon").status_code == 422


def test_a_bulk_change_of_grade_is_one_notice_in_no_inbox(register, store, client_as):
    client_as("planner")
    register.rows(scored_row("A", 0.01), scored_row("B", 0.01))
    register.rows(*(scored_row(code, 0.2, inspected_on="2026-06-01") for code in "AB"))
    with store.read() as connection:
        assert connection.scalars(text("SELECT topic FROM notices")).all() == ["grade_change"]
    assert "have changed" not in client_as("planner").get("/notices").text
