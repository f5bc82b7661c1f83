"""From a route and a register to a ranked, graded map, as a planner does it."""

import json

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from geohazard.cli.main import main
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from tests.support.web import on_sqlite

HIGH_RED = "rgb(165, 0, 38)"
WAIT = {"timeout": 20_000}


def run(*arguments):
    result = CliRunner().invoke(main, [*map(str, arguments), "--json"])
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def open_map(page):
    page.goto("/")
    page.wait_for_selector("#map[data-ready]")


def points_drawn(page, grade):
    clusters = page.locator(f'.map-cluster[data-worst="{grade}"]').all()
    singles = page.locator(f'.map-mark[data-grade="{grade}"]').count()
    return singles + sum(int(cluster.get_attribute("data-points")) for cluster in clusters)


def do_the_main_job(page_as, route, register, near_route):
    run("import", "route", route, "--pipeline", "Main line")
    assert (
        run("import", "points", register, "--pipeline", "Main line", "--within", 5000)["added"] == near_route
    )
    page = page_as("planner")

    open_map(page)
    assert points_drawn(page, "unassessed") == near_route
    expect(page.locator('[data-count="unassessed"]')).to_have_text(str(near_route))

    # The last in the ranking, so that only its grade can bring it to the top.
    code = run("rank")[-1]["code"]
    mark = page.locator(f'.map-mark[data-code="{code}"]')
    mark.click()
    page.locator("#map-point footer a").click()
    expect(page.locator("#grade h2")).to_have_text("Unassessed", **WAIT)

    page.get_by_role("link", name="Inspect", exact=True).click()
    page.get_by_role("link", name="Farmland washout").click()
    kind = starting_catalogue().kind("farmland_washout")
    answers = {index.id: index.worst_state.id for index in kind.indexes} | {"terrace_works": "partial"}
    answers |= {"PH": "crude_oil", "SP": "medium", "DI": "limited", "RC": "village"}
    for number, (key, state) in enumerate(answers.items()):
        page.check(f'[name="answer.{key}"][value="{state}"]')
        if number == 0:
            expect(page.locator("#live-score")).to_contain_text("Provisional", **WAIT)
    # P_R = 1 × (1 − 0.5) × 1 × 1 × (1 − 0), and E = 6 × 3 × 2.5 × 2.
    expect(page.locator(".live-headline")).to_have_text("High PR 0.5000 E 90", **WAIT)
    page.get_by_role("button", name="Save the inspection").click()

    expect(page.locator("#grade h2")).to_have_text("High", **WAIT)
    expect(page.locator("#p-r")).to_have_text("0.5000")
    expect(page.locator("#matrix [aria-current]")).to_have_attribute("data-cell", "high moderate")
    page.wait_for_selector('#point_map[data-ready] .map-mark[data-grade="high"]')

    page.goto("/ranking")
    first = page.locator("main tbody tr").first
    expect(first).to_contain_text(code)
    expect(first.locator(".grade-badge")).to_have_text("High")

    open_map(page)
    assert (points_drawn(page, "high"), points_drawn(page, "unassessed")) == (1, near_route - 1)
    expect(mark.locator(".grade-mark")).to_have_css("fill", HIGH_RED)


@pytest.mark.parametrize("settings", ["postgis"], indirect=True)
def test_on_the_trans_mountain_route_and_nasas_landslides(shared_data, page_as):
    route, register = (
        shared_data / "routes/trans-mountain.geojson",
        shared_data / "points/nasa-landslides.csv",
    )
    do_the_main_job(page_as, route, register, near_route=19)


@on_sqlite
def test_on_a_made_up_route_and_register(tmp_path, page_as):
    route, register = tmp_path / "route.geojson", tmp_path / "register.csv"
    route.write_text('{"type": "LineString", "coordinates": [[-121, 50], [-120.5, 50.4], [-120, 50.5]]}')
    register.write_text(
        "source,landslide_category,LON,LAT\n"
        "patrol,landslide,-120.99,50.01\n"
        "patrol,landslide,-120.5,50.41\n"
        "news,landslide,-120.02,50.49\n"
        "news,landslide,-120.5,51\n"
    )
    do_the_main_job(page_as, route, register, near_route=3)
