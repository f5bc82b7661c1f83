"""On a phone and in Chinese, no page has a serious axe-core finding, sideways scroll or English text."""

import re
from functools import cache

import pytest
from playwright.sync_api import expect

from geohazard.features.accounts.services.accounts import stored_user
from geohazard.features.accounts.services.sign_in import issue_setup_secret
from geohazard.features.demo.services import fill_demo
from geohazard.features.notices.services.password_reset import secret_for
from tests.support import every_page, page_checks
from tests.support.web import on_sqlite

WIDTH_PX = 390
LOCALE = "zh-CN"
# The tests of the empty store and of the errors see these. The report is drawn without Flask's templates.
SIGNED_OUT_ENDPOINTS = {"sign_in.login", "sign_in.setup", "password_reset.ask"}
TEMPLATES_SEEN_ELSEWHERE = {
    "accounts/login.html",
    "accounts/resend.html",
    "accounts/setup.html",
    "notices/forgotten.html",
    "notices/new_password.html",
    "error.html",
    "register/map_empty.html",
    "reports/pipeline.html",
}


@pytest.fixture
def faults():
    return []


@pytest.fixture
def check(admin, faults):
    """`check(page)` adds to `faults` those of what is shown. `check(page, address)` goes there first."""

    typed = cache(lambda: every_page.users_text(admin.store) | {admin.name})

    def look(page, address=None):
        if address:
            page.goto(address)
        expect(page.locator(".folium-map:not([data-ready]), #api-docs:not(:has(.opblock))")).to_have_count(0)
        faults.extend(f"{page.url}: {fault}" for fault in page_checks.faults_of(page, typed()))

    return look


@on_sqlite
@pytest.mark.parametrize("half", [0, 1])
def test_the_pages_of_the_demo(half, app, admin, client_as, page_as, check, faults, monkeypatch):
    starts = every_page.fill(admin)
    addresses, endpoints, templates = every_page.find_pages(client_as("admin"), starts, monkeypatch)
    assert every_page.page_endpoints(app) - endpoints == SIGNED_OUT_ENDPOINTS
    assert every_page.page_templates() - templates == TEMPLATES_SEEN_ELSEWHERE
    page = page_as("admin", WIDTH_PX, locale=LOCALE)
    for address in addresses[half::2]:
        check(page, address)
    assert not faults, "\n".join(faults)


@on_sqlite
def test_a_first_visit_and_the_errors(app, account_of, admin, page_as, check, faults):
    stranger = page_as(None, WIDTH_PX, locale=LOCALE)
    page = page_as("inspector", WIDTH_PX, locale=LOCALE, statuses=[403, 404, 422])
    check(stranger, f"/setup/{issue_setup_secret(admin)}")
    check(stranger, "/login/forgotten")
    with admin.store.read() as connection:
        user = stored_user(connection, account_of("inspector").id)
    check(stranger, f"/reset/{secret_for(app.secret_key, user)}")
    check(stranger, "/login")
    for address, status in (("/users", 403), ("/no-such-page", 404), ("/ranking?from=甲", 422), ("/", 200)):
        assert page.goto(address).status == status
        check(page)
    page.click(".navbar-toggler")
    page.click("#account-menu")
    check(page)
    page.goto("/account/tokens")
    page.fill("[name=label]", "甲")
    page.evaluate("document.querySelector('main [name=csrf_token]').value = 'of an earlier sign-in'")
    page.click("main button[type=submit]")
    expect(page.locator("h1")).to_have_text("尚未保存")
    check(page)
    assert not faults, "\n".join(faults)


@on_sqlite
def test_the_field_app_and_the_downloaded_map(admin, page_as, check, faults):
    fill_demo(admin, points=12)
    on_site = {"permissions": ["geolocation"], "geolocation": {"longitude": 109.7, "latitude": 38.3}}
    page = page_as("inspector", WIDTH_PX, locale=LOCALE, **on_site)

    def check_screen(name):
        page.wait_for_selector(f"main[data-screen={name}]")
        check(page)

    page.goto("/field/")
    page.wait_for_selector("main[data-screen=stretches]")
    page.locator("main button.primary").first.click()
    page.wait_for_selector("main a[href='#/']")
    check(page)
    for name, screen in (("map", "map"), ("new", "draft"), ("", "list")):
        page.goto(f"/field/#/{name}")
        check_screen(screen)
    page.locator("main a[href^='#/point/']").first.click()
    check_screen("point")
    page.click("main .row button.primary")
    check_screen("draft")
    for step in ("E", "✓"):
        page.locator(".steps button", has_text=step).click()
        expect(page.locator(".steps [aria-current]")).to_have_text(step)
        check(page)
    page.click(".foot button.primary")
    check_screen("saved")
    page.click(".tabs a[href='#/queue']")
    check_screen("queue")

    downloaded = page.context.new_page()
    downloaded.set_content(page.request.get("/export/points.html?lang=zh").text())
    check(downloaded)
    assert not faults, "\n".join(faults)


def test_each_check_can_fail(browser):
    def faults(body):
        page.set_content(f'<html lang="zh"><title>页</title><main>{body}</main></html>')
        return " ".join(page_checks.faults_of(page, {"North Line"}))

    with browser.new_context(viewport={"width": WIDTH_PX, "height": 844}) as context:
        page = context.new_page()
        assert faults("<p>North Line 长 12 km，K3+200</p>") == ""
        assert "axe button-name" in faults("<button></button>")
        assert "axe color-contrast" in faults('<p style="color: #bbb">浅灰色的文字</p>')
        assert faults('<p style="width: 400px">宽</p>') == "scrolls sideways by 18 px"
        english = faults(
            '<p title="One">North</p><input aria-label="Two" placeholder="Three"><p hidden>Four</p>'
        )
        assert re.findall(r"untranslated \['(\w+)'\]", english) == ["One", "North", "Three", "Two", "Four"]
