from datetime import UTC, date, datetime
from uuid import uuid4

import pytest

from geohazard.common import clock
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.points import overrides, points, retiring
from geohazard.features.reports.services.counting import month_ends
from geohazard.features.reports.services.overview import show_overview
from tests.support.register import answers, scored_row, submission


def held(counts):
    return {grade: count for grade, count in counts.items() if count}


@pytest.fixture
def on_day(monkeypatch):
    return lambda month, day: monkeypatch.setattr(
        clock, "now", lambda: datetime(2026, month, day, 12, tzinfo=UTC)
    )


def test_months_end_on_their_last_day_across_a_year_and_a_leap_day():
    days = month_ends(date(2024, 3, 31))
    assert (len(days), days[0]) == (12, date(2023, 4, 30))
    assert days[-4:] == [date(2023, 12, 31), date(2024, 1, 31), date(2024, 2, 29), date(2024, 3, 31)]


def test_points_are_counted_by_kind_stretch_and_pipeline(register, planner):
    register.route()
    bare = {"code": "bare", "kind": "debris_flow", "lon": 109, "lat": 38.001}
    register.rows(scored_row("a", 0.5), scored_row("b", 0.01, lat=38.095), bare)
    register.rows(scored_row("c", 0.5), pipeline="No route")
    line, every = show_overview(planner, "line"), show_overview(planner)
    assert {kind: held(counts) for kind, counts in line.by_kind.items()} == {
        "rockfall": {"high": 1, "low": 1},
        "debris_flow": {"unassessed": 1},
    }
    assert [(each.from_km, each.to_km, held(each.counts)) for each in line.stretches] == [
        (0, 1, {"unassessed": 1}),
        (5, 6, {"high": 1}),
        (10, 11, {"low": 1}),
    ]
    assert (line.points, line.assessed_percent, line.work.high_without_order) == (3, 66, 1)
    assert (every.points, every.without_chainage, every.stretches[0].from_km) == (4, 1, 5)
    assert held(every.by_pipeline["No route"]) == {"high": 1}


def test_an_override_makes_no_step_in_the_trend(register, planner, on_day):
    on_day(6, 10)
    register.rows(scored_row("mild", 0.01, inspected_on="2026-03-31"))
    score = points.show_point(planner, register["mild"].id).score
    overrides.override_grade(planner, score.point_id, "high", "Cracks", date(2026, 9, 1), score.inspection_id)
    overview = show_overview(planner)
    assert [held(month.counts) for month in overview.trend[-2:]] == [{"low": 1}] * 2
    assert held(overview.counts) == {"high": 1}


def test_the_trend_follows_the_inspection_that_set_the_grade_at_each_month_end(
    register, planner, inspector, on_day
):
    on_day(6, 10)
    register.rows(
        scored_row("mended", 0.5, inspected_on="2026-03-31"),
        scored_row("gone", 0.5, inspected_on="2026-04-01"),
        scored_row("undated", 0.01, inspected_on=""),
    )
    on_day(8, 10)
    gone = points.show_point(planner, register["gone"].id).point
    retiring.retire_point(planner, gone.id, gone.version, "rerouted")
    on_day(9, 15)
    for caller, code, day, given in (
        (planner, "mended", "2026-05-20", answers("best")),
        (planner, "mended", "2026-05-02", answers("worst")),  # arrives later, but was seen earlier
        (planner, "mended", "2026-06-01", {}),
        (inspector, "mended", "2026-07-01", answers("worst")),  # pending
        (planner, "undated", "2026-09-01", answers("worst")),
    ):
        submit_inspection(caller, uuid4(), submission(code, day, answers=given))
    overview = show_overview(planner, "Line")
    assert [held(month.counts) for month in overview.trend[-8:]] == [
        {},
        {"high": 1},
        {"high": 2},
        {"high": 1, "low": 1},
        {"high": 1, "low": 2},
        {"high": 1, "low": 2},
        {"low": 2},
        {"high": 1, "low": 1},
    ]
    assert overview.trend[-1].counts == overview.counts
    assert (overview.trend[0].versions, overview.trend[-1].versions) == ([], [(1, 1)])
    assert overview.attention.pending == 1
