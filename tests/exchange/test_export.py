import csv
import json
import sqlite3
from contextlib import closing
from dataclasses import replace
from uuid import UUID
from xml.etree import ElementTree

import openpyxl
import pytest
from click.testing import CliRunner

from geohazard.app.bootstrap import open_store
from geohazard.cli.main import main
from geohazard.core.caller import Caller
from geohazard.features.exchange.pages.export_formats import FORMATS, writer_for
from geohazard.features.exchange.services.export import export_points
from geohazard.features.exchange.services.point_import import PointImport, import_points
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.inspections import inspections
from geohazard.files.options import ReadOptions
from geohazard.files.plain_csv import guarded, unguarded
from geohazard.files.plain_xlsx import Sheet, write_xlsx
from geohazard.refusal import Refusal
from tests.support.register import answers, scored_row, submission
from tests.support.web import on_sqlite

NAMES = ["=1+1", "+86 gully", "'x", "'=x", '="001"', "007", '黄土, "滑坡"\n二号', "<r>&</r>", "#N/A", "-5"]
AWKWARD = ["grade", "H (m)", "x", "id", "Name", "fid", "WKT", "Note", "NOTE", "=sum", "attribute:a", "date"]
RING = [[109.01, 38.01], [109.0212345678901, 38.01], [109.02, 38.02], [109.01, 38.01]]


def export(caller, path, **conditions):
    export_points(caller, Selection(**conditions), path, writer_for(path.suffix, "en"))
    return path


def contents(caller, folder):
    points = []

    def keep(export, path):
        # An export holds neither the route nor the earlier visits from which these follow.
        points.extend(
            point._replace(chainage_km=None, offset_m=None, mitigate_by=None) for point in export.points
        )
        path.touch()

    export_points(caller, Selection(), folder / "unused", keep)
    return points


@pytest.fixture
def varied(register, tmp_path):
    place = {"lon": 109.123456789, "lat": 0.00001}
    register.route()
    register.rows(
        *(scored_row(f"00{n}", 0.1 + 0.2 * (n % 3), name=name) for n, name in enumerate(NAMES)),
        {"code": "1.10", "kind": "rockfall", **place, **answers("worst"), "inspected_on": "2026-05-01"},
        {
            "code": "=A1",
            "kind": "debris_flow",
            **place,
            **dict(list(answers("best", "debris_flow").items())[3:]),
        },
        scored_row("3-1", 0.2, kind="滑坡", V=""),
        {"code": "bare", **place},
        {"code": "extra", **place, **{f"a{n}": f"0{n}" for n in range(2)}},
    )
    inspections.submit_inspection(register.caller, UUID(int=1), submission("1.10"))
    # Only an export can bring attributes under these names beside the fields, and a point off its outline.
    values = {"code": "area", "p_r": 0, "p_r_min": 0, "grade": "", "lon": 109.5, "lat": 38.5}
    values |= {f"attribute:{name}": f"={name}" for name in AWKWARD}
    geometry = {"type": "Polygon", "coordinates": [RING]}
    (tmp_path / "area.json").write_text(json.dumps({"geometry": geometry, "properties": values}))
    import_points(register.caller, PointImport(tmp_path / "area.json", "Line"))
    return register.caller


def test_exports_come_back_the_same(varied, settings, tmp_path):
    before = contents(varied, tmp_path)
    by_code = {point.code: point for point in before}
    assert {point.name for point in before} == {*NAMES, None}
    assert (by_code["area"].lon, list(by_code["area"].attributes)) == (109.5, AWKWARD)
    assert (by_code["3-1"].kind_wording, by_code["=A1"].provisional) == ("滑坡", True)
    for ending in ("csv", "xlsx", "geojson", "gpkg"):
        path = export(varied, tmp_path / f"out.{ending}")
        again = import_points(varied, PointImport(path, "Line"))
        assert (again.added, again.updated, again.unchanged) == (0, 0, len(before)), ending
        with closing(open_store(replace(settings, home=tmp_path / ending, database_url=None))) as empty:
            other = Caller.at_command_line(empty)
            import_points(other, PointImport(path, "Line"))
            assert contents(other, tmp_path) == before, ending


@on_sqlite
def test_other_programs_see_text_as_text(varied, tmp_path):
    path = export(varied, tmp_path / "out.csv")
    assert path.read_bytes().startswith(b"\xef\xbb\xbfpipeline,code,name")
    with path.open(encoding="utf-8-sig", newline="") as text:
        names = {row["code"]: row["name"] for row in csv.DictReader(text)}
    assert [names[f'="00{n}"'] for n in range(3)] == ["'=1+1", "'+86 gully", "'x"]
    sheet = openpyxl.load_workbook(export(varied, tmp_path / "out.xlsx")).active
    assert {cell.data_type for row in sheet for cell in row} <= {"s", "n", "b", "d"}
    assert {row[1].value: row[2].value for row in sheet}.items() >= {("000", "=1+1"), ("007", "<r>&</r>")}
    kml = ElementTree.parse(export(varied, tmp_path / "out.kml"))
    assert kml.findtext(".//{*}Style[@id='high']/{*}IconStyle/{*}color") == "ff2600a5"
    assert [each.text for each in kml.iterfind(".//{*}styleUrl")] == [
        f"#{point.grade}" for point in contents(varied, tmp_path)
    ]
    gpx = ElementTree.parse(export(varied, tmp_path / "out.gpx"))
    assert gpx.find("{*}wpt[{*}name='bare']").attrib == {"lat": "0.00001", "lon": "109.123456789"}


@on_sqlite
def test_pipelines_are_never_merged(register, tmp_path):
    register.rows(scored_row("001", 0.5))
    register.rows(scored_row("001", 0.01), pipeline="Line 2")
    path = export(register.caller, tmp_path / "out.csv")
    with pytest.raises(Refusal, match="several pipelines"):
        import_points(register.caller, PointImport(path, "Line", skip_bad_rows=True))
    one = import_points(
        register.caller, PointImport(path, "Line", ReadOptions(where=(("pipeline", "line"),)))
    )
    assert (one.unchanged, one.outside, one.updated) == (1, 1, 0)


@on_sqlite
def test_a_failed_export_leaves_the_old_file(register, tmp_path):
    register.rows(scored_row("001", 0.5, remark="x" * 40_000))
    path = tmp_path / "out" / "old.xlsx"
    path.parent.mkdir()
    path.write_text("old")
    with pytest.raises(Refusal, match="remark in row 2 is longer"):
        export(register.caller, path)
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])


def test_the_command_filters_and_says_what_is_synthetic(sqlite_settings, tmp_path):
    def run(*words):
        return CliRunner().invoke(
            main, [*map(str, words), "--json"], env={"GEOHAZARD_HOME": str(sqlite_settings.home)}
        )

    run("demo", "--points", 40)
    low = sum(point["grade"] == "low" for point in json.loads(run("rank").stdout))
    assert 0 < low < 40
    for ending in FORMATS:
        path = tmp_path / f"out.{ending.upper()}"
        assert json.loads(run("export", path, "--grade", "low").stdout)["points"] == low
        if ending != "xlsx":
            assert b"real hazard" in path.read_bytes()
        assert json.loads(run("export", tmp_path / f"none.{ending}", "--search", "?").stdout)["warnings"]
    with closing(sqlite3.connect(tmp_path / "out.GPKG")) as package:
        assert package.execute("SELECT count(synthetic) FROM points").fetchone() == (low,)
    assert "synthetic" in run("import", "points", tmp_path / "out.XLSX", "--pipeline", "Copy").stdout
    for name, cause in (("out.pdf", ".gpkg"), ("missing/out.csv", "missing/out.csv")):
        refused = run("export", tmp_path / name)
        assert (refused.exit_code, cause in json.loads(refused.stdout)["error"]) == (1, True)


@pytest.mark.parametrize("text", [*NAMES, "''+1", "@a", "＝1", "1e5", "'-5", "610102010001"])
def test_guards_come_off(text):
    assert unguarded(guarded(text)) == text


def test_a_sheet_refuses_rows_that_it_would_drop(tmp_path, monkeypatch):
    monkeypatch.setattr("geohazard.files.plain_xlsx.MAX_ROWS", 3)
    write_xlsx(tmp_path / "full.xlsx", Sheet("A", ["n"], [[1], [2]]))
    with pytest.raises(Refusal, match="at most 3 rows"):
        write_xlsx(tmp_path / "over.xlsx", Sheet("A", ["n"], [[1], [2], [3]]))
