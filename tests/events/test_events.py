import json
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta
from uuid import uuid4

import pytest
import shapely

from geohazard.common import clock
from geohazard.common.geodesy import ELLIPSOID
from geohazard.features.accounts.services import accounts
from geohazard.features.events.model.events import EventSettings
from geohazard.features.events.services import event_settings
from geohazard.features.events.services.event_steps import (
    assign_points,
    close_event,
    declare_event,
    move_deadline,
)
from geohazard.features.events.services.event_views import events_with_codes, list_points, show_event
from geohazard.features.events.services.events import (
    Area,
    ChainageRange,
    Circle,
    EventDraft,
    record_events,
    withdraw_event,
)
from geohazard.features.register.services.inspections.inspections import review_inspection, submit_inspection
from geohazard.features.register.services.lists import assignments
from geohazard.features.register.services.points import merging, retiring
from geohazard.refusal import Conflict, Forbidden, Refusal
from tests.support.register import answers, scored_row, submission

DAY = date(2026, 6, 10)
# 07:00 on the 11th at 109° E by the sun, and 06:00 an hour earlier.
QUAKE = EventDraft(
    "earthquake", "q1", "earthquake", datetime(2026, 6, 10, 23, tzinfo=UTC), DAY, DAY, Circle(109, 38.05, 10)
)


@pytest.fixture(autouse=True)
def mid_june(monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: datetime(2026, 6, 13, 12, tzinfo=UTC))


def record(caller, *drafts):
    with caller.store.write() as connection:
        return record_events(caller, connection, drafts)


def states(caller, event_id):
    return {point.code: point.state for point in list_points(caller, event_id)[0]}


def visit(caller, code, on, **fields):
    uuid = uuid4()
    submit_inspection(caller, uuid, submission(code, on, **fields))
    return uuid


def test_radius_is_linear_between_the_steps():
    assert list(map(EventSettings().radius_km, (3.99, 4, 4.5, 7.5, 9))) == [None, 10, 17.5, 310, 400]


def test_circles_and_areas_cross_180(planner, register):
    def at(code, p_r, bearing, metres):
        lon, lat, _ = ELLIPSOID.fwd(179.95, 60, bearing, metres)
        return scored_row(code, p_r, lon=lon, lat=lat)

    register.rows(
        at("w", 0.01, 270, 9995), at("e", 0.5, 90, 9995), at("n", 0.1, 0, 9995), at("x", 0.5, 90, 10005)
    )
    assert list(states(planner, declare_event(planner, "storm", Circle(179.95, 60, 10)))) == ["e", "n", "w"]
    for west, east in ((179.9, -179), (179.9, 181), (-180.1, -179)):
        area = Area(shapely.Polygon([(west, 59), (east, 59), (east, 61), (west, 61)]).wkb)
        assert list(states(planner, declare_event(planner, "flood", area))) == ["e", "x", "n"]
    for reach in (Circle(0, 0, 10), Circle(0, 0, float("nan")), Area(b""), Area(shapely.Point(0, 0).wkb)):
        with pytest.raises(Refusal):
            declare_event(planner, "flood", reach)


def test_which_visits_clear(planner, inspector, register):
    codes = ["morning", "after", "same day", "later", "named", "imported", "unknown", "pending", "returned"]
    register.rows(*(scored_row(code, 0.01) for code in codes))
    routine = register["morning"].next_due
    ((event_id, _),) = record(planner, QUAKE)
    assert {(point.next_due, point.p_r) for point in register.ranking()} == {(DAY, 0.01)}
    visit(planner, "morning", "2026-06-11", observed_at="2026-06-11T06:30:00+08:00")
    visit(planner, "after", "2026-06-11", observed_at="2026-06-11T07:30:00+08:00")
    visit(planner, "same day", "2026-06-11")
    visit(planner, "later", "2026-06-12")
    visit(planner, "named", "2026-06-11", event=event_id)
    visit(planner, "unknown", "2026-06-11", event=999)
    register.rows(scored_row("imported", 0.01, inspected_on="2026-06-12"))
    visit(inspector, "pending", "2026-06-12")
    review_inspection(planner, visit(inspector, "returned", "2026-06-12"), "return", "again")
    waiting = ["morning", "returned", "same day", "unknown"]
    expected = dict.fromkeys(codes, "visited") | dict.fromkeys(waiting, "waiting") | {"pending": "pending"}
    assert states(planner, event_id) == expected
    assert register.codes(due_on=clock.today()) == waiting
    assert register["pending"].next_due == routine


def test_revision_keeps_visits_and_a_moved_deadline(planner, register):
    register.rows(scored_row("near", 0.01), *(scored_row(code, 0.01, lat=38.13) for code in ("far", "seen")))
    routine = register["far"].next_due
    (event_id, added), (_, again) = record(planner, QUAKE, QUAKE)
    assert (added, again, record(planner, QUAKE)[0].outcome) == ("added", "unchanged", "unchanged")
    assert show_event(planner, event_id).summary.event.deadline == QUAKE.occurred_at + timedelta(hours=72)
    move_deadline(planner, event_id, 1, deadline := datetime(2026, 6, 20, tzinfo=UTC))
    visit(planner, "seen", "2026-06-12")
    assert record(planner, replace(QUAKE, reach=Circle(109, 38.05, 5)))[0].outcome == "updated"
    assert states(planner, event_id) == {"near": "waiting", "seen": "visited"}
    assert register["far"].next_due == routine
    assert show_event(planner, event_id).summary.event.deadline == deadline
    with planner.store.write() as connection:
        assert withdraw_event(planner, connection, event_id)
    assert (register["near"].next_due, list(events_with_codes(planner))) == (routine, [])


def test_rain_that_goes_on_needs_a_later_visit(planner, register):
    register.rows(scored_row("a", 0.01), scored_row("mine", 0.01, kind="mining_collapse"))
    whole = ChainageRange(register["a"].pipeline_id)
    rain = EventDraft("rain", "r", "storm", None, DAY, DAY, whole, kinds_left_out=["mining_collapse"])
    visit(planner, "a", "2026-06-11", answers=answers("worst"))
    ((event_id, _),) = record(planner, rain)
    (point,), _ = list_points(planner, event_id)
    assert (point.state, point.grade_before, point.grade) == ("visited", "low", "high")
    record(planner, replace(rain, last_day=date(2026, 6, 11)))
    assert (states(planner, event_id), register["a"].next_due) == ({"a": "waiting"}, DAY)


def test_history_and_points_that_come_later(planner, admin, register):
    def aged(days):
        day = clock.today() - timedelta(days=days)
        return replace(QUAKE, source_id=str(days), occurred_at=None, first_day=day, last_day=day)

    record(planner, aged(31))
    register.rows(scored_row("a", 0.01, inspected_on="2026-05-01"), scored_row("off", 0.01, lat=39))
    assert register.codes(due_on=clock.today()) == []
    record(planner, aged(30))
    register.rows(scored_row("b", 0.02, inspected_on="2026-05-01"))
    assert register.codes(due_on=clock.today()) == ["b", "a"]
    event_settings.change_settings(admin, {"history_days": 5})
    record(planner, aged(6))
    listed = json.loads(json.dumps(list(events_with_codes(planner, "Line"))))
    assert [(each["state"], each["points"]) for each in listed] == [
        (state, ["b", "a"]) for state in ("history", "open", "history")
    ]
    with pytest.raises(Refusal, match="rising"):
        event_settings.change_settings(admin, {"radius_km_by_magnitude": [[5, 10], [4, 20]]})


def test_closing_keeps_the_record_and_restores_dates(planner, inspector, register):
    register.rows(*(scored_row(code, 0.01) for code in "abc"))
    routine = register["b"].next_due
    first = declare_event(planner, "storm", QUAKE.reach, DAY)
    visit(planner, "a", "2026-06-12", answers=answers("worst"), note="fresh scar")
    second = declare_event(planner, "flood", QUAKE.reach, date(2026, 6, 12))
    with pytest.raises(Forbidden):
        close_event(inspector, first)
    with pytest.raises(Refusal, match=r"not visited \(2\)"):
        close_event(planner, first)
    close_event(planner, first, 1, "road cut")
    kept = list_points(planner, first)
    assert [(p.code, p.changed, p.note) for p in kept[0]][:2] == [
        ("a", True, "fresh scar"),
        ("b", False, None),
    ]
    assert register["b"].next_due == date(2026, 6, 12)
    close_event(planner, second, 1, "road cut")
    assert register["b"].next_due == routine
    visit(planner, "b", "2026-06-13", answers=answers("worst"), event=first)
    retiring.retire_point(planner, register["c"].id, 1, "gone")
    assert (register["b"].grade, list_points(planner, first)) == ("high", kept)
    with pytest.raises(Conflict):
        close_event(planner, first)


def test_retired_and_merged_points(planner, register):
    register.rows(scored_row("gone", 0.01), scored_row("twin", 0.01), scored_row("kept", 0.01, lat=38.5))
    ((event_id, _),) = record(planner, QUAKE)
    retiring.retire_point(planner, gone := register["gone"].id, 1, "removed")
    merging.merge_points(planner, register["twin"].id, "kept", "low")
    assert (states(planner, event_id), register["kept"].next_due) == ({"kept": "waiting"}, DAY)
    retiring.restore_point(planner, gone)
    assert register.codes(due_on=DAY) == ["gone", "kept"]


def test_a_survivor_is_called_out_as_long_as_its_duplicate_would_be(planner, register):
    register.rows(
        scored_row("twin", 0.01, lat=38.1),
        scored_row("near", 0.01, lat=38.05),
        scored_row("kept", 0.01, lat=38.5),
    )
    ((event_id, _),) = record(planner, QUAKE)
    merging.merge_points(planner, register["twin"].id, "kept", "low")
    record(planner, replace(QUAKE, reach=Circle(109, 38.05, 12)))
    assert states(planner, event_id) == {"kept": "waiting", "near": "waiting"}
    assert register["kept"].next_due == DAY
    record(planner, replace(QUAKE, reach=Circle(109, 38.05, 2)))
    assert states(planner, event_id) == {"near": "waiting"}
    assert register.codes(due_on=DAY) == ["near"]


def test_stretches_assign_until_a_planner_does(planner, admin, register):
    register.route()
    register.rows(
        *(scored_row(code, 0.01, lat=lat) for code, lat in (("a", 38.01), ("b", 38.05), ("c", 38.09)))
    )
    line = register["a"].pipeline_id
    for name in ("li", "wu"):
        accounts.add_user(admin, name, "inspector", None)
    li, wu = (user_id for user_id, _ in assignments.show_roster(planner, line).inspectors)
    assignments.assign(planner, line, li, 0, 3)
    event_id = declare_event(planner, "blasting", ChainageRange(line, 0, 6))

    def assignees():
        return [point.assignee for point in list_points(planner, event_id)[0]]

    assert assignees() == ["li", None]
    assign_points(planner, event_id, [register["b"].id], wu)
    with pytest.raises(Refusal):
        assign_points(planner, event_id, [register["c"].id], wu)
    close_event(planner, event_id, note="called off")
    assignments.assign(planner, line, wu, 0, 2)
    assert assignees() == ["li", "wu"]
    assert [share.name for share in show_event(planner, event_id).shares] == ["li", "wu"]
