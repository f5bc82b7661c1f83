"""Files of the kinds that operators have, other than the samples. All are made up."""

import json
import struct

import pytest
import xlsxwriter

from geohazard.files.gis.wkb import from_wkb
from tests.support.fixtures_imports import only, run

EAST, WEST = (109.325, 38.11), (-80.15, 39.6)
XML = """<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>
<Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="台账"><Table>
<Row><Cell ss:MergeAcross="3"><Data ss:Type="String">地质灾害台账</Data></Cell></Row>
<Row ss:Index="3"><Cell><Data>编号</Data></Cell><Cell><Data>备注</Data></Cell><Cell><Data>经度</Data></Cell>
<Cell><Data>纬度</Data></Cell></Row>
<Row><Cell><Data>A1</Data></Cell><Cell ss:Index="3"><Data ss:Type="Number">109.325</Data></Cell>
<Cell><Data ss:Type="Number">38.11</Data></Cell></Row></Table></Worksheet></Workbook>"""
HTML = """<table><tr><td rowspan=2>编号<td colspan=3>经度<td colspan=3>纬度
<tr><td>度<td>分<td>秒<td>度<td>分<td>秒<tr><td><b>A1</b>&nbsp;<td>109<td>19<td>30<td>38<td>6<td>36</table>"""
ESRI = {"features": [{"attributes": {"CODE": "A1"}, "geometry": {"x": -80.15, "y": 39.6}}]}


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (
            "编号,经度（度）,经度（分）,经度（秒）,纬度（度）,纬度（分）,纬度（秒）\nA1,109,19,30,38,6,36",
            EAST,
        ),
        ("code,lat_d,lat_m,lat_s,lon_d,lon_m,lon_s\nA1,38.0,6.0,36.0,109.0,19.0,3E+01", EAST),
        (
            "code,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec\n,deg,min,s,deg,min,s\nA1,38,6,36,109,19,30",
            EAST,
        ),
        ("编号,东经,分,秒,北纬,分,秒\nA1,109,19,30,38,6,36", EAST),
        ("编号,经度,,,纬度,,\n,度,分,秒,度,分,秒\nA1,109,19,30,38,6,36", EAST),
        ("code,LatD,LatM,LatS,LatH,LonD,LonM,LonS,LonH\nA1,39,36,0,N,80,9,0,W", WEST),
        ("code;Lat Degrees;Lat Minutes;Long Degrees;Long Minutes\nA1;38;6,6;109;19,5", EAST),
        ("code,lat,Hemisphere,lon,Hemisphere\nA1,39.6,North,80.15,West", WEST),
        ("code,GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\nA1,39.6,N,80.15,W", WEST),
        ("编号,纬度,经度,东西经\nA1,39.6,80.15,西经", WEST),
        ("code,lat,N/S,lon,E/W\nA1,39.6,N,80.15,W\nTotal,39.6,,80.15,", WEST),
        ("code,lat,lon,Aspect\nA1,38.11,109.325,W", EAST),
        ("编号,经纬度\nA1,109.325，38.11", EAST),
        ("编号,坐标\nA1,东经109°19′30″ 北纬38°06′36″", EAST),
        ("code,GPS\nA1,39°36'N 80°9'W", WEST),
        ("code,Lon/Lat\nA1,-80.15 / 39.6", WEST),
        ("code,geopoint\nA1,39.6 -80.15 310.0 4.5", WEST),
        (
            "g1/code,inspector/name,g1/_at_latitude,g1/_at_longitude,_submission_time\nA1,Li,38.11,109.325,",
            EAST,
        ),
        (XML, EAST),
        (HTML, EAST),
        (json.dumps(ESRI), WEST),
    ],
    ids=lambda value: None if isinstance(value, tuple) else ascii(value[:24]),
)
def test_the_position_is_read(import_text, text, place):
    import_text(text, name="export.xls")
    point = only()
    assert (point["code"], point["name"]) == ("A1", None)
    assert (point["lon"], point["lat"]) == pytest.approx(place, abs=1e-7)


def test_the_order_in_one_cell_is_asked_for_unless_the_route_settles_it(import_text, tmp_path):
    text = 'code,Location\nA1,"39.05, -80.001"\n'
    (tmp_path / "a.csv").write_text(text)
    status, refusal = run("import", "points", tmp_path / "a.csv", "--pipeline", "Line")
    assert status == 1
    assert "--order" in refusal["error"]
    import_text("lon,lat\n-80,39\n-80,39.1\n", noun="route")
    import_text(text)
    assert (only()["lon"], only()["lat"]) == (-80.001, 39.05)


def test_sheets_named_by_kind_with_the_catalogues_labels(settings, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheets = {
            "崩塌": [["编号", "经度", "纬度", "近期崩塌落石"], ["A1", 109.1, 38.1, "近一年发生 3 次及以上"]],
            "泥石流": [["标题"], ["纬度", "经度", "编号"], [38.2, 109.2, "A2"]],
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    assert run("import", "points", tmp_path / "a.xlsx", "--pipeline", "Line", "--all-sheets")[0] == 0
    found = [(p["code"], p["kind"], p["lon"], p["p_r"] is not None) for p in run("rank")[1]]
    assert sorted(found) == [("A1", "rockfall", 109.1, True), ("A2", "debris_flow", 109.2, False)]


def test_an_arc_keeps_its_radius_and_its_side():
    arc = struct.pack("<BII6d", 1, 8, 3, 0, 0, 100, 100, 200, 0)
    line = from_wkb(arc)["coordinates"]
    assert [abs(complex(x - 100, y)) for x, y in line] == pytest.approx([100] * len(line))
    assert len(line) > 100
    assert min(y for _, y in line) == 0


def test_a_drawing_is_named(settings, tmp_path):
    (tmp_path / "a.dxf").write_text("  0\r\nSECTION\r\n  2\r\nENTITIES\r\n  0\r\nEOF\r\n")
    assert "(DXF)" in run("import", "route", tmp_path / "a.dxf", "--pipeline", "Line")[1]["error"]
