"""The report's first page, and the first screen of a point."""

import io
from datetime import timedelta
from uuid import uuid4

import pytest

from geohazard.common import clock
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.points import attachments
from geohazard.features.remediation.services import work_steps
from geohazard.features.remediation.services.work_steps import Details
from geohazard.features.reports.services.summary import chosen_period, summarise
from geohazard.refusal import Refusal
from tests.support.photos import photo, sha256
from tests.support.register import answers, scored_row, submission


def ago(days):
    return clock.today() - timedelta(days)


@pytest.fixture
def year(register, planner):
    """`fixed` was repaired last month, `old` long ago, and `new` has just become high."""
    register.route()
    first = {"fixed": 0.9, "old": 0.9, "new": 0.01, "still": 0.9}
    register.rows(*(scored_row(code, p_r, inspected_on=str(ago(300))) for code, p_r in first.items()))
    register.rows(scored_row("old", 0.01, inspected_on=str(ago(200))))
    order_id = work_steps.propose(planner, 1, None, "Rock net", Details("Crew", ago(40), 900))
    for version, step in enumerate(("approve", "start", "finish"), 1):
        work_steps.take_step(planner, order_id, version, step, on=ago(35), actual_cost=1000)
    for code, which in (("fixed", "best"), ("old", "best"), ("new", "worst")):
        submit_inspection(planner, uuid4(), submission(code, str(ago(20)), answers=answers(which)))
    return register


def test_the_period_names_what_changed_and_counts_its_money(year, planner):
    def told(since, until=None):
        found = summarise(planner, 1, [], chosen_period(since, until))
        lists = found.became_high, found.no_longer_high, found.work_verified
        return [[code for code, *_ in each.first] for each in lists], [each[1:] for each in found.money]

    assert told(None) == ([["new"], ["fixed"], ["fixed"]], [(900, 1000)])
    assert sorted(told(ago(250))[0][1]) == ["fixed", "old"]
    assert told(ago(10)) == ([[], [], []], [])
    assert told(ago(250), ago(100)) == ([[], ["old"], []], [])
    assert told(ago(38), ago(21)) == ([[], [], []], [(0, 1000)])
    assert told(ago(20), ago(20)) == ([["new"], ["fixed"], ["fixed"]], [])
    assert sorted(told(None, ago(290))[0][0]) == [
        "fixed",
        "old",
        "still",
    ]  # though two have since been mended
    assert told(ago(400), ago(100))[0][:2] == [["still", "fixed"], []]
    for wrong in ((ago(-1), None), (None, ago(-1)), (ago(5), ago(6))):
        with pytest.raises(Refusal):
            told(*wrong)


def test_a_red_flag_ends_on_the_day_of_the_visit_that_cleared_it(register, planner):
    register.route()
    register.rows(scored_row("001", 0.01, kind="river_washout", inspected_on=str(ago(400))))
    sound = answers("best", "river_washout")
    for days, given in ((300, answers("worst", "river_washout")), (200, sound), (20, sound)):
        submit_inspection(planner, uuid4(), submission(on=str(ago(days)), answers=given))
    counts = [summarise(planner, 1, [], chosen_period(ago(days))).no_longer_high.points for days in (250, 90)]
    assert counts == [1, 0]


def test_the_pages_show_it(year, planner, client_as):
    viewer = client_as("viewer")
    assert "No longer high: 2" in viewer.get(f"/pipelines/1/report?since={ago(250)}").text
    assert "No longer high: 1" in viewer.get(f"/pipelines/1/report?since={ago(250)}&until={ago(99)}").text
    assert viewer.get("/pipelines/1/report?since=spring").status_code == 422
    picture = photo()
    attachments.attach_to_point(planner, 1, io.BytesIO(picture), "net.jpg")
    page = viewer.get("/points/1?tab=work").text
    assert "<b>Better</b>" in page
    assert sha256(picture) in page.partition("Latest photo")[0]
    beside_the_map = viewer.get("/map/points/1").json["html"]
    assert (sha256(picture) in beside_the_map, "<b>Better</b>" in beside_the_map) == (True, True)
    assert 'class="point-tab is-open" id="tab-work"' in page
    assert "<b>Worse</b>" in viewer.get("/points/3").text
