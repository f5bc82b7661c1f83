"""Each role finds its own work first, with counts of what waits."""

import re

from playwright.sync_api import expect

from geohazard.features.admin.services import user_pipelines
from geohazard.features.demo.services import fill_demo
from tests.support.web import on_sqlite

FIRST = {
    "viewer": ["Map", "Ranking", "Overview", "Matrix"],
    "inspector": ["Field app", "Due", "Events", "Map"],
    "planner": ["Review", "Work", "Plans", "Map"],
    "admin": ["Users", "System status", "Review", "Map"],
}


def labels(links):
    return [re.split(r"\s\d", text)[0] for text in links.all_inner_texts()[:4]]


def counts(client):
    bar = client.get("/account/password").text
    return {
        label: int(count)
        for label, count in re.findall(r'>(\w+) <span class="badge[^>]* title=[^>]*>(\d+)', bar)
    }


@on_sqlite
def test_own_work_comes_first_on_a_desk_and_on_a_phone(admin, page_as):
    fill_demo(admin, points=12)  # for the counts, which take room
    for role, first in FIRST.items():
        page = page_as(role, width=1280)
        links = page.locator("#site-menu a:visible")
        assert labels(links) == first
        assert page.locator(".site-bar").bounding_box()["height"] < 60  # one row
        page.set_viewport_size({"width": 390, "height": 844})
        page.get_by_role("button", name="Main menu").click()
        expect(links.first).to_be_visible()
        assert labels(links) == first


def test_the_counts_are_those_of_the_lists(admin, client_as, account_of):
    planner, inspector = client_as("planner"), client_as("inspector")
    assert counts(planner) == counts(inspector) == {}
    fill_demo(admin, points=60)
    proposed = planner.get("/work?state=proposed").text.count('<span class="tag">Proposed')
    assert counts(planner) == {"Review": 4, "Work": proposed}
    assert counts(inspector) == {"Events": 1}

    for role in ("planner", "inspector"):
        user = account_of(role)
        user_pipelines.set_limit(admin, user.id, [], version=user.version)
    assert counts(planner) == counts(inspector) == {}
