from datetime import date
from uuid import uuid4

import numpy as np
import pytest

from geohazard.common import clock
from geohazard.common.route import Route
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts
from geohazard.features.accounts.store import users
from geohazard.features.field.services import field
from geohazard.features.pipelines.services.line_drawing import measured_path
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.inspections.inspections import review_inspection, submit_inspection
from geohazard.features.register.services.lists import assignments, due
from geohazard.refusal import Forbidden, Refusal
from tests.support.register import SHORT_ROUTE, answers, scored_row, submission
from tests.support.web import PASSWORD


@pytest.fixture
def line(register):
    """Points at about 1.1, 5.5 and 8.9 km, and one beyond the end."""
    register.route()
    places = {"A": 38.01, "B": 38.05, "C": 38.08, "D": 38.11}
    register.rows(*(scored_row(code, 0.5 if code < "C" else 0.01, lat=lat) for code, lat in places.items()))
    return register["A"].pipeline_id


@pytest.fixture
def crew(admin, cheap_passwords):
    made = [accounts.add_user(admin, name, "inspector", PASSWORD) for name in ("north", "south")]
    return [Caller(admin.store, user.name, "inspector", user.id) for user in made]


def test_stretches_share_out_what_is_due(line, register, planner, crew, monkeypatch):
    north, south = crew
    for who, ends in [
        (south, (2, 6)),
        (south, (2, 6)),
        (south, (5.2, 5.8)),
        (north, (5, 7)),
        (north, (10, 11.099)),
    ]:
        assignments.assign(planner, line, who.user_id, *ends)
    roster = assignments.show_roster(planner, line)
    assert len(roster.assignments) == 4
    assert [(piece.from_km, piece.holders) for piece in roster.pieces] == [
        (0, ()), (2, ("south",)), (5, ("north", "south")), (6, ("north",)), (7, ()), (10, ("north",)),
    ]  # fmt: skip
    everything = Selection(due_on=date(2099, 1, 1))
    listed = {point["code"]: point["inspectors"] for point in due.due_points(planner, everything)}
    assert listed == {"A": [], "B": ["north", "south"], "C": [], "D": ["north"]}
    assert (register.codes(inspector=north.user_id), register.codes(unassigned=True)) == (
        ["B", "D"],
        ["A", "C"],
    )

    day = register["A"].next_due
    monkeypatch.setattr(clock, "today", lambda: day)
    assert [point["code"] for point in due.due_points(planner, Selection())] == ["A", "B"]
    loads = due.show_due(planner, Selection(), 50).workloads
    assert loads == [("north", 0, 1, day), ("south", 0, 1, day), (None, 0, 1, day)]
    monkeypatch.setattr(clock, "today", lambda: date(2099, 1, 1))
    with planner.store.write() as connection:
        users.change(connection, north.user_id, disabled_at=clock.now())
    assert [load[:3] for load in due.show_due(planner, Selection(), 50).workloads] == [
        ("south", 1, 0),
        (None, 3, 0),
    ]

    for ends, cause in [((6, 2), "beyond the start"), ((2, 60), "must be from")]:
        with pytest.raises(Refusal, match=cause):
            assignments.assign(planner, line, south.user_id, *ends)
    with pytest.raises(Forbidden):
        assignments.assign(south, line, south.user_id)


def test_a_stretch_holds_the_last_visit_and_a_returned_one_comes_back(line, planner, crew, monkeypatch):
    north, south = crew
    assignments.assign(planner, line, north.user_id, 5, 7)
    kept, returned = uuid4(), uuid4()
    submit_inspection(north, kept, submission("B", answers=answers("best"), note="Dry", photos=["a" * 64]))
    submit_inspection(north, returned, submission("B", on="2026-06-02", answers=answers("worst"), note="Wet"))
    review_inspection(planner, returned, "return", "Wrong slope")
    stretch = field.download_stretch(north, line, 5, 9)
    visited, other = stretch.points
    assert (visited.code, visited.grade, visited.pending_grade, visited.assigned) == (
        "B",
        "high",
        "low",
        True,
    )
    assert (visited.answers, visited.note, visited.photos) == (answers("best"), "Dry", ["a" * 64])
    assert (other.code, other.assigned, other.pending) == ("C", False, False)
    assert (stretch.route[0][2], stretch.route[-1][2]) == (3, 11)
    outcomes = [(each.status, each.review_note) for each in field.my_outcomes(north)]
    assert (outcomes, field.my_outcomes(south)) == ([("returned", "Wrong slope"), ("pending", None)], [])
    monkeypatch.setattr(field, "MAX_POINTS", 3)
    with pytest.raises(Refusal, match="choose a shorter one"):
        field.download_stretch(north, line)


def test_a_pipeline_without_a_route_can_be_assigned_and_downloaded(register, planner, crew):
    register.rows(scored_row("A", 0.5))
    assignments.assign(planner, register["A"].pipeline_id, crew[0].user_id)
    (listed,) = field.list_pipelines(crew[0])
    assert (listed.has_route, listed.from_km, listed.points) == (False, None, 1)
    stretch = field.download_stretch(crew[0], listed.id)
    assert (stretch.route, [point.assigned for point in stretch.points]) == ([], [True])


def test_chainage_read_off_the_path_follows_markers_on_a_straight_run():
    route = Route(np.array(SHORT_ROUTE)).calibrated([1.3, 2.4, 9.0], [101.2, 102.6, 109.0])
    _, lat, km = np.array(measured_path(route, None, None)).T
    asked = np.linspace(38, 38.1, 500)
    assert np.interp(asked, lat, km) == pytest.approx(route.locate(np.full(500, 109.0), asked)[0], abs=0.002)
