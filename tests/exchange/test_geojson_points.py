import json

import pytest
import shapely

from geohazard.files.table import BATCH_ROWS
from geohazard.refusal import Refusal

POINT = {"type": "Point", "coordinates": [109.5, 38.5, 1200]}


def feature(geometry=POINT, **properties):
    return {"type": "Feature", "geometry": geometry, "properties": properties or None}


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": features, **members}


@pytest.mark.parametrize(
    "content",
    [
        POINT,
        feature(),
        [feature()],
        json.dumps(collection(feature())).encode("utf-16"),
        "\x1e" + json.dumps(feature()) + "\n",
        feature({"type": "MultiPoint", "coordinates": [[109.5, 38.5]]}),
        feature({"type": "Point", "coordinates": ["109.5", "38.5"]}),
        feature({"type": "LineString", "coordinates": [[109, 38.5], [110, 38.5]]}),
        feature(None, lon=109.5, lat="38°30′"),
        feature(lon=1, lat=2),
        collection(feature(), crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::4326"}}),
    ],
)
def test_forms(read_file, content):
    record = read_file(content).only
    assert (record.lon, record.lat) == (109.5, 38.5)


def test_a_system_declared_after_the_features(read_file):
    crs = {"type": "name", "properties": {"name": "EPSG:32649"}}
    record = read_file(collection(feature({"type": "Point", "coordinates": [500000, 0]}), crs=crs)).only
    assert (record.lon, record.lat) == pytest.approx((111, 0))


def test_an_area_keeps_its_outline_and_its_point_lies_inside(read_file):
    horseshoe = shapely.box(109, 38, 112, 41) - shapely.box(110, 39, 111, 41)
    record = read_file(feature(shapely.geometry.mapping(horseshoe))).only
    assert shapely.from_wkb(record.outline_wkb).equals(horseshoe)
    assert horseshoe.contains(shapely.Point(record.lon, record.lat))


def test_properties(read_file):
    record = read_file(feature(code=7.0, H=0.5, S=1, V=None, x=500000, y=4200000, tags=["滑"])).only
    assert (record.code, record.answers) == ("7", {"H": 0.5, "S": 1})
    assert record.attributes == {"x": "500000", "y": "4200000", "tags": '["滑"]'}


def test_only_an_id_in_text_becomes_the_code(read_file):
    codes = read_file([feature() | {"id": "HP01"}, feature() | {"id": 2}]).values("code")
    assert (codes[0], codes[1][:2]) == ("HP01", "P-")


def test_a_file_longer_than_a_batch(read_file):
    features = [feature(code=str(number)) for number in range(BATCH_ROWS + 1)]
    assert read_file(collection(*features)).values("code") == [str(n) for n in range(BATCH_ROWS + 1)]


@pytest.mark.parametrize(
    ("geometry", "cause"),
    [
        (None, "there is no position"),
        ({"type": "Point", "coordinates": [109]}, "not a valid point"),
        ({"type": "Point", "coordinates": [float("nan"), 38]}, "not a valid point"),
        ({"type": "Polygon", "coordinates": [[[109, 38]]]}, "not a valid point"),
        ({"type": "MultiPoint", "coordinates": [[109, 38], [110, 38]]}, "several points"),
    ],
)
def test_bad_features(read_file, geometry, cause):
    (problem,) = read_file(collection(feature(), feature(geometry))).problems
    assert problem.startswith("row 2: ")
    assert cause in problem


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (collection(), "no geometry"),
        ({"a": 1}, "not GeoJSON"),
        (json.dumps(collection(feature()))[:-2], "cut short"),
        ('{"features": [\n{"type": oops}]}', "line 2 is not valid JSON"),
        ({"type": "Point", "coordinates": [38, 109]}, "look swapped"),
    ],
)
def test_files_that_are_refused(read_file, content, cause):
    with pytest.raises(Refusal, match=cause):
        read_file(content)
