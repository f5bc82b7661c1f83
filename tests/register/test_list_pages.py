import html
import re

import pytest
from flask import render_template_string

from geohazard.features.rules.files.starting_standard import starting_standard
from tests.support.register import scored_row
from tests.support.web import on_sqlite


def codes_in(page):
    return [html.unescape(code) for code in re.findall(r'href="/points/\d+">([^<]*)', page.text)]


def next_address(page):
    found = re.search(r'rel="next" href="([^"]+)"', page.text)
    return found and html.unescape(found[1])


def test_pages_of_the_ranking_keep_the_filter_and_miss_no_point(register, client_as):
    codes = [f"{number:03d}" for number in range(105)]
    register.rows(*(scored_row(code, 0.5) for code in codes), scored_row("low", 0.01))
    client = client_as("viewer")
    first = client.get("/ranking?grade=high")
    register.rows(scored_row("worse", 0.9))  # paging by offset would now repeat a point
    second = client.get(next_address(first))
    third = client.get(next_address(second))
    assert codes_in(first) + codes_in(second) + codes_in(third) == codes
    assert "Points 1–50 of 105" in first.text
    assert "Points 51–100 of 106" in second.text
    assert next_address(third) is None


def test_the_ranking_pages_backwards_too(register, client_as):
    register.rows(*(scored_row(f"{number:03d}", 0.5) for number in range(105)), scored_row("low", 0.01))
    client = client_as("viewer")
    for query in ("grade=high", "bbox=109,38,109.01,38.1"):
        first = client.get(f"/ranking?{query}")
        second = client.get(next_address(first))
        page = client.get(next_address(second))
        for earlier, position in ((second, "Points 51–100"), (first, "Points 1–50")):
            page = client.get(html.unescape(re.search(r'rel="prev" href="([^"]+)"', page.text)[1]))
            assert (codes_in(page), next_address(page)) == (codes_in(earlier), next_address(earlier))
            assert position in page.text
        assert 'rel="prev"' not in page.text


def test_each_count_of_the_matrix_leads_to_its_points(register, client_as):
    register.rows(scored_row("a", 0.5), scored_row("b", 0.45), scored_row("c", 0.15, RC=4))
    register.rows(scored_row("other", 0.5), pipeline="A & B")
    client = client_as("viewer")
    page = client.get("/matrix?pipeline=Line").text
    cells = re.findall(r'data-cell="([^"]+)">\s*<a class="matrix-cell" href="([^"]+)">\s*<[^>]+>(\d+)', page)
    assert {cell: (count, codes_in(client.get(html.unescape(link)))) for cell, link, count in cells} == {
        "high relatively_low": ("2", ["a", "b"]),
        "moderate moderate": ("1", ["c"]),
    }
    assert page.count("data-cell=") == 25
    for text in ("≥&nbsp;0.4", "(≥&nbsp;0.2)", "relative indexes", "keeps E under 860", "River washout"):
        assert text in page


@on_sqlite
def test_the_matrix_of_one_point_marks_one_cell_and_prints_its_limits(app):
    source = """{% from "register/matrix_macros.html" import risk_matrix %}
        {{ risk_matrix(standard, marked=("low", "high"), limits="bracketed") }}"""
    with app.test_request_context():
        drawn = render_template_string(source, standard=starting_standard())
    assert re.findall(r'grade-(\w+) is-filled is-marked" data-cell="([^"]+)', drawn) == [
        ("relatively_low", "low high")
    ]
    assert "&lt;&nbsp;0.01" in drawn
    assert "0.4" not in drawn


@on_sqlite
@pytest.mark.parametrize("path", ["/ranking", "/matrix"])
def test_an_empty_or_refused_list_says_what_to_do(register, client_as, path):
    client = client_as("viewer")
    assert "Start with a pipeline" in client.get(path).text
    register.rows(scored_row("001", 0.5))
    assert "No point matches" in client.get(f"{path}?q=nothing").text
    refused = client.get(f"{path}?q=kept&from=K1%2Bfar")
    assert refused.status_code == 422
    for text in ('value="kept"', 'value="K1+far"', "is not a chainage"):
        assert text in refused.text
    for query in ("grade=dire", "probability=dire", "kind=x", "bbox=1", "due=soon", "q=%00"):
        assert "cannot be used" in client.get(f"{path}?{query}").text
    assert "no pipeline named Gone" in client.get(f"{path}?pipeline=Gone").text


@on_sqlite
def test_e_is_not_rounded_up_into_the_next_band(register, client_as):
    register.rows(scored_row("under", 0.5, PH=9.996, SP=3, DI=3, RC=1))
    assert re.findall(r"E&nbsp;([\d.]+)", client_as("viewer").get("/ranking").text) == ["89.9"]


@on_sqlite
def test_filtering_in_a_browser_where_stored_text_stays_text(register, page_as):
    text = '{{ 7*7 }} ${x} <script>x()</script> %(a)s "q" & \''
    register.route(pipeline=text)
    register.rows(scored_row(text, 0.5, name=text), scored_row("mild", 0.01), pipeline=text)
    register.rows(scored_row("flow", 0.5, kind="debris_flow"), scored_row("mud", 0.5, kind="clay_landslide"))
    page = page_as("planner", 390)
    codes = page.locator(".point-name a")

    def apply():
        with page.expect_navigation():
            page.get_by_role("button", name="Apply").click()

    def fits():
        return page.evaluate("document.documentElement.scrollWidth") == 390

    page.goto("/ranking?kind=rockfall,debris_flow&grade=high")
    apply()
    assert codes.all_inner_texts() == ["flow", text]
    assert page.locator(".point-own-name").last.inner_text() == text
    assert fits()

    page.goto("/matrix")
    page.select_option("[name=pipeline]", text)
    apply()
    assert fits()
    with page.expect_navigation():
        page.locator('[data-cell="low relatively_low"] a').press("Enter")
    apply()
    assert codes.all_inner_texts() == ["mild"]
    with page.expect_navigation():
        page.get_by_label("Remove this filter").click()
    page.fill("[name=q]", "${X}")
    apply()
    assert codes.all_inner_texts() == [text]

    page.goto("/pipelines")
    page.get_by_role("link", name=text).click()
    page.locator("summary", has_text="Add a station").click()
    page.fill("#station-name", text)
    page.fill("[name=chainage]", "K1+500")
    with page.expect_navigation():
        page.get_by_role("button", name="Add a station").click()
    assert page.inner_text("h1") == page.inner_text(".station-table tbody th") == text
    assert page.inner_text(".alert") == f"The station {text} is added."
    assert fits()
