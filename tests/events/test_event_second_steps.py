"""What follows the first call-out: more rain, late readings, corrections, and who is told."""

from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from uuid import uuid4

import pytest

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts
from geohazard.features.events.model.rain import Reading
from geohazard.features.events.services import event_steps
from geohazard.features.events.services.event_views import list_events, list_points, show_event
from geohazard.features.events.services.events import ChainageRange, Circle, EventDraft, record_events
from geohazard.features.events.services.rain_import import RainImport, store_readings
from geohazard.features.notices.services.notices import list_notices
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.lists.due import show_due
from tests.support.register import SHORT_ROUTE, scored_row, submission
from tests.support.web import on_sqlite

NOW = datetime(2026, 6, 13, 12, tzinfo=UTC)
DEADLINE = datetime(2026, 6, 25, 9, tzinfo=UTC)


@pytest.fixture(autouse=True)
def _two_points(monkeypatch, register):
    monkeypatch.setattr(clock, "now", lambda: NOW)
    register.route()
    register.rows(scored_row("A", 0.01), scored_row("B", 0.01, lat=38.09))


@pytest.fixture
def inspector(admin):
    user = accounts.add_user(admin, "walker", "inspector", None)
    return Caller(admin.store, user.name, user.role, user.id)


def rain(planner, mm_by_day):
    readings = [Reading(1, "G", date(2026, 6, day), mm) for day, mm in mm_by_day.items()]
    store_readings(planner, readings, RainImport("Line", daily_mm=50), "test")
    return [each.event for each in list_events(planner, states=["open"])[0]]


def told(caller):
    return [str(notice.message) for notice in reversed(list_notices(caller).notices)]


def test_a_further_wet_day_calls_out_a_point_whose_visit_named_the_spell(
    planner, inspector, register, monkeypatch
):
    (event,) = rain(planner, {11: 60})
    event_steps.assign_points(planner, event.id, [register["A"].id], inspector.user_id)

    def state_after(on=None):
        if on:
            submit_inspection(inspector, uuid4(), submission("A", on, event=event.id))
        return {point.code: point.state for point in list_points(planner, event.id)[0]}["A"]

    assert state_after("2026-06-13") == "pending"
    monkeypatch.setattr(clock, "now", lambda: NOW + timedelta(hours=9))
    rain(planner, {12: 60, 13: 220})
    assert state_after() == "waiting"
    assert "gone on until 2026-06-13. Yours to visit on Line: 1, by 2026-06-16" in told(inspector)[-1]
    assert state_after("2026-06-12") == "waiting"
    assert state_after("2026-06-13") == "pending"


def test_a_planners_choices_outlast_joins_splits_and_corrections(planner, inspector, register):
    (event,) = rain(planner, {9: 60})
    event_steps.assign_points(planner, event.id, [register["A"].id], inspector.user_id)
    event_steps.move_deadline(planner, event.id, None, DEADLINE)
    assert [text.split(". ")[-1] for text in told(inspector)] == [
        "Yours to visit on Line: 1, by 2026-06-12 00:00 UTC",
        "Yours to visit on Line: 1, by 2026-06-25 09:00 UTC",
    ]
    due = show_due(planner, Selection(inspector=inspector.user_id), 10)
    assert due.inspectors == {register["A"].id: [inspector.name]}
    assert [(each.inspector, each.overdue) for each in due.workloads] == [(inspector.name, 1), (None, 1)]
    assert rain(planner, {9: 6}) == []
    assert "is withdrawn" in told(inspector)[-1]
    rain(planner, {9: 60, 11: 60})
    for change, count in (({10: 60}, 1), ({10: 6}, 2), ({10: 60}, 1)):
        found = rain(planner, change)
        assert [each.deadline for each in found] == [DEADLINE] * count
        for each in found:
            assignees = {point.code: point.assignee for point in list_points(planner, each.id)[0]}
            assert assignees == {"A": inspector.name, "B": None}


def test_a_closed_record_lists_later_revisions_and_keeps_its_own_facts(planner, client_as):
    at = NOW - timedelta(days=1)
    quake = EventDraft(
        "earthquake", "q", "earthquake", at, at.date(), at.date(), Circle(109, 38, 25), {"magnitude": 5}
    )
    with planner.store.write() as connection:
        ((event_id, _),) = record_events(planner, connection, [quake])
    event_steps.close_event(planner, event_id, note="Enough")
    larger = replace(
        quake, reach=Circle(109, 38, 90), details={"magnitude": 6}, occurred_at=at + timedelta(hours=1)
    )
    for outcome in ("updated", "unchanged"):
        with planner.store.write() as connection:
            assert record_events(planner, connection, [larger])[0].outcome == outcome
    record, revisions = client_as("viewer").get(f"/events/{event_id}/record").text.split('id="revisions"')
    for then, since in (("· M5", "· M6"), ("Within 25 km", "Within 90 km"), ("06-12 12:00", "06-12 13:00")):
        assert (then in record, since in record, revisions.count(since)) == (True, False, 1)


@on_sqlite
def test_a_declared_event_is_corrected_and_withdrawn(planner, register, client_as):
    routine, client = register["A"].next_due, client_as("planner")
    event_id = event_steps.declare_event(planner, "flood", Circle(109, 38.05, 20))
    assert 'value="38.05"' in client.get(f"/events/{event_id}/edit").text
    form = {
        "cause": "storm",
        "shape": "circle",
        "lon": "109",
        "lat": "38.09",
        "radius_km": "1",
        "version": "1",
    }
    assert client.submit(f"/events/{event_id}/edit", form).status_code == 302
    assert client.submit(f"/events/{event_id}/edit", form).status_code == 409
    assert [point.code for point in list_points(planner, event_id)[0]] == ["B"]
    assert show_event(planner, event_id).summary.event.occurred_at == NOW
    assert client.submit(f"/events/{event_id}", {"form": "withdraw", "version": "2"}).status_code == 422
    withdrawal = {"form": "withdraw", "version": "2", "reason": "Wrong valley"}
    assert "Wrong valley" in client.submit(f"/events/{event_id}", withdrawal, follow_redirects=True).text
    assert {point.next_due for point in register.ranking()} == {routine}
    assert "Storm of 2026-06-13" in client.get("/events?show=withdrawn").text


@pytest.mark.parametrize(
    ("route", "from_km"),
    [
        ([[109, 38.1], [109, 37.96]], None),  # longer, and reversed
        ([[109, 38], [109.03, 38.01], [109, 38.02], [109, 38.1]], 4),  # a detour
        ([[109, 38.055], [109, 38.1]], 4),  # a part of it, which starts inside the stretch
    ],
)
def test_a_declared_stretch_stays_on_its_ground(planner, register, route, from_km):
    draft = EventDraft("declared", None, "storm", NOW, NOW.date(), NOW.date(), ChainageRange(1, from_km, 7))
    with planner.store.write() as connection:
        ((event_id, _),) = record_events(planner, connection, [draft])
    register.route(route)
    register.rows(scored_row("inside", 0.01, lat=38.06), scored_row("beyond", 0.01, lat=38.07))
    assert {point.code for point in list_points(planner, event_id)[0]} == {"A", "inside"}
    register.route(SHORT_ROUTE)
    reach = show_event(planner, event_id).summary.event.reach
    assert [reach["from_km"], reach["to_km"]] == pytest.approx([from_km, 7], abs=0.002)
