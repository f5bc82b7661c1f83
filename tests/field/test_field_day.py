"""A day in the field, from the download to the planner's acceptance."""

import hashlib
import re
from datetime import datetime
from pathlib import Path

import pytest
from PIL import Image
from playwright.sync_api import expect

import geohazard
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.web.site import site_of
from tests.support.phone import phone
from tests.support.register import CONSEQUENCE, Register, answers, scored_row
from tests.support.web import on_sqlite

ROCKFALL = starting_catalogue().kind("rockfall")
ON_SITE = {
    "geolocation": {"longitude": 109.001, "latitude": 38.0502, "accuracy": 6},
    "timezone_id": "Asia/Kathmandu",
}


@pytest.fixture
def register(app, tmp_path):
    register = Register(Caller.at_command_line(site_of(app).store), tmp_path)
    register.route()
    place = {"kind": "rockfall", "lon": 109.001, "lat": 38.08, "inspected_on": "2020-05-13"}
    register.rows(
        scored_row("001", 0.15, name="<b>Cut</b>", inspected_on="2020-05-13"),
        {"code": "002", **place, **answers("best")},
    )
    return register


@pytest.fixture
def switch_on(playwright, chromium_options, live_server, tmp_path):
    return lambda **more: phone(
        playwright, chromium_options, tmp_path / "phone", live_server, **ON_SITE, **more
    )


@pytest.fixture(params=["real", "made-up"])
def photo(request, tmp_path):
    if request.param == "real":
        return request.getfixturevalue("shared_data") / "photos" / "DSCN0010.jpg"
    Image.linear_gradient("L").save(tmp_path / "made-up.jpg")
    return tmp_path / "made-up.jpg"


@on_sqlite
def test_work_done_offline_arrives_once_and_changes_the_ranking(
    register, switch_on, photo, account_of, client_as
):
    assert register.codes() == ["001", "002"]
    with switch_on() as mine:
        page = mine.page
        mine.sign_in(account_of("inspector").name)
        mine.download()
        page.context.set_offline(True)
        page.reload()
        expect(page.locator(".where")).to_contain_text("You are at K5+572, 88 m from the pipe")

        mine.tap("New point", "link")
        expect(page.get_by_role("status")).to_contain_text("001 · <b>Cut</b> · Rockfall · 22 m · S 180°")
        mine.tick("kind", "rockfall")
        mine.tap("Next")
        first = ROCKFALL.indexes_by_part["H"][0]
        mine.tick(f"answer.{first.id}", first.worst_state.id)
        mine.tap("Consequence")
        page.fill('[name="figure.DI"]', "1,5")
        mine.tap("Next")
        page.set_input_files("[name=files]", photo)
        page.wait_for_selector(".photos img[src^='blob:']")
        page.reload()
        page.wait_for_selector(".photos img[src^='blob:']")
        grade_shown = page.get_attribute("#score [data-grade]", "data-grade")
        mine.tap("Save")
        mine.wait_for("saved")

        mine.taps = 0
        mine.tap(re.compile("^002"), "link")
        mine.tap("No change")
        mine.tap("Save")
        mine.wait_for("saved")
        assert mine.taps <= 4

    inspector, planner = client_as("inspector"), client_as("planner")
    assert inspector.get("/api/v1/field/inspections").json["items"] == []
    with switch_on(offline=True) as mine:
        mine.page.goto("/field/#/queue")
        expect(mine.page.locator("[data-state=waiting]")).to_have_count(2)
        mine.page.context.set_offline(False)
        expect(mine.page.locator("[data-state=sent]")).to_have_count(2, timeout=20_000)

    sent = inspector.get("/api/v1/field/inspections").json["items"]
    revisit, new = (planner.get(f"/api/v1/inspections/{each['uuid']}").json for each in sent)
    assert (revisit["code"], revisit["answers"], revisit["photos"]) == ("002", {}, [])
    assert new["answers"] == {first.id: first.worst_state.id, "DI": 1.5}
    assert (new["lon"], new["lat"], new["accuracy_m"], new["grade"]) == (109.001, 38.0502, 6, grade_shown)
    assert new["observed_at"].endswith("+05:45")
    assert new["inspected_on"] == str(datetime.fromisoformat(new["observed_at"]).date())
    assert new["photos"] == [hashlib.sha256(photo.read_bytes()).hexdigest()]
    assert planner.get(f"/api/v1/attachments/{new['photos'][0]}").data == photo.read_bytes()

    assert register.codes()[0] == "001"
    for each in sent:
        review = f"/api/v1/inspections/{each['uuid']}/review"
        assert (
            planner.post(review, json={"decision": "accept"}, headers=planner.csrf_headers).status_code == 200
        )
    assert register.codes() == [new["code"], "001", "002"]


@on_sqlite
def test_a_revisit_shows_what_changed_and_a_returned_one_is_mended(
    register, switch_on, account_of, client_as
):
    inspector, planner = client_as("inspector"), client_as("planner")
    position = ROCKFALL.indexes_by_id[ROCKFALL.position_index]

    def last_sent():
        newest = inspector.get("/api/v1/field/inspections").json["items"][0]
        return inspector.get(f"/api/v1/inspections/{newest['uuid']}").json

    with switch_on() as mine:
        page = mine.page
        mine.sign_in(account_of("inspector").name)
        mine.download()
        mine.tap(re.compile("^002"), "link")
        expect(page.locator(".way")).to_have_text("3.3 km · N 0°")
        mine.tap("Inspect")
        mine.tap("Reach of the hazard to the pipe")
        mine.tick(f"answer.{position.id}", position.worst_state.id)
        expect(page.locator("#score [data-grade]")).to_have_count(0)
        mine.tap("No grade of my own: show the score")
        expect(page.locator("#score")).to_contain_text("provisional")  # "out of reach" is withdrawn
        expect(page.locator(f"[data-asked={position.id}] .changed")).to_contain_text(
            position.best_state.label.en
        )
        mine.tick(f"answer.{position.id}", position.best_state.id)
        mine.tap("Fill them in")
        mine.tap("Consequence")
        page.fill('[name="figure.RC"]', "25")
        mine.tap("Next")
        mine.tap("Save")
        expect(page.locator("#fault")).to_contain_text("not in its range")
        page.fill('[name="figure.RC"]', "2,5")
        mine.tap("Next")
        expect(page.locator(".changes li")).to_have_text([re.compile("2 → 2.5$")])
        mine.tap("Save")
        mine.tap(re.compile("^Queue"), "link")
        page.wait_for_selector("[data-state=sent]")
        assert last_sent()["answers"] == answers("best") | {"RC": 2.5}

        review = f"/api/v1/inspections/{last_sent()['uuid']}/review"
        planner.post(review, json={"decision": "return", "note": "Check RC"}, headers=planner.csrf_headers)
        mine.tap("Send now")
        mine.tap("Mend", "link")
        mine.wait_for("draft")
        expect(page.locator("main > .notice")).to_have_text("Check RC")
        mine.tap("Consequence")
        page.fill('[name="figure.RC"]', "2")
        mine.tap("Next")
        mine.tap("Save")
        page.wait_for_selector("[data-state=sent]")
        assert (last_sent()["status"], last_sent()["answers"]) == ("pending", answers("best") | CONSEQUENCE)

        page.context.set_offline(True)
        mine.tap("New point", "link")
        mine.tick("kind", "unclassified")
        mine.tap("Note, photos and saving")
        mine.tap("Save")
        mine.tap(re.compile(r"^F\d{6}-"), "link")
        mine.tap("Inspect")
        mine.tick("kind", "rockfall")
        mine.tap("Note, photos and saving")
        mine.tap("Save")
        mine.wait_for("saved")
        mine.tap("中文")
        mine.tap("地图", "link")
        page.wait_for_selector("canvas")
        page.context.set_offline(False)
        expect(page.locator(".count")).to_be_hidden(timeout=20_000)
        assert (last_sent()["kind"], len(register.codes())) == ("rockfall", 3)


def test_the_apps_own_code_is_under_300_kb():
    files = (Path(geohazard.__file__).parent / "web" / "static" / "field").iterdir()
    assert 0 < sum(file.stat().st_size for file in files) < 300_000


@on_sqlite
def test_a_draft_and_a_returned_visit_outlast_a_change_of_the_pipelines_name(
    register, switch_on, account_of, client_as
):
    planner = client_as("planner")
    with switch_on() as mine:
        page = mine.page
        mine.sign_in(account_of("inspector").name)
        mine.download()
        for code, button, role in (("001", "Save", "button"), ("002", "Later", "link")):
            mine.tap(re.compile(f"^{code}"), "link")
            mine.tap("No change")
            page.fill("[name=note]", f"Seen at {code}")
            mine.tap(button, role)
        mine.tap(re.compile("^Queue"), "link")
        uuid = page.get_attribute("[data-state=sent]", "data-uuid")
        review = {"decision": "return", "note": "Look again"}
        planner.post(f"/api/v1/inspections/{uuid}/review", json=review, headers=planner.csrf_headers)
        (line,) = pipelines.list_pipelines(register.caller)
        pipelines.edit_pipeline(register.caller, line.id, line.version, pipelines.PipelineDetails("North"))

        mine.tap("Stretches", "link")
        mine.tap("Refresh")
        expect(page.locator(".card")).to_contain_text("North")
        mine.tap("Remove")
        expect(page.locator("#fault")).to_contain_text("Save or discard the drafts")
        mine.tap("Points", "link")
        mine.tap("Continue the draft of 002", "link")
        mine.tap("Save")
        expect(page.get_by_role("link", name=re.compile("^002")).first).to_contain_text(
            re.compile("Not yet sent|Awaiting review")
        )
        mine.tap(re.compile("^Queue"), "link")
        mine.tap("Send now")
        mine.tap("Mend", "link")
        page.fill("[name=note]", "Seen again")
        mine.tap("Save")
        expect(page.locator("[data-state=sent]")).to_have_count(2, timeout=20_000)
        uuids = [item.get_attribute("data-uuid") for item in page.locator("[data-state=sent]").all()]

    stored = [planner.get(f"/api/v1/inspections/{uuid}").json for uuid in uuids]
    assert sorted((each["pipeline"], each["code"], each["note"]) for each in stored) == [
        ("North", "001", "Seen again"),
        ("North", "002", "Seen at 002"),
    ]
