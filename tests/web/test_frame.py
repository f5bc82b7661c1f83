"""What every page shares, and the API's description."""

import re
from dataclasses import replace

import psycopg
import pytest
from playwright.sync_api import expect
from sqlalchemy import make_url

from geohazard.app.web_app import create_app
from geohazard.core.caller import Caller
from geohazard.features.accounts.services.sign_in import issue_setup_secret
from geohazard.features.demo.services import fill_demo
from geohazard.refusal import Refusal
from geohazard.web import base_maps, formats
from geohazard.web.site import site_of
from geohazard.web.templating import address_in
from tests.support import messages
from tests.support.web import PASSWORD, on_sqlite

NOTICE = "Synthetic data for demonstration"


def language_of(response):
    return re.search(r'<html lang="(\w+)', response.text)[1]


@on_sqlite
def test_the_language_follows_the_browser_until_one_is_chosen(client_as):
    client, chinese = client_as(None), {"Accept-Language": "fr, zh-CN;q=0.9, en;q=0.5"}
    assert language_of(client.get("/login")) == "en"
    assert language_of(client.get("/login", headers=chinese)) == "zh"
    assert language_of(client.get("/login?lang=en", headers=chinese)) == "en"
    assert language_of(client.get("/login", headers=chinese)) == "en"
    client.get("/account/tokens?lang=zh")
    assert language_of(client.get("/login?lang=xx")) == "zh"
    assert "用户名或密码" in client.sign_in("nobody").text


@pytest.mark.parametrize(
    ("came_from", "opens"),
    [
        ("http://localhost/work/1?tab=a&lang=en", "http://localhost/work/1?tab=a&lang=zh"),
        ("http://localhost/work/1/edit", "http://localhost/?lang=zh"),
        ("http://localhost.example/work/1", "http://localhost/?lang=zh"),
        ("", "http://localhost/?lang=zh"),
    ],
)
@on_sqlite
def test_a_refused_form_changes_language_on_a_page_that_can_be_opened(app, came_from, opens):
    with app.test_request_context("/work/1/edit", method="POST", headers={"Referer": came_from}):
        assert address_in("zh") == opens


@on_sqlite
def test_a_late_script_leaves_the_cursor_where_someone_put_it(page_as):
    page = page_as("viewer")
    page.goto("/ranking")
    page.evaluate("""document.querySelector("main").innerHTML =
        '<form><input id="wrong" class="is-invalid"><input id="mine"></form>'""")
    page.evaluate("import('/static/js/frame.js?first')")
    expect(page.locator("#wrong")).to_be_focused()
    page.focus("#mine")
    page.evaluate("import('/static/js/frame.js?second')")
    expect(page.locator("#mine")).to_be_focused()


@on_sqlite
def test_every_page_of_a_demo_says_that_its_data_is_synthetic(app, client_as):
    admin = client_as("admin")
    assert NOTICE not in admin.get("/users").text
    fill_demo(Caller.at_command_line(site_of(app).store), points=20)
    paths = {rule.rule for rule in app.url_map.iter_rules() if "GET" in rule.methods}
    paths = {re.sub(r"<int:\w+>", "1", path) for path in paths} | {"/no-such-page"}
    answers = {path: admin.get(path) for path in paths if "<" not in path}
    answers["/login"] = client_as(None).get("/login")
    pages = {path: answer.text for path, answer in answers.items() if b"<body" in answer.data}
    assert [path for path, answer in answers.items() if answer.status_code >= 500] == []
    assert {"/login", "/users/1", "/api/docs", "/no-such-page"} < set(pages)
    assert [path for path, text in pages.items() if NOTICE not in text] == []


def test_the_health_check_needs_no_sign_in(client_as):
    assert client_as(None).get("/healthz").json == {"status": "ok"}


@pytest.mark.parametrize("settings", ["postgis"], indirect=True)
def test_a_lost_database_gives_503_until_it_is_back(app, settings, postgis_server, client_as):
    def statuses_while(connections_allowed):
        name = make_url(settings.database_url).database
        with psycopg.connect(postgis_server, autocommit=True) as server:
            server.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS {connections_allowed}")
        site_of(app).store.close()
        return [client.get(path).status_code for client in clients for path in ("/healthz", "/login")]

    clients = client_as(None), client_as("viewer")
    assert statuses_while(connections_allowed=False) == [503] * 4
    assert statuses_while(connections_allowed=True) == [200, 200, 200, 302]


@on_sqlite
def test_a_sign_in_outlives_a_restart_and_the_policy_names_the_chosen_tiles(settings, client_as):
    cookie = client_as("viewer").get_cookie("geohazard_session")
    assert (cookie.http_only, cookie.same_site) == (True, "Lax")
    restarted = create_app(replace(settings, base_maps="osm"))
    client = restarted.test_client()
    client.set_cookie(cookie.key, cookie.value)
    response = client.get("/account/tokens")
    site_of(restarted).store.close()
    assert response.status_code == 200
    assert "data: https://tile.openstreetmap.org;" in response.headers["Content-Security-Policy"]


def test_an_unknown_base_map_is_refused_by_name():
    with pytest.raises(Refusal, match="names moon"):
        base_maps.chosen("osm, moon")


def test_numbers_are_printed_without_crossing_a_limit():
    assert [formats.chainage(km) for km in (62.382, 0.9996, -0.25)] == ["K62+382", "K1+000", "−K0+250"]
    assert [formats.p_r(p) for p in (0.19996, 0.2, 0.00001, 0)] == ["0.1999", "0.2000", "<0.0001", "0.0000"]
    assert [formats.e_figure(e) for e in (89.996, 90, 8.2, None)] == ["89.99", "90", "8.2", "–"]


@on_sqlite
def test_the_description_covers_the_whole_api(app, client_as):
    response = client_as("viewer").get("/api/openapi.json")
    described = {(method.upper(), path) for path, item in response.json["paths"].items() for method in item}
    served = {
        (method, re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", rule.rule))
        for rule in app.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if rule.rule.startswith("/api/v1/")
    }
    assert ("PUT", "/api/v1/inspections/{uuid}") in served
    assert served <= described
    referred_to = set(re.findall(r'"\$ref": ?"([^"]+)"', response.text))
    assert referred_to <= {f"#/components/schemas/{name}" for name in response.json["components"]["schemas"]}
    assert response.json["security"] == [{"token": []}]


@on_sqlite
def test_a_first_visit_in_a_browser(app, page_as):
    page = page_as(None, width=390, statuses=[422])
    page.goto(f"/setup/{issue_setup_secret(Caller.at_command_line(site_of(app).store))}")
    page.get_by_label("User name").fill("first")
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Repeat the password").fill(PASSWORD)
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Main menu").click()
    page.get_by_role("button", name="first", exact=True).click()
    page.get_by_role("link", name="API", exact=True).click()

    for path, status in (("/api/v1/points", "200"), ("/api/v1/inspections/{uuid}/review", "422")):
        operation = page.locator(f'.opblock:has([data-path="{path}"])').first
        operation.locator(".opblock-summary-control").click()
        operation.get_by_role("button", name="Try it out").click()
        if "{uuid}" in path:
            operation.get_by_placeholder("uuid").fill("00000000-0000-4000-8000-000000000000")
            operation.locator("textarea").fill("{}")
        operation.get_by_role("button", name="Execute").click()
        answered = operation.locator(".live-responses-table tbody .response-col_status")
        expect(answered).to_contain_text(status, timeout=20_000)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    page.get_by_role("button", name="Main menu").click()
    page.get_by_role("link", name="中文").click()
    page.wait_for_url("**lang=zh*")  # until its scripts have run
    page.get_by_role("button", name="主菜单").click()
    page.get_by_role("button", name="first", exact=True).click()
    page.get_by_role("button", name="退出").click()
    page.wait_for_url("**/login")
    expect(page.get_by_role("heading", name="登录")).to_be_visible()


def test_no_template_holds_what_the_policy_would_block():
    blocked = re.compile(
        r"""\s(style|on[a-z]+)=["']|<(script|style)(?![^>]*(src=|nonce=|application/json))"""
    )
    assert blocked.search('<a onclick="x">')
    assert [path.name for path in messages.templates() if blocked.search(path.read_text("utf-8"))] == []


def test_the_pager_keeps_the_filters_and_leads_to_its_own_page(app):
    source = '{% import "macros.html" as ui %}{{ ui.pager(2, true, 3, "/list", "#rows") }}'
    with app.test_request_context("/refused?q=a%26b&page=2"):
        links = re.findall(r'rel="(\w+)" href="([^"]+)"', app.jinja_env.from_string(source).render())
    assert links == [("prev", "/list?q=a%26b&amp;page=1#rows"), ("next", "/list?q=a%26b&amp;page=3#rows")]
