from urllib.parse import parse_qs, urlsplit
from uuid import uuid4

import pytest
from playwright.sync_api import expect

from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.web import base_maps, site
from tests.support.register import answers, scored_row, submission
from tests.support.web import on_sqlite

pytestmark = on_sqlite

ACROSS_180 = [[179.8, -17], [-179.8, -17]]  # 42.6 km, due east
MARKUP = "<b>{{ 7*7 }}</b> ${x} &amp;"


def test_an_empty_store_says_what_to_do(client_as, register):
    assert "There is nothing to map yet" in client_as("planner").get("/").text
    assert "Ask a planner" in client_as("viewer").get("/").text
    register.route()
    assert "Import a register" in client_as("planner").get("/").text


def test_the_first_view_is_fitted_to_the_map_as_it_is_shown(page_as, register):
    register.route([[109, 34], [109.1, 39]])  # due north, so that the map's height decides
    page = page_as("viewer")
    page.goto("/")
    page.wait_for_selector("#map[data-ready]")
    first = page.evaluate("map.getBounds().toBBoxString()")
    page.click("#map-whole")
    page.wait_for_selector("#map[data-ready]")
    assert page.evaluate("map.getBounds().toBBoxString()") == first


def test_the_page_names_no_other_host_than_its_base_maps(app, client_as, register):
    register.route()
    client = client_as("viewer")
    assert "https://" not in client.get("/").text
    site.install(app, site.site_of(app)._replace(base_maps=base_maps.chosen("opentopomap,osm")))
    page = client.get("/").text
    assert "a.tile.opentopomap.org/{z}" in page
    assert "tile.openstreetmap.org/{z}" in page
    assert "L.control.layers" in page


def test_a_route_across_180_is_drawn_without_a_jump(client_as, register):
    register.route(ACROSS_180)
    line = client_as("viewer").get("/map/pipelines/1").json
    assert line["path"][0] == [179.8, -17, 0]
    assert line["path"][-1] == pytest.approx([180.2, -17, 42.594], abs=1e-3)
    assert [km for _, _, km in line["posts"]] == list(range(43))


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/map/view?zoom=nan", 422),
        ("/map/view?zoom=3&bbox=1,2,3", 422),
        ("/map/view?zoom=3&grade=dire", 422),
        ("/map/pipelines/7/strip", 404),
        ("/map/pipelines/7/strip?start_km=0&end_km=nan", 422),
        ("/map/pipelines/7/bands", 404),
        ("/map/points/7", 404),
    ],
)
def test_a_bad_query_is_refused(client_as, path, status):
    assert client_as("viewer").get(path, headers={"Accept": "application/json"}).status_code == status


def query_of(address):
    return {key: values[0] for key, values in parse_qs(urlsplit(address).query).items()}


def test_a_planner_finds_her_way_around_the_map(page_as, register, planner, inspector):
    register.route(ACROSS_180, pipeline=MARKUP)
    stacked = [scored_row(f"s{number}", 0.01, lon=179.85, lat=-17) for number in range(6)]
    crowd = [scored_row(f"c{n}", 0.15, kind="debris_flow", lon=-179.9 + n / 1e5, lat=-17) for n in range(90)]
    worst = scored_row("worst", 0.5, name=MARKUP, lon=-179.9, lat=-17, V="")
    register.rows(*stacked, *crowd, worst, pipeline=MARKUP)
    pipelines.add_station(planner, 1, MARKUP, Position(chainage_km=20))
    submit_inspection(inspector, uuid4(), submission("s0", pipeline=MARKUP, answers=answers("worst")))

    page = page_as("planner")
    page.goto("/")
    page.wait_for_selector("#map[data-ready]")
    total, marks = page.locator("#map-total"), page.locator("[data-code]")
    expect(total).to_have_text("Points: 97")
    expect(page.locator(".map-station")).to_have_text(MARKUP)
    expect(page.locator(".map-post", has_text="K40")).to_have_count(1)
    expect(page.locator(".map-mark[data-grade=high]")).to_have_attribute("data-code", "worst")
    expect(page.locator(".map-cluster[data-worst=moderate]")).to_have_attribute("data-points", "90")
    expect(page.locator(".is-pending")).to_have_attribute("data-code", "s0")

    # Few points show singly, and those that share a place can each be clicked.
    page.select_option("#kind", "rockfall")
    expect(marks).to_have_count(7)
    for code in ("s0", "s3", "s5", "worst"):
        page.click(f"[data-code={code}]")
        expect(page.locator("#map-point footer a")).to_have_attribute("href", f"/points/{register[code].id}")
        expect(page.locator("#strip .strip-cursor")).to_have_count(1)
        heading = page.inner_text("#point-heading")
        page.keyboard.press("Escape")
        expect(page.locator("#map-point")).to_be_hidden()
    assert heading == f"worst · {MARKUP}"
    expect(page.locator(".map-mark.is-provisional")).to_have_attribute("data-grade", "high")

    # The strip moves the map, and the address keeps the view and the filters.
    strip = page.locator("#strip")
    box = strip.bounding_box()
    page.mouse.move(box["x"] + 0.7 * box["width"], box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.85 * box["width"], box["y"] + 50)
    page.mouse.up()
    expect(total).to_have_text("Points: 1")
    assert 28 < float(strip.get_attribute("aria-valuenow")) < 36
    address = page.url
    page.goto(address)
    expect(marks).to_have_attribute("data-code", "worst")
    assert query_of(page.url)["kind"] == "rockfall"
    assert float(query_of(page.url)["view"].split(",")[1]) == pytest.approx(-179.9, abs=0.03)
    strip.locator("svg").wait_for()  # it arrives after the points
    strip.press("Home")
    expect(page.locator("#map-nothing")).to_be_visible()

    page.click("#map-whole")
    expect(marks).to_have_count(7)
    page.check("[name=grade][value=high]")
    expect(marks).to_have_count(1)
    expect(page.locator("[data-count=low]")).to_have_text("6")

    page.click("#map-worst button")
    expect(page.locator("#map-point footer a")).to_be_focused()
    page.keyboard.press("Escape")
    mark = page.locator("#map[data-ready] [data-code=worst]").bounding_box()
    page.mouse.click(mark["x"] + mark["width"] / 2, mark["y"] + mark["height"] / 2 + 100)
    offered = query_of(page.get_by_role("link", name="Add a point here").get_attribute("href"))
    assert offered["pipeline"] == MARKUP
    assert (float(offered["lon"]), float(offered["lat"])) == pytest.approx((-179.9, -17.008), abs=0.001)

    page.set_viewport_size({"width": 390, "height": 844})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 390")


def test_the_map_says_that_it_is_loading_until_its_points_come(page_as, register):
    register.rows(scored_row("A", 0.45))
    page, held = page_as("viewer"), []
    page.route(
        "**/map/**",
        lambda route: held.append(route) if route.request.resource_type == "fetch" else route.continue_(),
    )
    page.goto("/")
    expect(page.locator("#map-loading")).to_be_visible()
    page.unroute("**/map/**")
    page.wait_for_selector("#map[data-ready]")
    expect(page.locator("#map-loading")).to_be_hidden()
