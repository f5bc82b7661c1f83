"""Alarms, from a reading through to the grade, the call-out and the notice. All readings are made up."""

from datetime import timedelta

import pytest
from sqlalchemy import select

from geohazard.common import clock
from geohazard.core.row_import import RowImport
from geohazard.features.events.model.reach import Circle
from geohazard.features.events.services.event_steps import declare_event
from geohazard.features.events.services.event_views import events_with_codes
from geohazard.features.integrity.services import pipe_checks
from geohazard.features.integrity.services.section_import import import_sections
from geohazard.features.monitoring.services import alarms, instruments, raising, series
from geohazard.features.monitoring.services.instruments import Details
from geohazard.features.monitoring.services.reading_import import store_readings
from geohazard.features.monitoring.store import readings
from geohazard.features.notices.store.notice_tables import notices
from geohazard.features.register.services.points import merging, points
from geohazard.features.register.services.points.unmerging import undo_merge
from geohazard.refusal import Conflict, Forbidden, Refusal
from tests.support.monitored import failing
from tests.support.web import on_sqlite


def told(line):
    with line.caller.store.read() as connection:
        return len(connection.execute(select(notices).where(notices.c.topic == "alarm")).all())


def pass_time(monkeypatch, line, **span):
    later = clock.now() + timedelta(**span)
    monkeypatch.setattr(clock, "now", lambda: later)
    raising.keep_watch(line.caller.store)


def test_an_alarm_rises_acts_and_stays_until_it_is_closed(line, inspector):
    before, grades = line.register["a"], {}
    for reading in line.sent(failing(22), days_ago=2):
        store_readings(inspector, "Line", [reading])
        if level := line.levels().get("C1"):
            grades.setdefault(level, (line.register["a"].grade, line.seen()))
    assert {level: grade for level, (grade, _) in grades.items()} == {
        "watch": before.grade,
        "warning": "relatively_high",
        "critical": "high",
    }
    assert (line.register["a"].p_r, line.register["a"].next_due) == (before.p_r, clock.today())
    assert [each["points"] for each in events_with_codes(line.caller, None)] == [["a"], ["a"]]
    line.send(failing(22), days_ago=2)
    line.send(failing(22)[-1:], days_ago=1)
    assert (line.levels(), told(line)) == ({"C1": "critical"}, 3)
    with pytest.raises(Conflict):
        alarms.close(line.caller, *grades["warning"][1], "seen before it rose")
    with pytest.raises(Forbidden):
        alarms.close(inspector, *line.seen(), "not mine to close")
    with pytest.raises(Refusal, match="note"):
        alarms.close(line.caller, *line.seen(), " ")
    alarms.close(line.caller, *line.seen(), "It has stopped", ends_call_out=True)
    assert (line.register["a"].grade, line.register["a"].next_due) == (before.grade, before.next_due)
    alarms.reopen(line.caller, *line.seen())
    assert line.register["a"].grade == "high"


@on_sqlite
def test_history_calls_nobody_out_and_a_late_download_completes_the_picture(line):
    line.send(failing(22), "old", days_ago=31)
    assert not line.levels()
    line.send(failing(22)[-3:])
    assert line.levels() == {"C1": "warning"}
    line.send(failing(22)[:-3], days_ago=3)
    assert line.levels() == {"C1": "critical"}


@on_sqlite
def test_total_movement_counts_from_the_last_review(line):
    line.send([0, 30], days_ago=20, step_days=10)
    alarms.close(line.caller, *line.seen(), "Reviewed")
    line.send([50], days_ago=10)
    assert not line.levels()
    line.send([56])
    assert [(each["level"], each["reason"]) for each in alarms.list_open(line.caller)] == [
        ("watch", "it has moved 26 mm since the last review")
    ]


@on_sqlite
def test_silence_is_an_alarm_which_is_repeated_until_it_is_acknowledged(line, monkeypatch):
    line.send([1, 1, 1])
    line.send([1, 1, 1], "history", days_ago=40)
    for days, count in ((2, 0), (2, 1), (1, 1), (7, 2)):
        pass_time(monkeypatch, line, days=days)
        assert told(line) == count
    alarms.acknowledge(line.caller, *line.seen())
    pass_time(monkeypatch, line, days=30)
    assert (line.levels(), told(line)) == ({"C1": "watch"}, 2)


@on_sqlite
def test_levels_and_strain_have_their_own_rules(line):
    line.send([100, 125], "P", "kPa")
    line.send([1.5, 0.2], "cover", "m")
    line.send([0, 9000], "wild", "microstrain")
    line.send([[0, 0, 0], *[[6000, -1200, 2400]] * 2], "ring", "με")
    line.send([[0, 0, 0], [60, 80, 0]], "G", step_days=20)
    assert line.levels() == {
        "P": "watch",
        "cover": "warning",
        "wild": "warning",
        "ring": "critical",
        "G": "warning",
    }
    assert line.instruments()["ring"].latest["figure"] == pytest.approx(12 * (200 + 346.41), abs=0.1)
    piezometer = line.instruments()["P"]
    instruments.set_limits(line.caller, piezometer.id, 1, {"watch_rise_m": 1, "warning_rise_m": 2.5})
    assert line.levels()["P"] == "warning"
    with pytest.raises(Conflict):
        instruments.edit_instrument(line.caller, piezometer.id, 1, Details("P", "piezometer", "m"))


def test_movement_runs_on_through_resets_in_pages_and_after_they_are_undone(line, monkeypatch):
    monkeypatch.setattr(readings, "_PAGE_DAYS", 3)

    def moved():
        return line.instruments()["C1"].latest["figure"]

    line.send([10, 20, 30, 40, 0, 10, 20, 500, 510], days_ago=40, step_days=10)
    assert moved() == 540
    instruments.add_reset(line.caller, 1, (line.now - timedelta(55)).timestamp(), "replaced", None)
    assert moved() == 60
    instruments.undo_reset(line.caller, 1, 1)  # the fall to zero was true after all
    assert moved() == 20
    line.send([520], days_ago=30)
    assert moved() == 30


@on_sqlite
def test_a_merge_takes_the_instruments_and_the_floor_and_keeps_namesakes_apart(line):
    line.send([0, 150], step_days=20, days_ago=1)
    line.send([7, 7], point="b", days_ago=1)
    merging.merge_points(line.caller, 1, "b", merging.preview_merge(line.caller, 1, "b").result.score.grade)
    assert line.register["b"].grade == "relatively_high"
    assert line.send([150]).added == line.send([7], point="b").added == 1


def test_readings_shrink_the_pipes_margin_through_a_reset(line, tmp_path):
    (tmp_path / "pipe.csv").write_text(
        "from,to,OD (in),wall,grade,MAOP (psi),cover (ft)\n0,11,24,9.5,X65,1000,5\n"
    )
    import_sections(line.caller, RowImport(tmp_path / "pipe.csv", "Line"))
    sort, day = pipe_checks.SORTS["strain"], clock.today() - timedelta(200)
    values = pipe_checks.starting_values(line.caller, points.show_point(line.caller, 1), sort)
    values |= {"length_m": 12, "friction_deg": 35, "cohesion_kpa": 0, "movement_m": 0.01}
    check_id = pipe_checks.save_check(line.caller, 1, sort, values, day, None)
    limit_mm = (
        1000
        * pipe_checks.show_check(line.caller, check_id)[0].results["variants"]["described"][
            "limit_movement_m"
        ]
    )
    assert not line.register["a"].raised_by
    line.send([limit_mm * step / 8 for step in (0, 1, 2, 3, 4, 5, 0, 1, 2, 3, 4)], days_ago=40, step_days=10)
    with line.caller.store.read() as connection:
        since = series.movement_since(connection, 1, day)
        assert series.movement_since(connection, 1, clock.today()) is None
    assert since.moved_mm == pytest.approx(limit_mm * 9 / 8)
    assert since.rate_mm_year == pytest.approx(limit_mm / 80 * 365.25)
    assert [(each["cause"], each["grade"]) for each in line.register["a"].raised_by] == [("strain", "high")]
    for at_s in line.stored().times_s[1:]:
        instruments.strike_out(line.caller, 1, at_s, "another slope's")
    assert not line.register["a"].raised_by


def test_the_rate_of_a_slope_that_has_stopped_comes_with_its_period(line):
    line.send([min(day, 60) for day in range(101)], days_ago=0, step_days=1)
    with line.caller.store.read() as connection:
        since = series.movement_since(connection, 1, clock.today() - timedelta(100))
    assert since.rate_mm_year > 100
    assert since.rate_days == 90


def test_an_undone_merge_gives_back_an_instrument_made_since_with_its_alarm_and_call_out(line):
    before = {code: line.register[code] for code in "ab"}
    merging.merge_points(line.caller, before["b"].id, "a", before["a"].grade)
    line.send(failing(22), point="b")
    assert line.register["a"].grade == "high"
    undo_merge(line.caller, before["b"].id, "Two slides")
    kept, restored = line.register["a"], line.register["b"]
    assert (kept.grade, kept.next_due) == (before["a"].grade, before["a"].next_due)
    assert (restored.grade, restored.next_due) == ("high", clock.today())
    assert [each["points"] for each in events_with_codes(line.caller, None)] == [["b"]]


@on_sqlite
def test_the_kept_point_leaves_a_call_out_that_reached_only_the_duplicate(line):
    kept, duplicate = line.register["a"], line.register["b"]
    declare_event(line.caller, "storm", Circle(duplicate.lon, duplicate.lat, 0.1))
    merging.merge_points(line.caller, duplicate.id, "a", kept.grade)
    assert line.register["a"].next_due == clock.today()
    undo_merge(line.caller, duplicate.id, "Two slides")
    assert (line.register["a"].next_due, line.register["b"].next_due) == (kept.next_due, clock.today())
