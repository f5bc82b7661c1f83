"""The phone a week later: stale lists, old drafts, a mended point, and a second user."""

import re
from datetime import timedelta
from uuid import uuid4

import pytest
from playwright.sync_api import expect

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.field.services import field
from geohazard.features.register.services.inspections.inspections import (
    review_inspection,
    show_inspection,
    submit_inspection,
)
from geohazard.features.register.services.lists import assignments
from geohazard.resources import STATIC
from geohazard.web.site import site_of
from tests.support.page_checks import broken_chainages
from tests.support.phone import phone
from tests.support.register import Register, answers, cells, scored_row, submission
from tests.support.web import PASSWORD, on_sqlite

IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 15_4 like Mac OS X) AppleWebKit/605.1.15 Safari/604.1"
# What iOS 15.4 or Chrome 105 lacks, and a script might well reach for.
TOO_NEW = re.compile(
    r"\.(toSorted|toReversed|toSpliced|with|groupBy|withResolvers|fromAsync|isWellFormed|union|intersection"
    r"|difference|isSubsetOf|requestSubmit|checkVisibility|showPopover|showPicker|canParse|toBase64|toHex)\("
    r"|AbortSignal\.(any|timeout)|Promise\.try|RegExp\.escape|\(\?<[=!]|static \{|\bOffscreenCanvas"
    r"|\.(keys|values|entries)\(\)\.(map|filter|find|some|every|reduce|flatMap|toArray)\(|CompressionStream"
)


@pytest.fixture
def office(app, tmp_path):
    register = Register(Caller.at_command_line(site_of(app).store), tmp_path)
    register.route()
    register.rows(scored_row("001", 0.5, inspected_on=str(clock.today())))
    interval = register["001"].next_due - clock.today()
    register.rows(
        scored_row("002", 0.5, lat=38.08, inspected_on=str(clock.today() - interval + timedelta(6)))
    )
    return register


@pytest.fixture
def operator(app):
    return Caller.at_command_line(site_of(app).store)


@pytest.fixture
def mine(playwright, chromium_options, live_server, tmp_path, office, account_of):
    on_site = {"longitude": 109.001, "latitude": 38.02, "accuracy": 6}
    options = {"geolocation": on_site, "user_agent": IPHONE}
    with phone(playwright, chromium_options, tmp_path / "phone", live_server, **options) as mine:
        mine.sign_in(account_of("inspector").name)
        expect(mine.page.locator("main")).to_contain_text("Before your first visit")
        mine.download()
        yield mine


def come_back(mine):
    mine.page.evaluate("dispatchEvent(new Event('online'))")


def sent_uuid(mine):
    mine.wait_for("saved")
    mine.page.goto("/field/#/queue")
    return mine.page.locator("[data-state=sent]").get_attribute("data-uuid")


def test_no_script_needs_a_newer_browser_than_the_guide_names():
    assert TOO_NEW.search("sites.toSorted(byRank)")
    scripts = [*STATIC.glob("field/**/*.js"), *STATIC.glob("js/**/*.js")]
    assert {
        path.name: found[0] for path in scripts if (found := TOO_NEW.search(path.read_text("utf-8")))
    } == {}


@on_sqlite
def test_a_download_holds_nobody_elses_pending_answers(office, operator):
    first, second = (Caller(operator.store, name, "inspector") for name in ("first", "second"))
    submit_inspection(first, uuid4(), submission(on=str(clock.today()), answers=answers("best")))
    own, other = (
        {p.code: p.answers for p in field.download_stretch(each, 1).points} for each in (first, second)
    )
    assert (own["001"], other["001"]["H"]) == (answers("best"), 0.5)


@on_sqlite
def test_the_list_follows_the_office_and_the_user(mine, office, operator, account_of):
    page, listed = mine.page, mine.page.locator("main")
    expect(listed).to_contain_text(f"Due on {office['002'].next_due}")
    expect(page.locator(".age")).to_have_text("Downloaded within the hour")
    assignments.assign(operator, 1, account_of("inspector").id)
    come_back(mine)
    expect(listed).to_contain_text("Coming due and assigned to me")
    page.set_viewport_size({"width": 320, "height": 640})
    assert broken_chainages(page) == []

    mine.tap(re.compile("^002"), "link")
    mine.tap("No change")
    mine.tap("Save")
    uuid = sent_uuid(mine)
    page.goto("/field/")
    page.reload()
    expect(listed).to_contain_text("Awaiting review")
    review_inspection(operator, uuid, "return", "Look again")
    come_back(mine)
    expect(listed).to_contain_text("Returned by a planner")
    expect(listed).not_to_contain_text("Awaiting review")

    mine.tap(account_of("inspector").name, "link")
    mine.tap("Sign out")
    page.fill("[name=username]", account_of("planner").name)
    page.fill("[name=password]", PASSWORD)
    page.click("main button[type=submit]")
    expect(page.locator(".top .user")).to_have_text(account_of("planner").name)
    expect(listed).to_contain_text("Coming due (")
    expect(listed).not_to_contain_text("assigned to me")
    page.context.clear_cookies()
    come_back(mine)
    expect(page.locator("#signed-out")).to_be_visible()


@on_sqlite
def test_looking_leaves_no_draft_and_an_old_draft_asks_for_its_day(mine, operator):
    page = mine.page
    mine.tap(re.compile("^001"), "link")
    expect(page.locator("summary")).to_contain_text("Last answers")
    mine.tap("Inspect")
    mine.tap("Next")
    page.set_viewport_size({"width": 320, "height": 640})
    assert min(page.locator(".steps button").evaluate_all("all => all.map(each => each.offsetWidth)")) >= 44
    page.go_back()
    page.clock.set_fixed_time(clock.now() - timedelta(days=10))
    mine.tap("No change")
    page.fill("[name=note]", "Begun long ago")
    page.clock.set_fixed_time(clock.now())
    mine.tap("Save")
    expect(page.locator("#fault")).to_have_text("Say on which day you were on site.")
    mine.tap("Today")
    mine.tap("Save")
    mine.wait_for("saved")
    assert show_inspection(operator, sent_uuid(mine)).inspection.inspected_on == clock.today()


@on_sqlite
def test_a_returned_new_point_is_mended_in_place_name_and_kind(mine, operator, office):
    page = mine.page
    mine.tap("New point", "link")
    mine.tick("kind", "rockfall")
    mine.tap("Note, photos and saving")
    mine.tap("Save")
    code = review_inspection(operator, sent_uuid(mine), "return", "It is the gully").point.code
    with page.expect_response("**/field/refresh?*"):  # the point is now a downloaded one
        come_back(mine)
    page.reload()
    mine.tap("Mend", "link")
    page.fill("[name=lat]", "38.03")
    page.fill("[name=name]", "Gully")
    mine.tick("kind", "debris_flow")
    mine.tap("Note, photos and saving")
    mine.tap("Save")
    expect(page.locator("[data-state=sent]")).to_have_count(1)
    assert (office[code].lat, office[code].name, office[code].kind) == (38.03, "Gully", "debris_flow")


@on_sqlite
def test_offline_a_wrinkle_shows_its_flag_and_a_patrol_leaves_it_due(mine, office):
    page, shown = mine.page, mine.page.locator("main")
    wrinkled = answers("best", "clay_landslide") | {"pipe_strain": "severe"}
    office.rows(cells("003", wrinkled, "clay_landslide"))
    page.goto("/field/#/stretches")
    mine.tap("Refresh")
    expect(shown.locator(".card")).to_contain_text("Points: 3")
    mine.tap("Go to the points", "link")
    page.context.set_offline(True)
    mine.tap(re.compile("^003"), "link")
    expect(shown.locator("[data-cause=red_flag]")).to_contain_text("At least High: The pipe is bent")
    mine.tap("No change")
    expect(page.get_by_label("Kind of visit")).to_have_value("patrol")
    mine.tap("Save")
    expect(shown.get_by_role("link", name=re.compile("^003")).first).to_contain_text("Due since 2026-04-01")
    page.context.set_offline(False)
    come_back(mine)
    review_inspection(office.caller, sent_uuid(mine), "accept")
    assert (office["003"].inspected_on, str(office["003"].next_due)) == (clock.today(), "2026-04-01")


@on_sqlite
def test_the_cookie_is_renewed_once_a_day_so_that_a_slow_answer_cannot_bring_it_back(client_as, monkeypatch):
    client, tomorrow = client_as("inspector"), clock.now() + timedelta(1)

    def renews(path):
        return "Expires" in client.get(f"/api/v1/field/{path}").headers.get("Set-Cookie", "")

    assert [renews(path) for path in ("me", "me", "pipelines")] == [True, False, False]
    monkeypatch.setattr(clock, "now", lambda: tomorrow)
    assert [renews(path) for path in ("pipelines", "me")] == [False, True]
