from io import BytesIO

import pytest

from geohazard.core.row_import import RowImport
from geohazard.features.pipelines.services.line_drawing import drawing_of
from geohazard.features.pipelines.services.markers import import_markers, list_markers, remove_markers
from geohazard.features.pipelines.services.pipelines import show_line
from geohazard.refusal import Refusal
from tests.support.register import scored_row
from tests.support.web import on_sqlite

TWO = ("K100+000,109,38.02", "K106+000,109,38.06")
KM_PER_HUNDREDTH = 1.10997  # of a degree of latitude, at 38° N


def near(km):
    return pytest.approx(km, abs=0.001)


@pytest.fixture
def mark(register, tmp_path):
    register.route()
    register.rows(scored_row("in", 0.1, lat=38.04), scored_row("past", 0.1, lat=38.07))

    def mark(*rows, **options):
        (tmp_path / "markers.csv").write_text("\n".join(["chainage,lon,lat", *rows]))
        return import_markers(register.caller, RowImport(tmp_path / "markers.csv", "Line", **options))

    return mark


def test_markers_calibrate_both_ways_and_stay_on_their_ground(mark, register, planner):
    line_id = register["in"].pipeline_id
    assert mark(*TWO, dry_run=True).added == 2
    assert show_line(planner, line_id).route.start_km == 0
    assert (mark(*TWO).added, mark(*TWO).unchanged) == (2, 2)
    assert register["in"].chainage_km == near(103)
    assert register["past"].chainage_km == near(106 + KM_PER_HUNDREDTH)
    register.rows({"code": "by km", "chainage": "K101+500"})
    assert register["by km"].lat == pytest.approx(38.03, abs=1e-6)
    posts = drawing_of(show_line(planner, line_id).route).posts
    assert [post[2] for post in posts] == list(range(98, 111))
    register.route([[109, 37.9], [109, 38.1]])
    assert register["in"].chainage_km == near(103)
    with pytest.raises(Refusal, match="out of order"):
        register.route(reverse=True)
    assert mark("K105+000,109,38.06").updated == 1
    assert register["in"].chainage_km == near(102.5)
    assert "kept but not used: 1" in register.route([[109, 38], [109, 38.05]])["warnings"][0]
    assert register["in"].chainage_km == near(100 + 2 * KM_PER_HUNDREDTH)
    assert len(remove_markers(planner, line_id)) == 2
    assert register["in"].chainage_km == near(4 * KM_PER_HUNDREDTH)


def test_bad_markers_are_named_by_row(mark, register, planner):
    rows = [
        "1,109,38.01",
        "20,109,38.02",
        "3,109,38.03",
        "4,109,38.04",
        "5,109.1,38.05",
        "4,109,38.06",
        "7,,",
        ",109,38",
    ]
    with pytest.raises(Refusal) as refused:
        mark(*rows)
    assert [problem.row for problem in refused.value.problems] == [3, 6, 7, 8, 9]
    assert list_markers(planner, register["in"].pipeline_id) == []
    with pytest.raises(Refusal, match="--reverse"):
        mark("2,109,38.01", "1,109,38.02", skip_bad_rows=True)
    summary = mark(*rows, skip_bad_rows=True)
    assert (summary.added, summary.rejected) == (3, 5)
    with pytest.raises(Refusal, match=r"row 2, chainage: .* out of order"):
        mark("2,109,38.08")
    assert "check them" in mark("80,109,38.08").warnings[0]


@on_sqlite
def test_a_marker_short_of_the_start_counts_the_ground_between(mark, register):
    mark("0,109.0005,37.998")
    assert register["in"].chainage_km == near(4.2 * KM_PER_HUNDREDTH)


@on_sqlite
def test_the_page_uploads_lists_and_removes(mark, register, client_as):
    client, page = client_as("planner"), f"/pipelines/{register['in'].pipeline_id}"

    def upload(*rows):
        content = BytesIO("\n".join(["桩号,经度,纬度", *rows]).encode("gb18030"))
        return client.submit(page, {"form": "markers", "file": (content, "桩.csv")})

    assert "m from the route" in upload("1,110,38").text
    assert upload(*TWO).status_code == 302
    assert "K106+000" in client.get(page).text
    client.submit(page, {"form": "remove-markers", "marker": "106.0"})
    assert register["in"].chainage_km == near(100 + 2 * KM_PER_HUNDREDTH)
    client.submit(page, {"form": "remove-all-markers", "marker": "all"})
    assert "No markers yet" in client.get(page).text
