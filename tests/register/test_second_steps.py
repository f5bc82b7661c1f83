"""What later answers, later rules, a second planner or an undoing must not lose."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date, timedelta
from threading import Barrier
from uuid import uuid4

from sqlalchemy import update

from benchmarks.faults.checks import recount_faults
from geohazard.common import clock
from geohazard.features.notices.store.notice_tables import notices
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.inspections import inspection_form, voiding
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.points import (
    merging,
    overrides,
    points,
    retiring,
    triage,
    unmerging,
)
from geohazard.features.register.store.merge_tables import merges
from geohazard.features.remediation.services import options, work_steps, work_views
from geohazard.features.rule_changes.services import rule_publishing
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict
from tests.support.register import answers, cells, scored_row, submission
from tests.support.web import on_sqlite

CLAY = "clay_landslide"
UNSTRAINED = answers("best", CLAY)
WRINKLED = UNSTRAINED | {"pipe_strain": "severe"}
CANNOT_TELL = {index: state for index, state in UNSTRAINED.items() if index != "pipe_strain"}


def visit(caller, on, given, code="a"):
    return submit_inspection(caller, uuid4(), submission(code, on, answers=given)).inspection


def publish(caller, **changes):
    standard = json.loads(rules.as_file(rules.current_rules(caller).standard)) | changes
    rule_publishing.import_rulebook(caller, "standard", json.dumps(standard).encode())


@on_sqlite
def test_a_pending_visit_reads_no_milder_than_the_flags_that_it_leaves_open(planner, inspector, register):
    register.rows(cells("a", UNSTRAINED, CLAY))
    assert visit(inspector, "2026-05-01", CANNOT_TELL).grade == register["a"].pending_grade == "low"
    visit(planner, "2026-04-01", WRINKLED)  # made earlier, and sent later
    assert register["a"].pending_grade == "high"
    sent = [
        ("2026-05-02", CANNOT_TELL),
        ("2026-03-15", CANNOT_TELL),
        ("2026-05-03", UNSTRAINED),
        ("2026-05-04", {}),
    ]
    assert [visit(inspector, *each).grade for each in sent] == ["high", "low", "low", "unassessed"]


def test_a_flag_stands_until_an_answer_contradicts_it(planner, register):
    register.rows(cells("a", WRINKLED, CLAY))
    flagged = register["a"]
    register.rows(cells("a", CANNOT_TELL, CLAY, inspected_on="2026-04-01", pipe_strain=""))
    visit(planner, "2026-05-01", CANNOT_TELL)
    assert (register["a"].raised_by, register["a"].mitigate_by) == (flagged.raised_by, date(2026, 9, 1))
    card = points.show_point(planner, flagged.id)
    assert (
        inspection_form.preview(
            card, CLAY, {k: str(v) for k, v in CANNOT_TELL.items() if isinstance(v, str)}
        ).score.grade
        == "high"
    )
    relieved = visit(planner, "2026-06-01", UNSTRAINED)
    visit(planner, "2026-07-01", CANNOT_TELL)
    assert register["a"].raised_by is None
    voiding.void_inspection(planner, flagged.id, relieved.id, "Wrong point")
    assert (register["a"].grade, register["a"].mitigate_by) == ("high", date(2026, 9, 1))
    flags = [flag.model_dump(mode="json") for flag in card.rules.standard.red_flags]
    publish(planner, red_flags=[])
    assert register["a"].raised_by is None
    publish(planner, red_flags=flags)
    assert (register["a"].grade, register["a"].mitigate_by) == ("high", date(2026, 9, 1))
    voiding.void_inspection(planner, flagged.id, flagged.inspection_id, "Another pipe")
    assert register["a"].raised_by is None


@on_sqlite
def test_other_months_for_mitigation_move_no_deadline_that_has_started(planner, register):
    register.rows(*(cells(code, answers("worst")) for code in "abc"))
    b = register["b"].id
    mistake = visit(planner, "2026-06-01", answers("best"), "c")
    retiring.retire_point(planner, b, 1, "By mistake")
    publish(planner, mitigation_months=24)
    retiring.restore_point(planner, b)
    voiding.void_inspection(planner, mistake.point_id, mistake.id, "Wrong point")
    visit(planner, "2026-06-01", answers("worst"))
    register.rows(cells("later", answers("worst")))
    kept = dict.fromkeys("abc", date(2026, 9, 1)) | {"later": date(2028, 3, 1)}
    assert {point.code: point.mitigate_by for point in register.ranking()} == kept
    publish(planner, mitigation_months=6)
    visit(planner, "2026-06-01", answers("worst"), "later")
    assert {point.code: point.mitigate_by for point in register.ranking()} == kept


def test_a_screened_out_point_is_not_counted_until_a_floor_wakes_it(planner, register, client_as):
    register.rows(scored_row("kept", 0.01), scored_row("far-off", 0.01))
    far, client = register["far-off"], client_as("viewer")
    triage.triage_points(planner, Selection(), [far.id], triage.Triage("screened_out", "8 km away"))
    assert sum(client.get("/map/view?zoom=5").json["counts"]) == 1
    assert [each["code"] for each in client.get("/map/view?zoom=5&status=screened_out").json["points"]] == [
        "far-off"
    ]
    assert "The worst points: 1 of 1" in client.get("/pipelines/1/report").text
    assert "far-off" not in client.get("/ranking").text
    assert f"/points/{far.id}" in client.get("/ranking?q=far").text
    overrides.override_grade(
        planner, far.id, "relatively_high", "It runs out", clock.today(), far.inspection_id
    )
    assert (register["far-off"].status, bool(register["far-off"].next_due)) == ("active", True)
    assert sum(client.get("/map/view?zoom=5").json["counts"]) == 2
    with planner.store.read() as connection:
        assert "Set aside before" in str(connection.execute(notices.select()).all())
    assert not [fault for fault in recount_faults(planner.store) if "tallies" in fault]


@on_sqlite
def test_a_merge_by_the_first_release_is_undone_from_the_audit_trail(planner, register):
    register.rows(cells("a", answers("worst")), cells("kept", answers("worst"), inspected_on="2026-05-01"))
    visit(planner, "2026-04-01", answers("worst"))
    before = {each.code: (each.inspection_id, each.mitigate_by) for each in register.ranking()}
    duplicate_id = register["a"].id
    merging.merge_points(planner, duplicate_id, "kept", "high")
    with planner.store.write() as connection:
        connection.execute(update(merges).values(undo_record=None))
    unmerging.undo_merge(planner, duplicate_id, "Two gullies")
    assert {each.code: (each.inspection_id, each.mitigate_by) for each in register.ranking()} == before


def test_work_waits_again_when_the_visit_that_verified_it_is_voided(planner, register):
    register.rows(cells("a", answers("worst")))
    point, done_on = register["a"], clock.today() - timedelta(5)
    order_id = work_steps.propose(planner, point.id, None, "Nets", work_steps.Details("Crew", done_on, 1))
    for version, step in enumerate(("approve", "start", "finish"), 1):
        work_steps.take_step(planner, order_id, version, step, on=done_on, actual_cost=1)
    after = visit(planner, str(clock.today()), answers("best"))
    assert work_views.show_order(planner, order_id).order.state == "verified"
    voiding.void_inspection(planner, point.id, after.id, "Wrong point")
    assert work_views.show_order(planner, order_id).order.state == "done"
    assert (register["a"].mitigate_by, register["a"].next_due <= done_on) == (point.mitigate_by, True)
    voiding.reinstate_inspection(planner, point.id, after.id, "Right after all")
    assert work_views.show_order(planner, order_id).order.inspection_id == after.id


def at_once(planner, act):
    """How many of two planners were refused."""
    start = Barrier(2)

    def run(name):
        start.wait()
        act(replace(planner, name=name))

    with ThreadPoolExecutor() as pool:
        errors = [each.exception() for each in [pool.submit(run, name) for name in ("Ann", "Bo")]]
    assert all(error is None or isinstance(error, Conflict) for error in errors), errors
    return sum(map(bool, errors))


def test_of_two_planners_at_once_one_overrides_and_one_moves_an_inspection(planner, register):
    register.rows(scored_row("a", 0.9), scored_row("b", 0.01, inspected_on="2026-01-01"))
    a = register["a"]
    lower = "moderate", "Boreholes", clock.today(), a.inspection_id
    assert at_once(planner, lambda caller: overrides.override_grade(caller, a.id, *lower)) == 1
    assert (
        at_once(planner, lambda caller: voiding.void_inspection(caller, a.id, a.inspection_id, "Wrong", "b"))
        == 1
    )
    assert len(points.show_point(planner, register["b"].id).inspections) == 2
    assert not list(recount_faults(planner.store))


def test_an_imported_candidate_with_a_wrinkle_falls_due(register):
    register.rows(cells("wrinkled", WRINKLED, CLAY), cells("sound", UNSTRAINED, CLAY), as_candidates=True)
    assert [(each.status, bool(each.next_due)) for each in register.ranking()] == [
        ("active", True),
        ("candidate", False),
    ]


@on_sqlite
def test_planners_hear_of_a_candidate_that_gains_a_floor(planner, register):
    register.rows(scored_row("a", 0.01), as_candidates=True)
    point = register["a"]
    overrides.override_grade(
        planner, point.id, "relatively_high", "Moves", clock.today(), point.inspection_id
    )
    visit(planner, "2026-06-01", {})
    with planner.store.read() as connection:
        assert str(connection.execute(notices.select()).all()).count("has new serious evidence") == 1


@on_sqlite
def test_a_forecast_keeps_a_flag_that_the_last_visit_could_not_check(planner, register):
    moving = {
        index: state
        for index, state in answers("worst", CLAY).items()
        if index not in ("pipe_strain", "weld_condition")
    }
    register.rows(cells("a", WRINKLED, CLAY))
    visit(planner, "2026-05-01", moving)
    trials = options.trials_for_point(planner, register["a"].id)
    on_the_ground = [
        each.option
        for each in trials
        if each.changes and not each.option.mends and "pipe_strain" not in each.changes
    ]
    assert on_the_ground
    assert all("severe_strain" in {flag.id for flag in each.after.flags} for each in on_the_ground)


@on_sqlite
def test_a_visit_sent_during_a_merge_grades_the_unclassified_point_that_gets_it_back(planner, register):
    unknown = [{"code": code, "lon": 109.001, "lat": 38.05} for code in "bc"]
    register.rows(scored_row("a", 0.01), *unknown)
    ids = {code: register[code].id for code in "bc"}
    merging.merge_points(planner, ids["c"], "b", "unassessed")
    merging.merge_points(planner, ids["b"], "a", "low")
    submit_inspection(planner, uuid4(), submission("c", answers=answers("worst") | {"SP": 5, "DI": 5}))
    assert register["a"].grade == "high"
    unmerging.undo_merge(planner, ids["b"], "Two cliffs")
    assert (register["a"].grade, register["b"].kind, register["b"].grade) == ("low", "rockfall", "high")


@on_sqlite
def test_a_visit_that_is_moved_to_a_candidate_confirms_it(planner, register):
    register.rows(scored_row("a", 0.01), {"code": "b", "lon": 109.001, "lat": 38.05})
    triage.triage_point(planner, register["b"].id, 1, triage.Triage("candidate", "Seen from the air"))
    sent = visit(planner, "2026-06-01", answers("best"))
    voiding.void_inspection(planner, sent.point_id, sent.id, "Wrong point", "b")
    assert (register["b"].status, register["b"].kind) == ("active", "rockfall")
    assert register["b"].next_due
