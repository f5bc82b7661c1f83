import pytest

from geohazard.core.row_import import RowImport
from geohazard.features.pipelines.services.pipelines import list_pipelines
from geohazard.features.register.services.points.triage import Triage, triage_point
from geohazard.features.studies.model.segments import Flaw, SegmentSpan, cut, flaws, split
from geohazard.features.studies.services import segments
from geohazard.features.studies.services.geology import geology_table, set_geology_table
from geohazard.features.studies.services.segment_import import import_segments
from geohazard.refusal import Conflict, Forbidden, Refusal
from tests.support.register import scored_row


def row(code, start, end, **attributes):
    return {"code": code, "from": start, "to": end, **attributes}


@pytest.fixture
def line(register, planner):
    register.route()
    return list_pipelines(planner)[0].id


def test_import_repeats_updates_and_reports_flaws(register, planner, line):
    path = register.file(row("A", 0, "K4+500", wall="8"), row("B", 4, 6, wall=""), row("C", 7, 9, wall="9"))
    first = import_segments(planner, RowImport(path, "Line"))
    assert first.added == 3
    assert first.warnings[:2] == [
        "A, B overlap from 4.000 to 4.500 km",
        "there is a gap from 6.000 to 7.000 km",
    ]
    assert import_segments(planner, RowImport(path, "Line")).unchanged == 3
    assert import_segments(planner, RowImport(register.file(row("A", 0, 4, coat="PE")), "Line")).updated == 1
    assert segments.segments_of(planner, line)[0][1:5] == ("A", 0, 4, {"wall": "8", "coat": "PE"})


@pytest.mark.parametrize("bad", [row("A", 2, 3), row("B", 3, 3), row("B", 2000, 3000)])
def test_a_bad_row_stores_nothing(register, planner, line, bad):
    with pytest.raises(Refusal) as refused:
        import_segments(planner, RowImport(register.file(row("A", 0, 2), bad), "Line"))
    assert [problem.row for problem in refused.value.problems] == [3]
    assert segments.segments_of(planner, line) == []


def test_each_point_is_on_one_segment_of_a_cut_route(register, planner, line):
    at = {"lon": "", "lat": ""}
    register.rows(
        scored_row("joint", 0.5, chainage=4, **at),
        scored_row("low", 0.01, chainage=5, **at),
        scored_row("end", 0.01, lat=38.1, chainage=""),
    )
    assert segments.cut_segments(planner, line, 4) == 3
    found = segments.segments_of(planner, line)
    assert [each.points_by_grade for each in found] == [{}, {"high": 1, "low": 1}, {"low": 1}]
    assert [each.worst_grade for each in found] == [None, "high", "low"]
    assert segments.show_layout(planner, line, slice(0)).flaws == []


def test_a_screened_out_point_does_not_grade_its_segment(register, planner, line):
    register.rows(scored_row("low", 0.01), {"code": "new", "kind": "rockfall", "lon": 109, "lat": 38.05})
    triage_point(planner, register["new"].id, 1, Triage("screened_out", "Flat ground"))
    segments.cut_segments(planner, line, 20)
    assert segments.segments_of(planner, line)[0].points_by_grade == {"low": 1}


def test_an_unassessed_point_does_not_hide_behind_a_low_one(register, planner, line):
    register.rows(scored_row("low", 0.01), {"code": "new", "kind": "rockfall", "lon": 109, "lat": 38.05})
    segments.cut_segments(planner, line, 20)
    assert segments.segments_of(planner, line)[0].worst_grade == "unassessed"


def test_split_overlays_layers_and_joins_equal_neighbours():
    walls = [
        SegmentSpan("a", 0, 2, {"wall": "8", "by": "x"}),
        SegmentSpan("b", 2, 5, {"wall": "8", "by": "y"}),
    ]
    assert split(
        [*walls, SegmentSpan("c", 3, 6, {"coat": "PE"}), SegmentSpan("d", 7, 8, {"coat": "PE"})],
        ["wall", "coat"],
    ) == [
        ("S-1", 0, 3, {"wall": "8"}),
        ("S-2", 3, 5, {"wall": "8", "by": "y", "coat": "PE"}),
        ("S-3", 5, 6, {"coat": "PE"}),
        ("S-4", 7, 8, {"coat": "PE"}),
    ]
    with pytest.raises(Refusal, match="differ in wall"):
        split([*walls, SegmentSpan("c", 1, 2, {"wall": "9"})], ["wall"])


def test_cut_leaves_no_sliver_and_takes_no_code_twice():
    pieces = cut([SegmentSpan("A", 0.1, 0.4, {}), SegmentSpan("A-1", 1, 1.1, {})], 0.1)
    assert [each[:3] for each in pieces] == [
        ("A-1a", 0.1, 0.2),
        ("A-2", 0.2, 0.3),
        ("A-3", 0.3, 0.4),
        ("A-1", 1, 1.1),
    ]


def test_a_nested_segment_makes_no_gap():
    nested = [SegmentSpan("A", 1, 9, {}), SegmentSpan("B", 2, 3, {}), SegmentSpan("C", 9, 10, {})]
    assert flaws(nested, (0, 10)) == [Flaw(0, 1), Flaw(2, 3, ("A", "B"))]


def test_geology_table(planner, inspector):
    was = geology_table(planner)
    with pytest.raises(Refusal, match="higher is safer"):
        set_geology_table(planner, was | {"high": 1}, was)
    with pytest.raises(Forbidden):
        set_geology_table(inspector, was, was)
    set_geology_table(planner, was | {"high": 0}, was)
    assert geology_table(inspector)["high"] == 0
    with pytest.raises(Conflict):
        set_geology_table(planner, was, was)


def test_a_total_is_no_segment(register, planner, line):
    summary = import_segments(
        planner, RowImport(register.file(row("A", 0, 2), row("B", 2, 4), row("Total", 2, 6)), "Line")
    )
    assert summary.added == 2
    assert "row 4 was left out as a total or a note" in summary.warnings
