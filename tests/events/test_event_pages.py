"""Call-outs in the office and on the phone."""

import re
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.events.model.reach import ChainageRange
from geohazard.features.events.services import event_settings, event_steps, event_views
from geohazard.features.pipelines.services import pipelines
from geohazard.web.site import site_of
from tests.support.phone import phone
from tests.support.register import Register, scored_row
from tests.support.web import on_sqlite

pytestmark = on_sqlite
TRIANGLE = "108.9, 38.0\n109.1, 38.0\n109.0, 38.06"


@pytest.fixture
def office(app, tmp_path):
    caller = Caller.at_command_line(site_of(app).store)
    register = Register(caller, tmp_path)
    register.route()
    seen = {"lon": 109.001, "inspected_on": str(clock.today() - timedelta(days=2))}
    register.rows(
        scored_row("mild", 0.02, lat=38.02, **seen),
        scored_row("worst", 0.5, lat=38.04, name="<b>Cut</b>", **seen),
        scored_row("far", 0.6, lat=38.09, **seen),
    )
    return caller


@pytest.fixture
def storm(office):
    return event_steps.declare_event(
        office, "storm", ChainageRange(pipelines.list_pipelines(office)[0].id, 0, 6)
    )


def listed(office, event_id):
    return {point.code: point for point in event_views.list_points(office, event_id)[0]}


def test_a_storm_is_declared_visited_from_the_phone_and_closed(
    office, page_as, account_of, playwright, chromium_options, live_server, tmp_path
):
    here = {"geolocation": {"longitude": 109.001, "latitude": 38.09, "accuracy": 6}}
    with phone(playwright, chromium_options, tmp_path / "phone", live_server, **here) as mine:
        mine.sign_in(account_of("inspector").name)
        mine.download()

        desk = page_as("planner", 1440)
        desk.goto("/events/new")
        desk.wait_for_selector("#reach_map[data-ready]")
        expect(desk.locator("#reached")).to_have_text("Points reached: 3")

        def click(lon, lat):
            at = desk.evaluate("place => ({...reach_map.latLngToContainerPoint(place)})", [lat, lon])
            desk.locator("#reach_map").click(position=at)

        for shape, places, count in (
            ("A circle", [(109.0, 38.09), (109.0, 38.08)], 1),
            ("An area", [(108.98, 38.01), (109.02, 38.01), (109.0, 38.07)], 2),
            ("A stretch", [(109.0, 38.03), (109.0, 38.01)], 1),
        ):
            desk.get_by_label(shape).check()
            for place in places:
                click(*place)
            expect(desk.locator("#reached:not([aria-busy])")).to_have_text(f"Points reached: {count}")
        desk.fill("#to", "K6+000")
        expect(desk.locator("#reached")).to_have_text("Points reached: 2")
        desk.get_by_role("button", name="Declare and call out").click()
        expect(desk.locator("#called-points .point-name > a:first-child")).to_have_text(["worst", "mild"])
        desk.wait_for_selector("#event_map[data-ready] .event-reach", state="attached")
        desk.goto("/")
        expect(desk.locator("#map-events li")).to_contain_text("0 of 2 visited")
        expect(desk.locator(".event-reach")).to_have_count(1)

        # The stretch was downloaded before the storm.
        page = mine.page
        page.reload()
        expect(page.locator("main h2")).to_contain_text(["Storm", "Nearest"])
        expect(page.locator(".call-out")).to_contain_text("Visit by")
        page.context.set_offline(True)
        left = page.locator(".call-out li strong")
        for waiting in (["worst · <b>Cut</b>", "mild"], ["mild"]):
            expect(left).to_have_text(waiting)
            left.first.tap()
            mine.wait_for("point")
            expect(page.locator(".call-out")).to_contain_text("Visit by")
            mine.tap("No change")
            page.get_by_role("textbox", name="What you saw").fill("<i>Dry</i>")
            mine.tap("Save")
            mine.wait_for("saved")
        expect(page.locator(".call-out")).to_have_count(0)
        page.context.set_offline(False)
        expect(page.locator(".tabs .count")).to_be_hidden()

    desk.click("#map-layers summary")
    desk.locator("#map-events a").click()
    expect(desk.locator("#progress")).to_have_text("2 of 2 visited")
    desk.get_by_role("button", name="Close the event").click()
    desk.get_by_role("link", name="Record to print").click()
    expect(desk.locator("#unchanged .own-text")).to_have_text(["<i>Dry</i>"] * 2)
    assert event_views.open_events(office) == []


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({"corners": "109, 38\nnorth"}, "Line 2 must hold two numbers"),
        ({"corners": "38, 109\n39, 109\n39, 110"}, "longitude and latitude"),
        ({"corners": "1, 1\n2, 1\n2, 2"}, "No point lies there"),
        ({"occurred_at": "2999-01-01T00:00"}, "Lies in the future"),
        ({"occurred_at": "2020-01-01T00:00", "zone": "Moon/Base"}, "does not know this time zone"),
        ({"shape": "circle", "lon": "109", "lat": "38"}, "type a number"),
    ],
)
def test_a_refused_declaration_keeps_what_was_typed(office, client_as, typed, cause):
    form = {"cause": "flood", "name": "June", "shape": "area", "corners": TRIANGLE} | typed
    answer = client_as("planner").submit("/events/new", form)
    assert answer.status_code == 422
    assert cause in answer.text
    assert form["corners"] in answer.text
    assert 'value="June"' in answer.text
    assert event_views.open_events(office) == []


def test_an_old_event_is_listed_apart_at_its_local_time(office, client_as):
    client = client_as("planner")
    when = {"occurred_at": "2020-07-02T03:00", "zone": "Asia/Shanghai"}
    form = {"cause": "flood", "shape": "area", "corners": TRIANGLE} | when
    assert "2020-07-01 19:00 UTC" in client.submit("/events/new", form, follow_redirects=True).text
    assert "Flood of 2020-07-02" in client.get("/events?show=history").text
    assert "Flood of 2020-07-02" not in client.get("/events").text


def test_a_planner_assigns_moves_the_deadline_and_needs_a_reason_to_close_early(
    office, storm, client_as, account_of
):
    client, address, inspector = client_as("planner"), f"/events/{storm}", account_of("inspector")
    points = listed(office, storm)
    client.submit(address, {"form": "assign", "inspector": inspector.id, "points": points["mild"].id})
    pipeline_id = points["mild"].pipeline_id
    (sent,) = client_as("inspector").get(f"/api/v1/field/call-outs?pipeline={pipeline_id}").json["call_outs"]
    assert sent["points"] == [
        {"id": points["worst"].id, "assigned": False},
        {"id": points["mild"].id, "assigned": True},
    ]
    day = clock.today() + timedelta(days=9)
    moved = {"form": "deadline", "version": 1, "deadline": f"{day}T08:00", "reason": "Road cut"}
    assert f"{day} 08:00 UTC" in client.submit(address, moved, follow_redirects=True).text
    close = {"form": "close", "version": 2}
    assert client_as("inspector").submit(address, close).status_code == 403
    assert "Say why it closes" in client.submit(address, close).text
    client.submit(address, close | {"note": "Bridge down"})
    assert "this event is not open" in client.submit(address, close).text
    record = client.get(f"{address}/record").text
    assert all(text in record for text in ("Road cut", "Bridge down", "Not visited (2)"))


def test_the_web_form_names_the_event_unless_the_visit_came_before_it(office, storm, client_as):
    client, address = client_as("planner"), f"/points/{listed(office, storm)['worst'].id}"
    assert "this point is called out" in client.get(address).text
    assert re.search(rf'name="event".*?value="{storm}" selected', client.get(f"{address}/inspect").text, re.S)
    visit = {"event": storm, "visit_only": "1", "inspected_on": str(clock.today() - timedelta(days=1))}
    assert "lies before this event" in client.submit(f"{address}/inspect", visit).text
    client.submit(f"{address}/inspect", visit | {"inspected_on": str(clock.today())})
    assert listed(office, storm)["worst"].state == "visited"
    assert "this point is called out" not in client.get(address).text


def test_a_called_out_point_is_overdue_after_the_deadline_or_its_own_earlier_date(
    office, storm, client_as, tmp_path, monkeypatch
):
    long_unseen = scored_row("unseen", 0.5, lon=109.001, lat=38.03, inspected_on="2020-01-01")
    Register(office, tmp_path).rows(long_unseen)
    called, now = listed(office, storm), clock.now()

    def inspect_by(code, days_later, page=""):
        monkeypatch.setattr(clock, "now", lambda: now + timedelta(days=days_later))
        text = client_as("viewer").get(f"/points/{called[code].id}{page}").text
        return text.partition("Inspect by")[2].partition("Last visit")[0]

    for page in ("", "/card"):
        assert "Overdue" not in (said := inspect_by("worst", 1, page))
        assert str(clock.on_site(now + timedelta(days=3)).date()) in said
    assert "Overdue" in inspect_by("unseen", 1)
    assert "Overdue" in inspect_by("worst", 4)


def test_an_admin_changes_the_settings(office, client_as):
    client = client_as("admin")
    assert "/earthquakes#radii" in client.get("/events/settings").text  # their one editor
    form = {"deadline_hours": 48, "history_days": 30, "antecedent_days": 7, "antecedent_percentile": 95}
    refused = client.submit("/events/settings", form | {"history_days": 0})
    assert "Must be from 1 to 3650" in refused.text
    client.submit("/events/settings", form)
    settings = event_settings.show_settings(office)
    assert (settings.deadline_hours, settings.radius_km(5)) == (48, 25)
