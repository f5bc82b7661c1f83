"""The menu follows the work, and each role starts on what waits for it."""

import re

from playwright.sync_api import expect

from geohazard.features.admin.services import user_pipelines
from geohazard.features.demo.services import fill_demo
from tests.support.web import on_sqlite

BAR = ["Today", "Map", "Ranking", "Register", "Field work", "Monitoring", "Planning", "Reports", "More"]


def labels(links):
    return [re.split(r"\s\d", text)[0] for text in links.all_inner_texts()]


def counts(client):
    bar = client.get("/account/password").text
    return {
        label: int(count)
        for label, count in re.findall(r'>(\w+) <span class="badge[^>]* title=[^>]*>(\d+)', bar)
    }


@on_sqlite
def test_the_bar_is_in_the_order_of_the_work_on_a_desk_and_on_a_phone(admin, page_as):
    fill_demo(admin, points=12)  # for the counts, which take room
    page = page_as("admin", width=1280)
    links = page.locator("#site-menu > ul:first-child .nav-link")
    assert labels(links) == BAR
    assert page.locator(".site-bar").bounding_box()["height"] < 60  # one row
    page.set_viewport_size({"width": 390, "height": 844})
    page.get_by_role("button", name="Main menu").click()
    expect(links.first).to_be_visible()


def needs(client):
    return re.findall(r'<section class="panel" id="([\w-]+)">\s*<h2>', client.get("/today").text)


def test_each_role_starts_on_what_needs_it(app, admin, client_as, account_of):
    planner = client_as("planner")
    assert app.test_client().sign_in(account_of("planner").name, path="/login?next=/").location == "/today"
    assert needs(planner) == ["next-step"]
    assert 'href="/pipelines">Add a pipeline and upload its route' in planner.get("/today").text
    fill_demo(admin, points=60)
    assert {"call-outs", "reviews", "visits", "worst"} <= set(needs(planner))
    assert "next-step" not in needs(planner)
    assert {"call-outs", "visits"} <= set(needs(client_as("inspector")))
    assert "reviews" not in needs(client_as("inspector"))
    assert {"reviews", "visits"}.isdisjoint(needs(client_as("viewer")))


def test_the_counts_are_those_of_the_lists(admin, client_as, account_of):
    planner, inspector = client_as("planner"), client_as("inspector")
    assert counts(planner) == counts(inspector) == {}
    fill_demo(admin, points=60)
    proposed = planner.get("/work?state=proposed").text.count('<span class="tag">Proposed')
    assert counts(planner) == {"Review": 4, "Events": 1, "Monitoring": 3, "Work": proposed}
    assert counts(inspector) == {"Events": 1}

    for role in ("planner", "inspector"):
        user = account_of(role)
        user_pipelines.set_limit(admin, user.id, [], version=user.version)
    assert counts(planner) == counts(inspector) == {}
