"""The pages, the API and the phone. All readings are made up."""

from datetime import timedelta
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

from geohazard.core.caller import Caller
from geohazard.features.monitoring.pages.charts import thinned
from geohazard.features.monitoring.services import views
from geohazard.features.monitoring.services.charting import WHOLE_RECORD
from geohazard.web.site import site_of
from tests.support.monitored import Monitored, failing
from tests.support.phone import phone
from tests.support.register import Register, scored_row
from tests.support.web import on_sqlite


@pytest.fixture
def office(app, tmp_path):
    return Monitored(Register(Caller.at_command_line(site_of(app).store), tmp_path), tmp_path)


@on_sqlite
def test_the_api_is_safe_to_repeat_and_the_downloads_hold_what_it_stored(office, client_as):
    client = client_as("inspector")
    sent = [
        {"point": "a", "instrument": "<C1>", "time": each.time, "value": each.values[0], "unit": "mm"}
        for each in office.sent(failing(22))
    ]

    def post(readings):
        return client.post(
            "/api/v1/readings", json={"pipeline": "Line", "readings": readings}, headers=client.csrf_headers
        )

    assert post([sent[0], sent[1] | {"unit": "furlong"}]).json["problems"][0]["row"] == 2
    assert [post(sent).json["added"] for _ in range(2)] == [22, 0]
    (alarm,) = client.get("/api/v1/alarms").json["items"]
    assert (
        alarm["forecast"]["earliest"] < (office.now + timedelta(2)).isoformat() < alarm["forecast"]["latest"]
    )
    assert "accelerating towards failure" in client.get("/points/1/timeline").text
    assert "<C1>" in "".join(
        ElementTree.fromstring(client.get("/instruments/1/chart.svg", buffered=True).data).itertext()
    )
    assert office.upload(client.get("/instruments/1/readings.csv", buffered=True).text).unchanged == 22
    office.register.rows(scored_row("c", 0.15))
    assert [each.code for each in views.show_overview(office.caller, 1).unmonitored] == ["c"]


@on_sqlite
def test_a_long_chart_keeps_its_spikes(office):
    values = np.zeros(5000)
    values[[1234, 4321]] = 20, -15
    office.send(values.tolist(), step_days=0.25)
    data = views.show_instrument(office.caller, 1, WHOLE_RECORD).chart
    drawn = thinned(data.own, data.span).figures
    assert (len(drawn) < 1010, drawn.max(), drawn.min()) == (True, 20, -15)


@on_sqlite
def test_a_planner_zooms_tries_limits_strikes_out_and_closes(office, page_as):
    office.send([0, 1, 2, 3, 4, 500])
    page = page_as("planner")
    page.goto("/monitoring")
    page.get_by_role("link", name="C1").click()

    def press(name):
        with page.expect_navigation():
            page.get_by_role("button", name=name, exact=True).click()

    press("Acknowledge")
    page.fill("[name=warning_mm]", "600")
    press("Try them on its past")
    expect(page.locator("#limits")).to_contain_text("Warning Rate of movement")
    expect(page.locator("#limits")).not_to_contain_text("Warning Total movement")
    press("Save the limits")
    page.get_by_role("radio").first.check()
    page.fill("[name=reason]", "A slip of the pen")
    press("Strike it out")
    page.fill("#closing-note", "Misread")
    press("Close the alarm")
    page.fill("[name=value_0]", "5")
    press("Add the reading")
    assert (office.levels(), office.stored().values[-2:, 0].tolist()) == ({}, [4, 5])
    assert office.instruments()["C1"].limits["warning_mm"] == 600
    chart = page.locator(".time-chart")
    chart.drag_to(chart, source_position={"x": 5, "y": 60}, target_position={"x": 400, "y": 60})
    expect(page.get_by_role("radio")).to_have_count(2)  # the first day and a half
    page.goto("/readings/upload")
    page.set_input_files(
        "[name=file]", {"name": "w.csv", "mimeType": "text/csv", "buffer": b"date,x\n2020-01-01,3\n"}
    )
    page.fill("[name=point]", "b")
    page.fill("[name=unit]", "cm")
    press("Check the file")
    page.get_by_text("A column for each instrument").click()
    page.fill("[name=map-x]", "E9")
    press("Import")
    assert office.stored("E9").values.tolist() == [[30]]


@on_sqlite
def test_a_stake_is_read_offline_and_a_wild_value_is_queried(
    playwright, chromium_options, live_server, office, account_of, tmp_path
):
    office.send([125.0], "S1", "cm", days_ago=9)
    with phone(playwright, chromium_options, tmp_path / "phone", live_server) as mine:
        page = mine.page
        mine.sign_in(account_of("inspector").name)
        mine.download()
        page.context.set_offline(True)
        page.goto("/field/#/point/Line/a")
        expect(page.locator("main")).to_contain_text("Last: 125 cm")
        page.fill("[name=reading]", "152")
        mine.tap("Save the reading")
        expect(page.locator("main")).to_contain_text("That is 27 cm from the last reading")
        page.fill("[name=reading]", "125.2")
        mine.tap("Save the reading")
        expect(page.locator("main")).to_contain_text("Last: 125.2 cm")
        page.goto("/field/#/queue")
        expect(page.locator("main")).to_contain_text("Not yet sent: 1")
        page.context.set_offline(False)
        expect(page.locator("main")).not_to_contain_text("125.2")
        page.goto("/field/?lang=zh#/point/Line/a")
        page.fill("[name=reading]", "9999")
        mine.tap("保存读数")
        page.locator(".notice button").tap()
        page.locator(".tabs .count").tap()
        expect(page.locator(".is-refused")).to_contain_text("不是有效读数")
    assert office.stored("S1").values.tolist() == [[1250], [1252]]


@on_sqlite
def test_the_map_rings_instruments_and_leads_to_them(office, page_as):
    office.send(failing(22), name="<C1>")
    office.send([0, 0, 0], name="C2", point="b")
    page = page_as("viewer")
    page.goto("/")
    page.wait_for_selector("#map[data-ready]")
    page.click("#map-layers summary")
    page.check("#map-instruments input")
    page.keyboard.press("Escape")
    expect(page.locator(".map-instrument")).to_have_count(2)
    page.locator(".map-instrument[stroke='#b02a37']").click(position={"x": 4, "y": 19})
    expect(page.locator(".map-popup a")).to_have_text("<C1> · Critical")
    expect(page.locator(".map-popup a")).to_have_attribute("href", "/instruments/1")
