"""Pipe data, checks, spans and in-line runs, through to the grade. All figures are made up."""

from datetime import timedelta
from typing import NamedTuple
from uuid import uuid4

import pytest

from geohazard.common import clock
from geohazard.core.row_import import RowImport
from geohazard.feature import Features
from geohazard.features.analyses.services import analyses
from geohazard.features.integrity.files.pipe_table import yield_of_grade
from geohazard.features.integrity.services import inline_runs, limit_editing, pipe_checks, pipe_data
from geohazard.features.integrity.services.floors import follow_readings
from geohazard.features.integrity.services.pipe_checks import SORTS
from geohazard.features.integrity.services.run_import import import_run
from geohazard.features.integrity.services.section_import import import_sections
from geohazard.features.register.services.inspections import offers
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.inspections.voiding import void_inspection
from geohazard.features.register.services.lists.sheet_bands import bands_along
from geohazard.features.register.services.points import points
from geohazard.features.remediation.model.plan_model import Choices, Terms
from geohazard.features.remediation.services import plan_solving, work_steps
from geohazard.refusal import Conflict, Forbidden, Refusal
from tests.support.register import answers, scored_row, submission
from tests.support.web import on_sqlite

PIPE = "from,to,OD (in),wall,grade,MAOP (psi),coating,cover (ft),year,weld quality\n"
PIPE += "0,11,24,9.5,API 5L X65,1000,FBE,5,1998,\n"
SLIDE = {"length_m": 12, "friction_deg": 35, "cohesion_kpa": 0}
KM_OF_A = 5.55  # where `scored_row` puts a point


def ago(days):
    return clock.today() - timedelta(days)


@pytest.fixture
def table(tmp_path):
    def request(text, name="run.csv", **options):
        (tmp_path / name).write_text(text, "utf-8")
        return RowImport(tmp_path / name, "Line", **options)

    return request


@pytest.fixture
def line(register, planner, table):
    register.route()
    register.rows(scored_row("a", 0.01, lon=109.0003, inspected_on=str(ago(10))))
    import_sections(planner, table(PIPE, "pipe.csv"))
    return register


def check(line, sort, days_ago=20, replaces_id=None, **typed):
    card = points.show_point(line.caller, line["a"].id)
    values = pipe_checks.starting_values(line.caller, card, SORTS[sort]) | typed
    return pipe_checks.save_check(
        line.caller, card.point.id, SORTS[sort], values, ago(days_ago), None, replaces_id
    )


def floors(point):
    return [(each["cause"], each["grade"]) for each in point.raised_by or ()]


def limit_m(line, check_id):
    return pipe_checks.show_check(line.caller, check_id)[0].results["variants"]["described"][
        "limit_movement_m"
    ]


def test_pipe_data_is_converted_corrected_in_part_and_stays_on_its_ground(line, planner, table):
    def listed():
        return [
            (round(a, 1), round(b, 1), pipe.wall_mm) for a, b, pipe, _ in pipe_data.list_sections(planner, 1)
        ]

    ((*_, pipe, _),) = pipe_data.list_sections(planner, 1)
    assert pipe[:7] == (609.6, 9.5, "API 5L X65", 450, pytest.approx(6.895, abs=1e-3), "FBE", 1.524)
    assert import_sections(planner, table(PIPE, "pipe.csv")).unchanged == 1
    import_sections(planner, table("起点里程,终点里程,壁厚\nK4+000,K6+000,12.7\n"))
    assert listed() == [(0, 4, 9.5), (4, 6, 12.7), (6, 11, 9.5)]
    line.route([[109, 37.99], [109, 38.1]])
    assert listed() == [(1.1, 5.1, 9.5), (5.1, 7.1, 12.7), (7.1, 12.1, 9.5)]


@on_sqlite
@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("0,5,610,9.5,6\n4,8,610,9.5,6", "overlaps the section in row 2"),
        ("0,5,24,9.5,6", "for another unit"),
        ("0,5,610,9.5,28", "would yield the steel"),
        ("5,0,610,9.5,6", "after the start"),
    ],
)
def test_impossible_pipe_data_is_refused(line, planner, table, rows, cause):
    with pytest.raises(Refusal, match=cause):
        import_sections(planner, table(f"from,to,diameter,wall,pressure\n{rows}\n"))


def test_grades_of_steel():
    names = ("X52", "API 5L PSL2 X70M", "L415MB", "Gr. B", "CSA Z245.1 Grade 359", "20#")
    assert list(map(yield_of_grade, names)) == [360, 485, 415, 245, 359, None]


def test_a_check_sets_a_floor_until_it_is_replaced_or_relieved(line, planner, viewer):
    p_r = line["a"].p_r
    small = check(line, "strain", movement_m=0.05, **SLIDE)
    assert line["a"].grade == "low"
    large = check(line, "strain", movement_m=limit_m(line, small), **SLIDE)
    assert check(line, "strain", movement_m=limit_m(line, small), **SLIDE) == large
    check(line, "strain", movement_m=0.06, **SLIDE)  # a milder one does not hide it
    assert (floors(line["a"]), line["a"].matrix_grade, line["a"].p_r) == ([("strain", "high")], "low", p_r)
    deadline = line["a"].mitigate_by
    revised = check(line, "strain", days_ago=0, replaces_id=large, movement_m=2, **SLIDE)
    assert line["a"].mitigate_by == deadline
    with pytest.raises(Conflict):
        check(line, "strain", replaces_id=large, movement_m=3, **SLIDE)
    pipe_checks.record_relief(planner, line["a"].id, ago(0), "Dug free")
    assert line["a"].grade == "low"
    pipe_checks.withdraw_relief(planner, line["a"].id, 1)
    assert (line["a"].grade, line["a"].mitigate_by) == ("high", deadline)
    with pytest.raises(Forbidden):
        pipe_checks.withdraw_check(viewer, revised, "No")
    pipe_checks.withdraw_check(planner, revised, "Wrong site")
    assert floors(line["a"]) == []


class Moved(NamedTuple):
    moved_mm: float
    rate_mm_year: float
    read_on: object
    rate_days: int = 30


def test_time_left_follows_readings_and_brings_the_visit_forward(line, planner, monkeypatch):
    check_id = check(line, "strain", movement_m=0.05, **SLIDE)
    left_mm, routine = 1000 * limit_m(line, check_id) - 50, line["a"].next_due
    hooked = Features.hooked

    def read(moved_mm, rate_mm_year):
        measured = [lambda *_: Moved(moved_mm, rate_mm_year, ago(0))]
        monkeypatch.setattr(
            Features, "hooked", lambda own, name: measured if name == "movement_since" else hooked(own, name)
        )
        with planner.store.write() as connection:
            follow_readings(connection, [line["a"].id])
        return pipe_checks.show_check(planner, check_id)[2].strains[0].margin

    assert read(0, left_mm / 50).years_left == pytest.approx(50, abs=0.01)
    assert line["a"].next_due == routine
    margin = read(10, (left_mm - 10) * 365.25 / 100.5)
    assert (margin.used_m, margin.limit_on, line["a"].next_due) == (pytest.approx(0.06), ago(-100), ago(-70))
    assert (read(left_mm + 1, 5).left_m, floors(line["a"])) == (0, [("strain", "high")])


@on_sqlite
def test_a_span_is_judged_against_this_pipe_and_the_limits_in_force(line, planner):
    check_id = check(line, "span", span_m=9, current_m_s=2)
    allowable_m = pipe_checks.show_check(planner, check_id)[0].results["allowable_span_m"]
    assert (0.6 < 9 / allowable_m < 0.8, floors(line["a"])) == (True, [("span", "relatively_high")])
    old = limit_editing.show_limits(planner).model_dump()
    limit_editing.set_limits(planner, old, old | {"high_pct": 60})
    assert floors(line["a"]) == [("span", "high")]
    with pytest.raises(Conflict):
        limit_editing.set_limits(planner, old, old)


def run_of(strain_pct, more=""):
    """The tool runs against the chainage, and its odometer reads 1% long."""
    odometer_m = round(1010 * (10 - KM_OF_A))
    return (
        "Odometer (m),Feature type,Chainage,Bending strain (%)\n0,AGM,K10+000,\n9090,AGM,K1+000,\n"
        f"{odometer_m},Bending strain,,{strain_pct}\n2020,Metal loss,,\n{more}"
    )


def test_runs_are_aligned_matched_and_compared(line, planner, table):
    first = import_run(planner, table(run_of(0.2, "1010,Wrinkle,,\n"), "first.csv"), ago(730))
    assert (first.added, first.outside, floors(line["a"])) == (4, 1, [])
    (candidate,) = [point for point in line.ranking() if point.status == "candidate"]
    assert (candidate.chainage_km, floors(candidate)) == (pytest.approx(9, abs=0.002), [("wrinkle", "high")])

    import_run(planner, table(run_of(0.42)), ago(0))
    assert import_run(planner, table(run_of(0.42)), ago(0)).unchanged == 3
    (found,) = inline_runs.show_run(planner, 2).features
    assert (found.point.code, found.growth_pct) == ("a", pytest.approx(0.22))
    assert floors(line["a"]) == [("inline_strain", "high")]
    assert (
        line[candidate.code].grade == "high"
    )  # the later run is silent on the wrinkle, which is still there
    line.rows(scored_row("late", 0.01, lon=109.0002))
    assert (floors(line["late"]), len(line.ranking())) == ([("inline_strain", "high")], 3)

    import_run(planner, table(run_of(0.32)), ago(0))  # the vendor's correction
    assert floors(line["a"]) == [("inline_strain", "relatively_high")]
    inline_runs.set_withdrawn(planner, 2, "Wrong line", is_withdrawn=True)
    assert floors(line["a"]) == []
    wrinkle = inline_runs.show_run(planner, 1).features[0].row
    inline_runs.set_cleared(planner, 1, wrinkle.id, "Cut out", is_cleared=True)
    assert line[candidate.code].grade == "unassessed"


@on_sqlite
def test_an_older_run_that_arrives_late_does_not_displace_the_newer(line, planner, table):
    import_run(planner, table(run_of(0.45)), ago(5))
    import_run(planner, table(run_of(0.1), "old.csv"), ago(900))
    assert line["a"].grade == "high"


@on_sqlite
def test_strain_from_raw_angles_leaves_out_a_built_bend(line, planner, table):
    def row(at_m):
        pitch = min(max(at_m - 5545, 0), 10) * 0.8  # 0.8° a metre is 0.43% in this pipe
        return f"{at_m},{pitch:.1f},{(350 + 20 * (at_m > 5600)) % 360},{'elbow' if at_m == 5600 else ''}\n"

    rows = "".join(map(row, range(5500, 5650)))
    summary = import_run(planner, table(f"odometer,pitch,azimuth,type\n{rows}"), ago(1))
    (found,) = inline_runs.show_run(planner, 1).features
    assert (found.row.strain_pct, found.point.code) == (pytest.approx(0.4256, abs=1e-3), "a")
    assert (sum(summary.counts().values()), "no markers" in summary.warnings[0]) == (150, True)


@on_sqlite
def test_a_strain_without_a_unit_is_not_guessed(line, planner, table):
    with pytest.raises(Refusal, match="gives no unit"):
        import_run(planner, table("chainage,strain\n5.55,0.3\n"))
    import_run(planner, table("chainage,strain (microstrain)\n5.55,4500\n"))
    assert line["a"].raised_by[0]["strain_pct"] == 0.45


@on_sqlite
def test_the_form_calculates_keeps_what_was_refused_and_prints_its_sheet(line, client_as):
    client, address = client_as("planner"), f"/points/{line['a'].id}/pipe-checks/strain"
    assert 'value="609.6"' in client.get(address).text
    card = points.show_point(line.caller, line["a"].id)
    typed = pipe_checks.starting_values(line.caller, card, SORTS["strain"]) | SLIDE
    typed = {key: value for key, value in typed.items() if value is not None}
    typed |= {"movement_m": "0,9", "holds_on": str(ago(1)), "try_wall_mm": 14, "try_friction_deg": 28}
    refused = client.submit(address, typed | {"try_wall_mm": 400, "save": ""})
    assert (refused.status_code, 'value="0,9"' in refused.text) == (422, True)
    assert "too thick" in refused.text.partition('id="try_wall_mm-notes"')[2][:200]
    assert "The first limit is reached" in client.submit(address, typed).text
    assert line["a"].grade == "low"
    sheet = client.get(client.submit(address, typed | {"save": ""}).location).text
    assert all(
        text in sheet for text in ("Loose backfill", "Stiff soil", "no fitness-for-service", "Lateral force")
    )
    assert "ground movement has used" in client.get(f"/points/{card.point.id}/card").text


def test_a_span_that_an_inspection_measured_stands_until_another_is_measured(line, planner, table):
    def inspect(days_ago, **measured):
        submit_inspection(planner, uuid4(), submission("a", str(ago(days_ago)), **measured))
        return floors(line["a"])

    assert inspect(8, span_m=33.0) == [("span", "high")]
    assert inspect(7) == inspect(9, span_m=1.0) == [("span", "high")]
    import_sections(planner, table("from,to,diameter,wall,grade\n5,6,1016,26,X70\n"))
    assert floors(line["a"]) == []
    assert (inspect(6, span_m=70.0), inspect(5, span_m=0.0)) == ([("span", "high")], [])


@on_sqlite
def test_pipe_data_offers_answers_and_figures_for_an_analysis(line, planner):
    point = points.show_point(planner, line["a"].id).point
    (offered,) = offers.show_offers(planner, [(point, "rockfall")])
    assert offered["impact_cover"].state_id == "normal"
    (on_a_slide,) = offers.show_offers(planner, [(point, "clay_landslide")])
    assert on_a_slide["diameter_to_wall"].source == "609.6 × 9.5 mm, in the pipe data"
    assert analyses.pipe_figures(planner, point.id) == {"pipe_diameter_mm": 609.6, "cover_m": 1.524}


def planned(planner, *budgets):
    choices = Choices(terms=Terms(later_budgets=budgets[1:]))
    details = plan_solving.solve(planner, 1, budgets[0], choices, 60)[1]
    return {item.site.code: (item.offer.key.partition(".")[2], item.why, item.year) for item in details.items}


def repair(line, code, measure):
    """Done yesterday, and seen today."""
    planner, point = line.caller, line[code]
    order_id = work_steps.propose(planner, point.id, f"{point.kind}.{measure}", None, work_steps.Details())
    for version, step in enumerate(("approve", "start", "finish"), 1):
        work_steps.take_step(planner, order_id, version, step, on=ago(1), actual_cost=1)
    assert line[code].grade == "high"
    seen = submission(code, str(ago(0)), kind="rockfall", answers=answers("best"))
    return submit_inspection(planner, uuid4(), seen).inspection.id


def test_a_wrinkle_without_answers_is_cut_out_and_comes_back_if_the_verification_is_voided(
    line, planner, table
):
    import_run(planner, table(run_of(0.1, "1010,Wrinkle,,\n")), ago(30))
    (wrinkled,) = [point for point in line.ranking() if point.grade == "high"]
    assert planned(planner, 700_000) == {wrinkled.code: ("cut_out", "floor", 1)}
    inspection_id = repair(line, wrinkled.code, "cut_out")
    assert (floors(line[wrinkled.code]), line[wrinkled.code].grade) == ([], "low")
    void_inspection(planner, wrinkled.id, inspection_id, "Wrong site")
    assert floors(line[wrinkled.code]) == [("wrinkle", "high")]


@on_sqlite
def test_open_work_that_leaves_a_floor_is_not_enough_and_a_repair_ends_a_span(line, planner):
    submit_inspection(planner, uuid4(), submission("a", str(ago(8)), span_m=33.0))
    work_steps.propose(planner, line["a"].id, "rockfall.nets", None, work_steps.Details())
    assert planned(planner, 200_000) == {"a": ("span_support", "floor", 1)}
    repair(line, "a", "span_support")
    assert floors(line["a"]) == []


@on_sqlite
def test_a_verified_relief_is_recorded(line):
    check(line, "strain", movement_m=limit_m(line, check(line, "strain", movement_m=0.05, **SLIDE)), **SLIDE)
    repair(line, "a", "stress_relief")
    assert floors(line["a"]) == []


@on_sqlite
def test_a_strain_limit_is_a_deadline_before_there_is_a_floor(line, planner, monkeypatch):
    left_mm = 1000 * limit_m(line, check(line, "strain", movement_m=0.05, **SLIDE)) - 50
    hooked, measured = Features.hooked, [lambda *_: Moved(0, left_mm / 1.5, ago(0))]
    monkeypatch.setattr(
        Features, "hooked", lambda own, name: measured if name == "movement_since" else hooked(own, name)
    )
    assert (floors(line["a"]), planned(planner, 100_000)) == ([], {})
    assert planned(planner, 100_000, 250_000, 9e9) == {"a": ("stress_relief", "strain", 2)}


def test_the_alignment_sheet_follows_strain_and_its_repair(line, planner, table):
    def sheet():
        bands = bands_along(planner, 1)
        return {
            band.id: [(round(mark.km, 1), round(mark.height, 1)) for mark in band.marks] for band in bands
        }

    assert sheet() == {}
    check(line, "strain", movement_m=limit_m(line, check(line, "strain", movement_m=0.05, **SLIDE)), **SLIDE)
    assert sheet() == {"strain": [(pytest.approx(KM_OF_A, abs=0.06), 1)]}
    import_run(planner, table(run_of(0.42, "1010,Wrinkle,,\n")), ago(30))
    repair(line, "a", "stress_relief")  # frees the bend at the point, and not the wrinkle at K9
    after = sheet()
    assert [km for km, height in after["strain"] if height > 0.5] == [9]
    assert after["work"] == [(pytest.approx(KM_OF_A, abs=0.06), 0.3)]
