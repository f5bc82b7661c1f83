"""Which visit counts, and what a mended new point keeps."""

from datetime import date
from uuid import uuid4

import pytest

from geohazard.features.register.services.inspections import inspection_form
from geohazard.features.register.services.inspections.inspections import review_inspection, submit_inspection
from geohazard.features.register.services.points import points
from geohazard.features.reports.store import overview
from tests.support.register import answers, scored_row, submission


@pytest.fixture(autouse=True)
def _a_low_point(register):
    register.route()
    register.rows(scored_row("001", 0.01))


def send(caller, code="001", **fields):
    return submit_inspection(caller, uuid4(), submission(code, **fields)).inspection


def test_the_later_visit_of_a_day_counts_whichever_arrives_first(register, planner, inspector, client_as):
    # The later one reads earlier, being in another zone.
    late = send(inspector, answers=answers("worst"), observed_at="2026-06-01T07:00:00Z")
    early = send(inspector, answers=answers("best"), observed_at="2026-06-01T09:00:00+08:00")
    cards = client_as("planner").get("/review").text.split("<article")[1:]
    (card,) = [each for each in cards if f"inspection-{early.uuid}" in each]
    assert "2026-06-01 07:00 UTC also waits" in card
    assert "This one came first." in card
    for visit in (late, early):
        review_inspection(planner, visit.uuid, "accept")
    assert register["001"].grade == "high"
    with planner.store.read() as connection:
        spells = overview.spells(connection, [register["001"].pipeline_id], [date(2026, 6, 30)])
    assert [spell.grade for spell in spells if spell[0] < spell[1]] == ["high"]


def test_a_mended_new_point_takes_its_corrections(register, planner, inspector, client_as):
    wrong = {"kind": "rockfall", "lon": 9.0, "lat": 38.02, "name": "Typo", "answers": answers("worst")}
    first = send(inspector, "new", **wrong)
    assert "km from the pipe. Check its position" in client_as("planner").get("/review").text
    review_inspection(planner, first.uuid, "return", "Wrong place")
    right = {
        "kind": "debris_flow",
        "lon": 109.001,
        "name": "Gully",
        "answers": answers("worst", "debris_flow"),
    }
    mended = send(inspector, "new", **wrong | right)
    page = client_as("planner").get("/review").text
    assert "The point has moved" in page
    assert "Check its position" not in page
    send(inspector, "new", **wrong | {"answers": {}})  # a revisit that was queued before the mending
    review_inspection(planner, mended.uuid, "accept")
    point = register["new"]
    assert (point.lon, point.name, point.kind, point.grade) == (109.001, "Gully", "debris_flow", "high")
    assert point.offset_m < 100
    send(inspector, "new", **wrong | right | {"lon": 109.5})  # once confirmed, only a planner moves it
    assert register["new"].lon == 109.001
    assert "Accepting does not move it" in client_as("planner").get("/review").text


def test_a_form_does_not_start_from_anothers_pending_answers(register, planner, inspector):
    pending = send(inspector, answers=answers("worst"))
    card = points.show_point(planner, register["001"].id)
    assert inspection_form.start(card, "rockfall", author=inspector.name).earlier.id == pending.id
    assert inspection_form.start(card, "rockfall", author="another").earlier.status == "accepted"
