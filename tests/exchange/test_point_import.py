import pytest

from geohazard.common import clock
from geohazard.features.exchange.services.point_import import PointImport, import_points
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists.ranking import rank_page
from geohazard.features.register.services.points import merging, points
from geohazard.refusal import Forbidden, Refusal
from tests.support.register import scored_row


def counts(summary):
    return {name: count for name, count in summary.counts().items() if count}


def test_a_bad_row_in_a_later_batch_leaves_nothing(register, planner):
    rows = [scored_row(f"{n}", 0.1) for n in range(5001)]
    with pytest.raises(Refusal, match="row 5003, PH"):
        register.rows(*rows, scored_row("bad", 0.1, PH=11))
    assert pipelines.list_pipelines(planner) == []


def test_a_dry_run_counts_and_stores_nothing(register):
    register.rows(scored_row("1", 0.1), scored_row("2", 0.1))
    before = register.ranking()
    summary = register.rows(scored_row("1", 0.1), scored_row("2", 0.5), scored_row("3", 0.5), dry_run=True)
    assert counts(summary) == {"added": 1, "updated": 1, "unchanged": 1}
    assert register.ranking() == before


def test_older_undated_and_empty_rows_do_not_displace_a_score(register, planner):
    register.rows(scored_row("1", 0.5, name="Face"))
    older, undated = scored_row("1", 0.01, inspected_on="2025-01-01"), scored_row("1", 0.02, inspected_on="")
    visit = {"code": "1", "lon": 109.001, "lat": 38.05, "inspected_on": "2026-07-01"}
    for row in (older, undated, visit):
        assert counts(register.rows(row)) == {"updated": 1}
        assert counts(register.rows(row)) == {"unchanged": 1}
    point = register["1"]
    assert (point.p_r, point.name, point.kind, str(point.inspected_on)) == (
        0.5,
        "Face",
        "rockfall",
        "2026-07-01",
    )
    assert len(points.show_point(planner, point.id).inspections) == 4


def test_a_scored_row_without_a_date_is_due_at_once(register):
    register.rows(scored_row("1", 0.01, inspected_on=""))
    assert (register["1"].inspected_on, register["1"].next_due) == (None, clock.today())


def test_a_repeat_does_not_undo_corrections(register, planner):
    row = scored_row("1", 0.5, name="Typo")
    register.rows(row)
    points.correct_point(planner, register["1"].id, 1, "Right", "debris_flow", Position(109.002, 38.06))
    assert counts(register.rows(row)) == {"unchanged": 1}
    point = register["1"]
    assert (point.name, point.kind, point.lat, point.grade) == ("Right", "debris_flow", 38.06, "unassessed")


def test_a_point_placed_by_chainage_stays_on_its_ground(register):
    row = {"code": "1", "chainage": "K5+000"}
    register.route()
    register.rows(row)
    lat = register["1"].lat
    register.route([[109, 37.9], [109, 38.1]])
    assert counts(register.rows(row)) == {"unchanged": 1}
    assert (register["1"].lat, register["1"].chainage_km) == (lat, pytest.approx(16.0996, abs=1e-3))


def test_far_points_warn_or_stay_outside(register):
    register.route()
    rows = scored_row("near", 0.1), scored_row("far", 0.1, lon=110)
    assert "row 3 is 87.8 km away" in register.rows(*rows, dry_run=True).warnings[0]
    assert counts(register.rows(*rows, within_m=100)) == {"added": 1, "outside": 1}


def test_an_inspector_may_not_import(register, inspector):
    with pytest.raises(Forbidden):
        import_points(inspector, PointImport(register.file(scored_row("1", 0.1)), "Line"))


def test_a_merged_code_is_found_and_named_but_not_edited(register, planner):
    register.rows(scored_row("kept", 0.1), scored_row("twin", 0.1), scored_row("other", 0.1))
    twin, kept = register["twin"], register["kept"]
    merging.merge_points(planner, twin.id, "kept", kept.grade)
    assert [point.code for point in rank_page(planner, Selection(search="TWI"), 10).points] == ["kept"]
    assert "merged into others" in register.rows(scored_row("twin", 0.1)).warnings[-1]
    version = points.show_point(planner, twin.id).point.version
    with pytest.raises(Refusal, match="was merged"):
        points.correct_point(planner, twin.id, version, "Other name", twin.kind, None)


def test_the_product_gives_ph_unless_the_file_has_its_column(register, planner, tmp_path):
    pipelines.add_pipeline(planner, pipelines.PipelineDetails("Gas", "natural_gas"))
    for code, column in (("absent", ""), ("blank", ",PH")):
        (tmp_path / "a.csv").write_text(f"code,lon,lat,SP,DI,RC{column}\n{code},109.1,38.1,1,2,1\n")
        assert import_points(planner, PointImport(tmp_path / "a.csv", "Gas")).added == 1
        assert import_points(planner, PointImport(tmp_path / "a.csv", "Gas")).unchanged == 1
    assert register["absent"].e < register["blank"].e == 20
