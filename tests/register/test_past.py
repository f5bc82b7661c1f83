"""What did you know in May? The ranking, the map, the API and the timeline on an earlier day."""

import io
import json
from dataclasses import replace
from datetime import date, time
from uuid import uuid4

import pytest

from geohazard.common import clock
from geohazard.features.demo.services import fill_demo
from geohazard.features.register.model.selection import Past, Selection
from geohazard.features.register.services.inspections import voiding
from geohazard.features.register.services.inspections.inspections import review_inspection, submit_inspection
from geohazard.features.register.services.lists.point_filter_parser import select_points
from geohazard.features.register.services.lists.ranking import previous_cursor, rank_all, rank_page
from geohazard.features.register.services.past.timeline import timeline_of
from geohazard.features.register.services.points import (
    attachments,
    merging,
    overrides,
    retiring,
    triage,
    unmerging,
)
from geohazard.features.rule_changes.services import rule_publishing
from geohazard.features.rules.services import rules
from tests.support.photos import photo, sha256
from tests.support.register import answers, cells, scored_row, submission
from tests.support.web import on_sqlite


@pytest.fixture
def on(monkeypatch):
    """Sets the clock to a day of 2026."""
    return lambda day: monkeypatch.setattr(clock, "now", lambda: clock.moment_on(of_2026(day), time(12)))


def of_2026(day):
    return date.fromisoformat(f"2026-{day}")


def ranked(caller, **days):
    selection = select_points(caller, {name: [f"2026-{day}"] for name, day in days.items()})
    return [point.as_json() for point in rank_all(caller, selection)]


def grades(caller, **days):
    return {point["code"]: point["grade"] for point in ranked(caller, **days)}


def test_each_earlier_ranking_is_given_back_as_it_was_known(planner, register, on):
    sent, crew, seen = uuid4(), replace(planner, name="Crew", role="inspector"), {}
    low = {"inspected_on": "2026-01-01"}
    standard = json.loads(rules.as_file(rules.current_rules(planner).standard))
    standard["probability_limits"]["plain"] = [0.001, 0.002, 0.003, 0.004]

    def override(code, grade, until):
        point = register[code]
        overrides.override_grade(planner, point.id, grade, "Why", of_2026(until), point.inspection_id)

    def screen_out(code):
        triage.triage_points(planner, Selection(), [register[code].id], triage.Triage("screened_out", "Far"))

    steps = {
        "02-01": lambda: register.rows(
            *(scored_row(code, 0.01, **low) for code in "abcde"), scored_row("h", 0.9, **low)
        ),
        "03-01": lambda: submit_inspection(
            crew, sent, submission("a", "2026-02-10", answers=answers("worst"))
        ),
        "03-05": lambda: review_inspection(planner, sent, "accept", None),
        "04-01": lambda: override("b", "high", "12-01"),
        "04-10": lambda: voiding.void_inspection(
            planner, register["a"].id, register["a"].inspection_id, "Wrong", "c"
        ),
        "05-01": lambda: register.rows(scored_row("late", 0.9, inspected_on="2026-01-15")),
        "05-05": lambda: screen_out("d"),
        "05-10": lambda: retiring.retire_point(planner, register["e"].id, 1, "Gone"),
        "06-01": lambda: merging.merge_points(planner, register["c"].id, "a", "high"),
        "06-03": lambda: override("h", "moderate", "12-01"),
        "06-05": lambda: overrides.confirm_lowering(replace(planner, name="Second"), register["h"].id, 2),
        "06-10": lambda: overrides.withdraw_override(planner, register["b"].id, 1, "Drilled"),
        "06-20": lambda: unmerging.undo_merge(
            planner, next(p["id"] for p in seen["05-10"] if p["code"] == "c"), "Two slides"
        ),
        "06-25": lambda: voiding.void_inspection(
            planner, register["c"].id, register["c"].inspection_id, "Wrong"
        ),
        "07-01": lambda: rule_publishing.import_rulebook(planner, "standard", json.dumps(standard).encode()),
    }
    for day, step in steps.items():
        on(day)
        step()
        seen[day] = ranked(planner)
    on("09-01")
    for day, then in seen.items():
        assert ranked(planner, as_of=day, known_on=day) == then, day
    assert ranked(planner, known_on="01-20") == []
    assert [grades(planner, known_on=day)["a"] for day in ("05-31", "06-01", "06-20")] == [
        "low",
        "high",
        "low",
    ]
    assert "late" not in grades(planner, as_of="02-15", known_on="04-30")
    assert grades(planner, as_of="02-15", known_on="05-01") == dict.fromkeys("abde", "low") | dict.fromkeys(
        ("c", "h", "late"), "high"
    )


@on_sqlite
def test_the_pages_the_api_and_the_timeline_keep_observed_apart_from_received(
    planner, register, client_as, on
):
    on("03-02")
    register.rows(
        cells("a", answers("best", "clay_landslide"), "clay_landslide"),
        scored_row("b", 0.1, inspected_on="2026-03-01"),
    )
    point, sent = register["a"], uuid4()
    on("06-02")
    wrinkled = answers("best", "clay_landslide") | {"pipe_strain": "severe"}
    crew = replace(planner, name="Crew", role="inspector")
    submit_inspection(crew, sent, submission("a", "2026-05-10", answers=wrinkled, note="<b>Bent"))
    on("06-09")
    review_inspection(planner, sent, "accept", None)
    on("07-01")
    client = client_as("planner")
    first = client.get("/api/v1/points?as_of=2026-05-31&limit=1").json
    assert [each["code"] for each in first["items"] + client.get(first["next"]).json["items"]] == ["a", "b"]
    assert client.get("/map/view?zoom=5&as_of=2026-05-31").json["counts"][0] == 1
    assert client.get("/map/view?zoom=5&known_on=2026-05-31").json["counts"][0] == 0
    assert "wrinkled" in client.get("/ranking?as_of=2026-05-31&sort=-p_r&grade=high").text
    assert "wrinkled" not in client.get("/ranking?as_of=2026-05-09").text
    for refused in (
        "/api/v1/points?as_of=May",
        "/matrix?as_of=2026-05-31",
        "/export/points.csv?as_of=2026-05-31",
    ):
        assert client.get(refused).status_code == 422

    def on_day(day):
        return timeline_of(planner, point.id, Past(of_2026(day), of_2026(day)))

    in_may, in_review, accepted = on_day("05-31"), on_day("06-05"), on_day("06-09")
    assert (in_may.score.grade, len(in_may.entries)) == ("low", 1)
    assert [each.what for each in in_may.arrived_later] == ["Full inspection", "Red flag raised"]
    assert (in_review.score.grade, in_review.entries[-1].accepted_at) == ("low", None)
    visit = accepted.entries[1]
    days = visit.observed_on, visit.recorded_at.date(), visit.accepted_at.date()
    assert (accepted.score.grade, days) == ("high", tuple(map(of_2026, ("05-10", "06-02", "06-09"))))
    assert "&lt;b&gt;Bent" in client.get(f"/points/{point.id}/timeline?known_on=2026-06-05").text


@on_sqlite
def test_a_printed_photo_carries_the_warnings_of_the_screen(planner, register, client_as):
    register.rows(scored_row("a", 0.1))
    content = photo(gps={1: "N", 2: (39, 0, 0), 3: "E", 4: (109, 0, 0)}, tags={36867: "2019:01:02 10:00:00"})
    client = client_as("planner")
    attachments.receive(planner, io.BytesIO(content), sha256(content))
    submit_inspection(planner, uuid4(), submission("a", photos=[sha256(content)]))
    for page in ("", "/card"):
        text = client.get(f"/points/{register['a'].id}{page}").text
        assert all(each in text for each in ("2019-01-02", "Not taken on the day", "Far from the point: 105"))


@on_sqlite
def test_the_demo_replays_to_its_own_grades_and_every_feature_has_its_say(admin):
    fill_demo(admin, points=60)
    now, replayed = Selection(), Selection(past=Past(clock.today(), clock.today()))
    points = list(rank_all(admin, now))
    for then, today in zip(rank_all(admin, replayed), points, strict=True):
        assert (then.key, then.mitigate_by) == (today.key, today.mitigate_by)
        assert {each["reason"] for each in then.raised_by or ()} == {
            each["reason"] for each in today.raised_by or ()
        }
    for size in (10, 20):
        cursor = rank_page(admin, now, size).next_cursor
        assert previous_cursor(admin, replayed, 10, cursor) == previous_cursor(admin, now, 10, cursor)
    told = " | ".join(entry.what for point in points for entry in timeline_of(admin, point.id).entries)
    for words in (
        "Taken into",
        "Left out of",
        "Work verified",
        "ccept",
        "Called out",
        "In-line run",
        "Strain checked",
    ):
        assert words in told
