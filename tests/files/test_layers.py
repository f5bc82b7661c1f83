"""GIS formats. GDAL writes the shapefiles and GeoPackages, so our readers are checked against another's writer."""

import io
import socket
import sqlite3
import struct
import tempfile
import zipfile
from contextlib import closing

import numpy as np
import pytest
import shapely
from pyproj import Transformer

from geohazard.common.geodesy import without_repeats
from geohazard.features.pipelines.files.routes import read_route
from geohazard.files import archives, limits
from geohazard.files.coordinates.crs import to_wgs84
from geohazard.files.headers import ranked
from geohazard.files.options import ReadOptions
from geohazard.files.records import Field, chainages, read_records
from geohazard.refusal import Refusal

POINT = "<Point><coordinates>109.1, 38.1,5</coordinates></Point>"
RING = "POLYGON ((109 38, 109 39, 110 39, 110 38, 109 38), (109.2 38.2, 109.8 38.2, 109.8 38.8, 109.2 38.2))"
GPX = """<gpx><wpt lat="38.1" lon="109.1"><name>A</name><type>rockfall</type></wpt>
<trk><trkseg><trkpt lat="38" lon="109"/><trkpt lat="38.1" lon="109"/></trkseg></trk>
<rte><rtept lat="38.1" lon="109"/><rtept lat="38.2" lon="109"/></rte></gpx>"""


def write(path, wkt, crs="EPSG:4326", fields=None, **options):
    from pyogrio import raw

    fields = fields or {"name": "滑坡隐患点"}
    values = [
        np.array([value], dtype=object if isinstance(value, str) else None) for value in fields.values()
    ]
    shape = shapely.from_wkt(wkt)
    kind = shape.geom_type + (" Z" if shape.has_z else "")
    raw.write(path, shapely.to_wkb([shape]), values, list(fields), crs=crs, geometry_type=kind, **options)
    return path


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def parts(folder):
    return {f"图层/{path.name.upper()}": path.read_bytes() for path in folder.glob("a.*")}


def kml(body):
    return f'<?xml version="1.0"?><kml><Document>{body}</Document></kml>'


def in_system(code):
    return "POINT Z ({} {} 9)".format(
        *Transformer.from_crs(4326, code, always_xy=True).transform(109.1, 38.1)
    )


def test_a_projected_gbk_shapefile_without_a_code_page(read_file, tmp_path):
    fields = {"名称": "滑坡隐患点", "Id": 0, "inspected": np.datetime64("2026-03-04"), "volume": 12.5}
    write(tmp_path / "a.shp", in_system(4524), "EPSG:4524", fields, encoding="GBK")
    files = parts(tmp_path) | {"__MACOSX/图层/._A.SHP": b"x"}
    del files["图层/A.CPG"]
    record = read_file(zipped(files)).only
    assert (record.lon, record.lat) == pytest.approx((109.1, 38.1), abs=1e-7)
    assert (record.name, record.attributes) == ("滑坡隐患点", {"volume": "12.5"})
    assert record.code != "0"
    with pytest.raises(Refusal, match="--encoding"):
        read_file(zipped(files | {"图层/A.CPG": "UTF-8"}))
    with pytest.raises(Refusal, match="cut short"):
        read_file(zipped(files | {"图层/A.SHP": files["图层/A.SHP"][:-9]}))
    del files["图层/A.PRJ"], files["图层/A.SHX"]
    with pytest.raises(Refusal, match="EPSG:4524"):
        read_file(zipped(files))
    assert read_file(zipped(files), crs="EPSG:4524").only.lon == pytest.approx(109.1)


def test_an_outline_keeps_its_hole(read_file, tmp_path):
    write(tmp_path / "a.shp", RING)
    for content in (zipped(parts(tmp_path)), write(tmp_path / "b.gpkg", RING).read_bytes(), f'WKT\n"{RING}"'):
        assert shapely.from_wkb(read_file(content).only.outline_wkb).equals(shapely.from_wkt(RING))


def test_layers_in_different_systems(read_file, tmp_path):
    path = write(tmp_path / "a.gpkg", in_system(32649), "EPSG:32649", {"name": "A"}, layer="one")
    write(path, "POINT (109.2 38)", fields={"NAME": "B", "kind": "rockfall"}, layer="two")
    reading = read_file(path.read_bytes())
    assert reading.values("name") == ["A", "B"]
    assert reading.values("lon") == pytest.approx([109.1, 109.2])
    assert "only some layers have these columns: kind" in reading.warnings
    assert read_file(path.read_bytes(), sheet="Two").only.kind == "rockfall"
    with pytest.raises(Refusal, match="it has: one, two"):
        read_file(path.read_bytes(), sheet="three")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_kml_folders_and_fields(read_file, encoding):
    data = '<ExtendedData><Data name="code"><value>007</value></Data></ExtendedData>'
    table = "<description><![CDATA[<table><tr><td>code</td><td>008</td></tr></table>]]></description>"
    content = kml(
        f"<Folder><name>north</name><Folder><Placemark><name>滑坡</name>{data}{POINT}</Placemark></Folder></Folder>"
        f"<Folder><name>south</name><Placemark>{table}{POINT}</Placemark></Folder>"
    ).encode(encoding)
    for file in (content, zipped({"doc.kml": content}), zipped({"a.kmz": zipped({"doc.kml": content})})):
        assert read_file(file).values("code") == ["007", "008"]
        assert read_file(file, sheet="north").only.name == "滑坡"


def test_shifted_and_swapped_coordinates(read_file):
    lon, _ = to_wgs84("gcj02", np.array([109.1]), np.array([38.1]))
    for content in (GPX, kml(f"<Placemark>{POINT}</Placemark>"), "geom\nPOINT (109.1 38.1)"):
        assert read_file(content).only.lon == 109.1
        assert read_file(content, crs="gcj02").only.lon == lon[0]
    assert read_file(f"code,geom\nA,SRID=32649;{in_system(32649)}").only.lon == pytest.approx(109.1)
    with pytest.raises(Refusal, match="swapped"):
        read_file("geom\nPOINT (38.1 109.1)")


def test_our_own_gpx_keeps_its_codes(read_file):
    own = GPX.replace("<gpx>", '<gpx creator="Geohazard">').replace("<type>", "<cmt>Cliff</cmt><type>")
    record = read_file(own).only
    assert (record.code, record.name, record.kind) == ("A", "Cliff", "rockfall")
    assert read_file(GPX).only.name == "A"


def test_a_route_in_each_format(tmp_path):
    line = "LINESTRING (109 38, 109 38.1, 109 38.2)"
    fixes = "".join(f"<gx:coord>109 {lat} 5</gx:coord>" for lat in (38, 38.1, 38.2))
    texts = {
        "gpx": GPX,
        "kml": kml(f"<Placemark><gx:Track>{fixes}</gx:Track></Placemark>"),
        "csv": f'WKT\n"{line}"',
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    for path in (
        write(tmp_path / "a.shp", line),
        write(tmp_path / "b.gpkg", line),
        *(tmp_path / n for n in texts),
    ):
        assert without_repeats(read_route(path).coordinates).tolist() == [[109, 38], [109, 38.1], [109, 38.2]]


def test_a_zipped_table_leaves_nothing_behind(read_file, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    files = {"../../a.csv": "lon,lat\n109,38", "readme.txt": "About"}
    assert read_file(zipped(files)).only.lon == 109
    assert list(tmp_path.rglob("*")) == [scratch]
    files["b.csv"] = "lon,lat\n110,38"
    with pytest.raises(Refusal, match="several tables"):
        read_file(zipped(files))
    assert read_file(zipped(files), sheet="b").only.lon == 110


def test_no_file_reaches_another_path_or_an_address(read_file, tmp_path):
    (other := tmp_path / "other.kml").write_text(kml(f"<Placemark><name>other</name>{POINT}</Placemark>"))
    with socket.create_server(("127.0.0.1", 0)) as mock:
        for target in (other.as_uri(), f"http://127.0.0.1:{mock.getsockname()[1]}/a.kml"):
            own = f"<Placemark><name>own</name>{POINT}</Placemark>"
            reading = read_file(kml(f"<NetworkLink><Link><href>{target}</href></Link></NetworkLink>{own}"))
            assert reading.only.name == "own"
            assert "not fetched" in reading.warnings[0]
            assert read_file(f'<!DOCTYPE kml SYSTEM "{target}"><kml>{own}</kml>').only.name == "own"
            with pytest.raises(Refusal, match="entities"):
                read_file(f'<!DOCTYPE kml [<!ENTITY e SYSTEM "{target}">]><kml>&e;</kml>')
            source = f"<OGRVRTDataSource><OGRVRTLayer><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"  # noqa: E501
            for name in ("a.vrt", "a.shp", "a.gpkg", "a.kml"):
                with pytest.raises(Refusal):
                    read_file(zipped({name: source}))
        mock.setblocking(False)
        with pytest.raises(BlockingIOError):
            mock.accept()


def test_a_geopackage_cannot_nest_or_run_without_end(read_file, tmp_path):
    path = write(tmp_path / "a.gpkg", "POINT (109 38)", layer="a", layer_options={"SPATIAL_INDEX": "NO"})
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute(
            "UPDATE a SET geom = ?", [b"GP\0\1\0\0\0\0" + struct.pack("<BII", 1, 7, 1) * 100_000]
        )
        with pytest.raises(Refusal, match="nested"):
            read_file(path.read_bytes())
        database.execute("DROP TABLE a")
        database.execute(
            "CREATE VIEW a AS WITH RECURSIVE n(geom) AS (SELECT 1 UNION ALL SELECT 1 FROM n) SELECT * FROM n"
        )
    with pytest.raises(Refusal, match="is a view"):
        read_file(path.read_bytes())


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.geojson"])
def test_a_field_of_numbers_keeps_its_point_beside_text_with_a_decimal_comma(tmp_path, name):
    path = write(tmp_path / name, "POINT (109 38)", fields={"km": 1.234, "width": "2,5"})
    [record] = read_records(path, {"km": Field(ranked("km"), chainages)}, ReadOptions()).records
    assert record.values == {"km": 1.234}


def test_limits(read_file, monkeypatch):
    placemark = f"<Placemark>{POINT}</Placemark>"
    for content, cause in (
        (zipped({"a.csv": bytes(51 * 10**6)}), "unpacks to 51 MB"),
        (zipped({"a.csv": "lon,lat\n109,38"})[:-30], "cut short"),
        (kml("<Folder>" * 100), "nested"),
        (kml(placemark)[:-9], "cut short"),
        (kml(f"<!--{'x' * 5_000_000}-->"), "larger than 64 MB"),
        ("WKT\n" + "GEOMETRYCOLLECTION(" * 5000, "nested"),
        ("lon,lat\n" + "1,1\n" * 5_000_001, "5000000 rows"),
    ):
        with pytest.raises(Refusal, match=cause):
            read_file(content)
    for module, limit, content, cause in (
        (archives, "MAX_MEMBERS", zipped({"a.csv": "", "b.csv": ""}), "more than 1 files"),
        (limits, "MAX_ROWS", kml(placemark * 2), "more than 1 rows"),
        (limits, "MAX_FILE_BYTES", "lon,lat", "file is larger"),
    ):
        monkeypatch.setattr(module, limit, 1)
        with pytest.raises(Refusal, match=cause):
            read_file(content)
