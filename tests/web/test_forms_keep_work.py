"""No form loses what was typed, and none is saved twice."""

import re
from concurrent.futures import ThreadPoolExecutor
from html import unescape
from uuid import uuid4

import pytest
from playwright.sync_api import expect

from geohazard.features.register.services.inspections.inspections import submit_inspection
from tests.support.register import scored_row, submission
from tests.support.web import PASSWORD, on_sqlite

STORM = {
    "form_key": "k1",
    "cause": "storm",
    "shape": "circle",
    "lon": "109",
    "lat": "38.05",
    "radius_km": "5",
}
OURS = {"Origin": "http://localhost"}


@pytest.fixture(autouse=True)
def _points(register):
    register.route()
    register.rows(scored_row("001", 0.01), scored_row("002", 0.01))


def hidden_fields(page):
    form = page.text[page.text.index("<main") :]
    return {
        name: unescape(value) for name, value in re.findall('"hidden" name="(.*?)" value="([^"]*)"', form)
    }


def test_copies_of_a_form_lead_to_one_event(client_as):
    clients = [client_as("planner") for _ in range(3)]
    assert clients[0].submit("/events/new", STORM | {"radius_km": ""}).status_code == 422
    with ThreadPoolExecutor() as pool:
        places = set(pool.map(lambda client: client.submit("/events/new", STORM).location, clients))
    assert places == {"/events/1"}
    assert clients[0].submit("/events/new", STORM | {"form_key": "k2"}).location == "/events/2"


@on_sqlite
def test_reloading_makes_no_second_token(client_as):
    client, form = client_as("viewer"), {"form_key": "k", "label": "GIS"}
    assert "ghz_" in client.submit("/account/tokens", form).text
    again = client.submit("/account/tokens", form, follow_redirects=True).text
    assert ("ghz_" in again, again.count("/revoke")) == (False, 1)


@on_sqlite
def test_a_form_outlasts_its_sign_in_without_scripts(client_as, account_of):
    client, form = client_as(None), STORM | {"note": 'Two\r\n"lines" <b>'}
    assert client.post("/events/new", data=form, headers={"Origin": "http://other.test"}).status_code == 302
    page = client.post("/events/new", data=form, headers=OURS)
    for password in ("mistyped", PASSWORD):
        who = {"username": account_of("planner").name, "password": password}
        page = client.post("/login", data=hidden_fields(page) | who)
    assert hidden_fields(page).items() >= form.items()
    stale = client.post("/events/new", data=form | {"csrf_token": "old"}, headers=OURS)
    assert (stale.status_code, "Save it now" in stale.text) == (403, True)
    assert client.post("/events/new", data=hidden_fields(page)).location == "/events/1"


@on_sqlite
def test_typing_survives_a_neighbours_save_a_lost_link_and_an_ended_sign_in(page_as, inspector, account_of):
    for code in ("001", "002"):
        submit_inspection(inspector, uuid4(), submission(code))
    page = page_as("planner", 390)
    page.goto("/review")
    page.locator("[name=note]").nth(1).fill("Measure the crack")
    page.get_by_role("button", name="Accept", exact=True).first.click()
    expect(page.locator("[name=note]")).to_have_count(1)
    expect(page.locator("[name=note]")).to_have_value("Measure the crack")

    page.goto("/events/new")
    page.fill("[name=note]", "A long account")
    page.route("**/events/new", lambda route: route.fulfill(body="Bad gateway"), times=1)
    page.get_by_role("button", name="Declare and call out").click()
    expect(page.locator("body")).to_have_text("Bad gateway")
    page.goto("/events/new")
    expect(page.locator("[name=note]")).to_have_value("A long account")

    page.context.clear_cookies()
    page.get_by_role("button", name="Declare and call out").click()
    page.fill("[name=username]", account_of("planner").name)
    page.fill("[name=password]", PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.get_by_role("button", name="Save it now").click()
    expect(page.locator(".call-out-facts")).to_contain_text("A long account")
    page.goto("/events/new")
    expect(page.locator("#clear-reach")).to_be_enabled()
    expect(page.locator("[name=note]")).to_have_value("")


@on_sqlite
def test_chosen_files_stay_when_the_sign_in_has_ended(page_as):
    page = page_as("planner", statuses=[401])
    page.goto("/earthquakes")
    page.set_input_files("[name=file]", {"name": "feed.json", "mimeType": "text/plain", "buffer": b"{}"})
    page.context.clear_cookies()
    page.get_by_role("button", name="Import").click()
    expect(page.locator(".form-notice")).to_contain_text("your sign-in has ended")
    assert page.input_value("[name=file]").endswith("feed.json")
