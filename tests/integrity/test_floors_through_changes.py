"""The steel's floors through merges, edits, moves and repairs. All figures are made up."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from uuid import uuid4

import pytest

from geohazard.features.integrity.services import inline_runs, pipe_checks, settling
from geohazard.features.integrity.services.run_import import import_run
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.inspections.voiding import void_inspection
from geohazard.features.register.services.points import merging, points, retiring
from geohazard.features.register.services.points.unmerging import undo_merge
from geohazard.features.register.store import inspections
from geohazard.features.remediation.services import work_steps
from geohazard.refusal import Unavailable
from geohazard.store.dialects import is_postgis
from tests.integrity import test_pipe_evidence
from tests.integrity.test_pipe_evidence import SLIDE, ago, check, floors, repair, run_of
from tests.support.register import answers, scored_row, submission
from tests.support.web import on_sqlite

line, table = test_pipe_evidence.line, test_pipe_evidence.table
WRINKLE, STRAIN = [("wrinkle", "high")], [("strain", "high")]


def add_b(line):
    line.rows(scored_row("b", 0.01, lon=109.0003, lat=38.052, inspected_on=str(ago(10))))
    return line["b"]


def test_a_wrinkle_follows_its_candidate_into_a_point_beyond_reach(line, planner, table):
    run = run_of(0.1, "4200,Wrinkle,,\n")  # 290 m from the point
    import_run(planner, table(run), ago(30))
    (candidate,) = [point for point in line.ranking() if point.status == "candidate"]
    merging.merge_points(planner, candidate.id, "a", "high")
    assert (floors(line["a"]), line["a"].mitigate_by) == (WRINKLE, candidate.mitigate_by)
    import_run(planner, table(run, "later.csv"), ago(5))
    assert (line.codes(), inline_runs.show_run(planner, 2).features[0].point.code) == (["a"], "a")
    for run_id in (1, 2):
        inline_runs.set_withdrawn(planner, run_id, "Wrong line", is_withdrawn=True)
    assert floors(line["a"]) == []
    inline_runs.set_withdrawn(planner, 1, None, is_withdrawn=False)
    point_id = line["a"].id
    retiring.retire_point(planner, point_id, 2, "By mistake")
    retiring.restore_point(planner, point_id)
    line.route([[109, 37.99], [109, 38.1]])
    assert floors(line["a"]) == WRINKLE
    undo_merge(planner, candidate.id, "Two hazards")
    assert (floors(line["a"]), floors(line[candidate.code])) == ([], WRINKLE)


def test_the_preview_of_a_merge_shows_that_a_relief_would_end_the_floor(line, planner):
    check(line, "strain", movement_m=2, **SLIDE)
    other = add_b(line)
    pipe_checks.record_relief(planner, other.id, ago(1), "Dug free")
    preview = merging.preview_merge(planner, other.id, "a")
    assert (preview.result.score.grade, preview.lowers_grade) == ("low", True)
    assert (line.codes(), line["a"].grade) == (["a", "b"], "high")
    merging.merge_points(planner, other.id, "a", "low")
    assert line["a"].grade == "low"


def finished(line, code, measure):
    order_id = work_steps.propose(
        line.caller, line[code].id, f"rockfall.{measure}", None, work_steps.Details()
    )
    for version, step in enumerate(("approve", "start", "finish"), 1):
        work_steps.take_step(line.caller, order_id, version, step, on=ago(1), actual_cost=1)


def see(planner, code):
    submit_inspection(planner, uuid4(), submission(code, str(ago(0)), answers=answers("best")))


@on_sqlite
@pytest.mark.parametrize(("seen_as", "floors_of_b"), [("a", STRAIN), ("b", [])])
def test_a_relief_follows_its_order_out_of_a_merge(line, planner, seen_as, floors_of_b):
    check(line, "strain", movement_m=2, **SLIDE)
    other, deadline = add_b(line), line["a"].mitigate_by
    sort, card = pipe_checks.SORTS["strain"], points.show_point(planner, other.id)
    values = pipe_checks.starting_values(planner, card, sort) | SLIDE | {"movement_m": 2}
    pipe_checks.save_check(planner, other.id, sort, values, ago(20), None, None)
    finished(line, "b", "stress_relief")
    merging.merge_points(planner, other.id, "a", "high")
    see(planner, seen_as)
    assert floors(line["a"]) == []
    undo_merge(planner, other.id, "Two hazards")
    assert (floors(line["a"]), floors(line["b"]), line["a"].mitigate_by) == (STRAIN, floors_of_b, deadline)


@pytest.fixture
def two_wrinkles(line, planner, table):
    """One at each of two points, which lie 220 m apart."""
    add_b(line)
    import_run(planner, table(run_of(0.1, "4494,Wrinkle,,\n4270,Wrinkle,,\n")), ago(30))
    assert (floors(line["a"]), floors(line["b"])) == (WRINKLE, WRINKLE)


@pytest.mark.parametrize(("mended", "other"), ["ab", "ba"])
def test_a_cut_out_clears_only_its_own_wrinkle_once_a_merge_is_undone(
    line, planner, two_wrinkles, mended, other
):
    duplicate_id = line["b"].id
    finished(line, mended, "cut_out")
    merging.merge_points(planner, duplicate_id, "a", "high")
    see(planner, mended)
    assert floors(line["a"]) == []
    undo_merge(planner, duplicate_id, "Two hazards")
    assert (floors(line[mended]), floors(line[other])) == ([], WRINKLE)


def test_two_repairs_on_one_pipeline_are_verified_at_once(line, planner, two_wrinkles, monkeypatch):
    with planner.store.read() as connection:
        together = Barrier(2 if is_postgis(connection) else 1, timeout=20)
    settle = settling.settle_features

    def meet_and_settle(*arguments):
        together.wait()
        settle(*arguments)
        together.wait()

    for code in "ab":
        finished(line, code, "cut_out")
    monkeypatch.setattr(settling, "settle_features", meet_and_settle)
    with ThreadPoolExecutor(together.parties) as pool:
        list(pool.map(see, [planner] * 2, "ab"))
    assert (floors(line["a"]), floors(line["b"])) == ([], [])


def test_a_span_is_judged_again_when_the_pipelines_own_figures_change(register, planner):
    def edit(version, diameter_mm, wall_mm):
        details = pipelines.PipelineDetails("Line", diameter_mm=diameter_mm, wall_mm=wall_mm)
        pipelines.edit_pipeline(planner, 1, version, details)
        return floors(register["a"])

    register.route()
    register.rows(scored_row("a", 0.01))
    submit_inspection(planner, uuid4(), submission("a", str(ago(8)), span_m=30.0))
    version = pipelines.show_line(planner, 1).pipeline.version
    assert (edit(version, 219, 6), edit(version + 1, 1219, 27)) == ([("span", "high")], [])


@on_sqlite
def test_a_moved_inspection_keeps_its_span_and_the_engineers_grade(line, planner):
    other = add_b(line)
    sent = submit_inspection(planner, uuid4(), submission("a", str(ago(8)), span_m=33.0, expert_grade="high"))
    void_inspection(planner, line["a"].id, sent.inspection.id, "Wrong point", "b")
    assert (floors(line["a"]), floors(line["b"])) == ([], [("span", "high")])
    with planner.store.read() as connection:
        history = inspections.of_points(connection, [other.id])[other.id]
    assert [each.expert_grade for each in history if each.uuid] == ["high"]


def test_a_verification_does_not_wait_for_a_run_import_that_may_want_its_point(line, planner, table):
    import_run(planner, table(run_of(0.1, "4494,Wrinkle,,\n")), ago(30))
    assert floors(line["a"]) == WRINKLE
    with planner.store.read() as connection:
        has_locks = is_postgis(connection)
    if has_locks:
        with ThreadPoolExecutor(1) as pool, planner.store.write() as connection:
            settling.hold(connection, 1)
            with pytest.raises(Unavailable, match="try again"):
                pool.submit(repair, line, "a", "cut_out").result(timeout=30)
        assert floors(line["a"]) == WRINKLE
        submit_inspection(planner, uuid4(), submission("a", str(ago(0)), answers=answers("best")))
    else:
        repair(line, "a", "cut_out")
    assert floors(line["a"]) == []
