"""Overrides, and undoing a wrong inspection or a wrong merge."""

from dataclasses import replace
from datetime import date, timedelta
from uuid import uuid4

import pytest

from geohazard.common import clock
from geohazard.features.register.services.inspections import voiding
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.points import merging, overrides, points, unmerging
from geohazard.features.register.services.scores.override_follower import end_expired
from geohazard.features.register.store import overrides as override_table
from geohazard.refusal import Forbidden, Refusal
from tests.support.register import answers, cells, scored_row, submission
from tests.support.web import on_sqlite


def visit(planner, code, on, which):
    return submit_inspection(planner, uuid4(), submission(code, on, answers=answers(which))).inspection


def override(planner, point, grade):
    overrides.override_grade(
        planner, point.id, grade, "Boreholes", clock.today() + timedelta(30), point.inspection_id
    )
    with planner.store.read() as connection:
        return override_table.of_points(connection, [point.id])[-1].id


def test_a_lowering_needs_two_people_hides_no_flag_and_lapses_for_good(planner, register):
    strained = answers("worst", "clay_landslide") | {"pipe_strain": "marked", "weld_condition": "sound"}
    register.rows(cells("a", strained, "clay_landslide"))
    point = register["a"]
    with pytest.raises(Refusal, match="cannot go under a red flag"):
        override(planner, point, "moderate")
    lowering = override(planner, point, "relatively_high")
    with pytest.raises(Forbidden):
        overrides.confirm_lowering(planner, point.id, lowering)
    assert register["a"].grade == "high"
    overrides.confirm_lowering(replace(planner, name="another"), point.id, lowering)
    lowered = register["a"]
    assert (lowered.grade, lowered.mitigate_by, lowered.raised_by) == (
        "relatively_high",
        None,
        point.raised_by,
    )
    register.rows(cells("a", strained, "clay_landslide", inspected_on="2026-05-01"))
    assert (register["a"].grade, register["a"].mitigate_by) == ("high", date(2026, 9, 1))
    voiding.void_inspection(planner, point.id, register["a"].inspection_id, "Wrong day")
    assert register["a"].grade == "high"


@on_sqlite
def test_a_raise_holds_at_once_and_expires(planner, register, monkeypatch):
    register.rows(scored_row("a", 0.01))
    override(planner, register["a"], "high")
    assert (register["a"].grade, register["a"].raised_by[0]["cause"]) == ("high", "override")
    deadline, later = register["a"].mitigate_by, clock.now() + timedelta(32)
    monkeypatch.setattr(clock, "now", lambda: later)
    end_expired(planner.store)
    assert (register["a"].grade, register["a"].raised_by) == ("low", None)
    override(planner, register["a"], "high")
    assert register["a"].mitigate_by == deadline


def test_an_inspection_on_the_wrong_point_is_moved_and_the_deadline_returns(planner, register):
    register.rows(cells("high", answers("worst")), cells("other", answers("worst")))
    mistake = visit(planner, "high", "2026-06-01", "best")
    visit(planner, "high", "2026-06-12", "worst")
    assert register["high"].mitigate_by == date(2026, 12, 12)
    voiding.void_inspection(planner, mistake.point_id, mistake.id, "Wrong point", "other")
    assert (register["high"].mitigate_by, register["other"].grade) == (date(2026, 9, 1), "low")
    with pytest.raises(Refusal, match="only an accepted"):
        voiding.void_inspection(planner, mistake.point_id, mistake.id, "Twice", "other")
    with pytest.raises(Refusal, match="moved to other"):
        voiding.reinstate_inspection(planner, mistake.point_id, mistake.id, "It would count twice")


@on_sqlite
def test_a_voided_row_stays_voided_when_its_file_comes_again(client_as, register):
    register.rows(scored_row("a", 0.9))
    point, client = register["a"], client_as("planner")
    address = f"/points/{point.id}/inspections/{point.inspection_id}/void"
    assert "ends the deadline of 2026-11-13" in client.get(address).text
    assert client.submit(address, {"reason": " "}).status_code == 422
    assert "Voided by web-planner" in client.submit(address, {"reason": "Typo"}, follow_redirects=True).text
    register.rows(scored_row("a", 0.9))
    assert register["a"].grade == "unassessed"
    client.submit(address, {"reason": "It was right", "reinstate": "on"})
    assert register["a"] == point


def test_merges_are_undone_with_their_deadlines_and_later_visits(planner, register):
    register.rows(
        cells("early", answers("worst"), name="Cliff", owner="A"),
        cells("late", answers("worst"), inspected_on="2026-04-01"),
        cells("third", answers("worst"), inspected_on="2026-05-01"),
    )
    before = register.ranking()
    early, late = register["early"], register["late"]
    merging.merge_points(planner, early.id, "late", "high")
    since = visit(planner, "early", "2026-01-01", "worst")
    merging.merge_points(planner, late.id, "third", "high")
    with pytest.raises(Refusal, match="undo that first"):
        unmerging.undo_merge(planner, early.id, "Two cliffs")
    unmerging.undo_merge(planner, late.id, "Three cliffs")
    unmerging.undo_merge(planner, early.id, "Three cliffs")
    assert register.ranking() == before
    assert since.id in [each.id for each in points.show_point(planner, early.id).inspections]
    with pytest.raises(Refusal, match="not merged"):
        unmerging.undo_merge(planner, early.id, "Twice")
