"""On a slow link people use a page before its scripts arrive. Nothing that they did may be missed."""

import io
import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from geohazard.features.exchange.services import imports
from geohazard.features.pipelines.services import pipelines
from tests.support.web import on_sqlite

pytestmark = on_sqlite

SCRIPTS = re.compile(r"/static/js/.*\.js")  # Bootstrap's too


@pytest.fixture
def page(small_line, page_as):
    return page_as("planner", timezone_id="Asia/Shanghai")


@contextmanager
def before_the_scripts(page, address):
    held, is_holding = [], True
    page.route(SCRIPTS, lambda route: held.append(route) if is_holding else route.continue_())
    page.goto(address, wait_until="commit")
    page.wait_for_function("() => document.readyState === 'interactive'")
    yield
    assert held
    is_holding = False
    for route in held:
        route.continue_()
    page.wait_for_load_state()
    page.unroute(SCRIPTS)


def warns_on_leaving(page):
    return page.evaluate("!window.dispatchEvent(new Event('beforeunload', { cancelable: true }))")


def test_a_list_in_focus_is_filled_and_a_clicked_menu_opens(small_line, page):
    upload = imports.upload(small_line.caller, io.BytesIO(b"code,lon,lat\nA,109,38\n"), "a.csv", "Line")
    first = page.locator("#columns select").first
    with before_the_scripts(page, f"/import/{upload.id}"):
        first.focus()
        expect(first.locator("optgroup")).to_have_count(0)
    expect(first.locator("option[value=diameter_to_wall]")).to_have_count(1)

    with before_the_scripts(page, "/account/password"):
        page.click("#account-menu")
    expect(page.locator("#account-menu")).to_have_attribute("aria-expanded", "true")


def test_early_answers_and_files_count(small_line, page, tmp_path):
    address = small_line.path("new", "/inspect")
    page.goto(address)
    assert not warns_on_leaving(page)

    large = tmp_path / "large.jpg"
    with before_the_scripts(page, address):
        page.check('[name="answer.terrace_reach"][value="over"]')
        page.check('[name="answer.cover_left"][data-out-of-reach]')
        with large.open("wb") as file:
            file.truncate(int(page.get_attribute("#files", "data-most-mb")) * 2**20 + 1)
        page.set_input_files("#files", large)
    expect(page.get_by_role("button", name="Save without answers")).to_be_hidden()
    expect(page.locator('[name="answer.cover_left"][data-out-of-reach]')).to_be_checked()
    assert "large.jpg is larger" in page.locator("#files").evaluate("input => input.validationMessage")
    assert warns_on_leaving(page)


def test_the_map_goes_to_a_pipeline_that_was_chosen_early(small_line, page):
    pipelines.add_pipeline(small_line.caller, pipelines.PipelineDetails("Other"))
    with before_the_scripts(page, "/?view=10,10,12"):
        page.select_option("#pipeline", "Line")
    expect(page.locator("#map-total")).to_have_text("Points: 3")


def test_a_time_keeps_the_zone_that_it_was_typed_in(page):
    page.goto("/events/new")
    expect(page.locator("[name=zone]")).to_have_value("Asia/Shanghai")
    with before_the_scripts(page, "/events/new"):
        page.fill("[name=occurred_at]", "2020-07-02T03:00")
        expect(page.locator("#clear-reach")).to_be_disabled()
    expect(page.locator("#clear-reach")).to_be_enabled()
    expect(page.locator("[name=zone] option")).to_have_count(2)
    expect(page.locator("[name=zone]")).to_have_value("UTC")


def test_the_maps_points_come_before_its_other_parts_which_catch_up(small_line, page):
    held = []
    page.route("**/later_parts.js", lambda route: held.append(route))
    page.goto("/", wait_until="commit")
    expect(page.locator("#map[data-drawn]:not([data-ready]) .map-mark").first).to_be_visible()
    page.check("[name=grade][value=high]")
    expect(page).to_have_url(re.compile("grade=high"))
    expect(page.locator(".map-mark")).to_have_count(1)
    page.click(".map-mark")
    expect(page.locator("#strip svg, path.map-risk")).to_have_count(0)
    for route in held:
        route.continue_()
    expect(page.locator("#map[data-ready]")).to_be_visible()
    expect(page.locator("#map-ranking")).to_have_attribute("href", re.compile("grade=high"))
    expect(page.locator("#map-point")).to_be_visible()
    expect(page.locator("#strip-pipeline")).to_have_text("Line")
    expect(page.locator("#download a").first).to_have_attribute("href", re.compile("grade=high"))


def test_the_maps_menu_does_not_wait_for_slow_points(page):
    held = []
    page.route("**/map/view?*", lambda route: held.append(route))
    page.goto("/", wait_until="commit")
    page.click("#account-menu")
    expect(page.get_by_role("button", name="Sign out")).to_be_visible()
    expect(page.locator("#map[data-drawn]")).to_have_count(0)
