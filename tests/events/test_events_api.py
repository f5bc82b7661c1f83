from tests.support.register import scored_row
from tests.support.web import on_sqlite

pytestmark = on_sqlite


def test_declaring_listing_and_showing(client_as, register):
    register.rows(scored_row("low", 0.01), scored_row("high", 0.5), scored_row("off", 0.5, lat=40))
    planner, viewer = client_as("planner"), client_as("viewer")
    headers = planner.csrf_headers
    area = {"type": "Polygon", "coordinates": [[[108, 37], [110, 37], [109, 39], [108, 37]]]}
    for wrong in ({}, {"area": {"type": "Polygon"}}, {"stretch": {}}):
        assert planner.post("/api/v1/events", json={"cause": "storm"} | wrong, headers=headers).json[
            "problems"
        ]
    made = planner.post("/api/v1/events", json={"cause": "storm", "area": area}, headers=headers)
    assert (made.status_code, [point["code"] for point in made.json["points"]]) == (201, ["high", "low"])
    assert viewer.get(f"/api/v1/events/{made.json['id']}").json == made.json
    (listed,) = viewer.get("/api/v1/events?pipeline=Line&state=open").json["events"]
    assert listed["progress"]["waiting"] == 2
    assert viewer.get("/api/v1/events/99").status_code == 404


def test_a_change_of_settings_keeps_the_others(client_as):
    admin = client_as("admin")
    for change in ({"deadline_hours": 24}, {"history_days": 7}):
        admin.patch("/api/v1/event-settings", json=change, headers=admin.csrf_headers)
    settings = admin.get("/api/v1/event-settings").json
    assert (settings["deadline_hours"], settings["history_days"]) == (24, 7)
