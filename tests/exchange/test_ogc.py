import json
import os
import shutil
import subprocess

import pytest

from geohazard.features.accounts.services import tokens
from geohazard.features.exchange.services.point_import import PointImport, import_points
from tests.support.register import scored_row
from tests.support.web import on_sqlite

POINTS = "/ogc/collections/points/items"
LINES = "/ogc/collections/pipelines/items"


@pytest.fixture
def token(admin, account_of):
    return tokens.create_token(admin, account_of("viewer").id, "GIS")


@pytest.fixture
def get(app, token):
    return lambda address: app.test_client().get(address, headers={"Authorization": f"Bearer {token}"})


def walk(get, address, between=lambda: None):
    codes = []
    while address:
        page = get(address).json
        codes += [feature["properties"]["code"] for feature in page["features"]]
        address = next((link["href"] for link in page["links"] if link["rel"] == "next"), None)
        between()
    return codes


def test_documents_filters_and_refusals(app, get, register):
    register.route([[179.9, 10], [-179.9, 10]])
    register.rows(
        scored_row("W", 0.5, lon=179.95, lat=10),
        scored_row("E", 0.01, lon=-179.95, lat=10, inspected_on="2026-01-02"),
        {"code": "U", "lon": 170, "lat": 11},
    )
    assert app.test_client().get("/ogc").status_code == 401
    linked = {link["rel"]: get(link["href"]) for link in get("/ogc").json["links"]}
    assert linked["service-desc"].json["openapi"] == "3.0.3"
    assert len(linked["conformance"].json["conformsTo"]) == 3
    extent = linked["data"].json["collections"][0]["extent"]
    assert extent["spatial"]["bbox"] == [[-179.95, 10, 179.95, 11]]
    assert extent["temporal"]["interval"] == [["2026-01-02T00:00:00Z", "2026-05-13T23:59:59Z"]]
    for query, codes in {
        "limit=99999999999999999999": "WEU",
        "bbox=179,9,-179,11&limit=1": "WE",
        "bbox=179,9,0,180,11,100": "W",
        "datetime=2026-05-14T01:00:00%2B08:00": "WU",
        "datetime=../2026-02-01": "EU",
        "grade=high,unassessed": "WU",
        "kind=unclassified": "U",
        "pipeline=Line&code=E": "E",
        "pipeline=Other": "",
    }.items():
        assert "".join(walk(get, f"{POINTS}?{query}")) == codes, query
    for query in ("x=1", "limit=0", "bbox=1,2,3", "bbox=0,95,1,99", "datetime=../..", "grade=x", "f=xml"):
        assert get(f"{POINTS}?{query}").status_code == 400, query
    assert get("/ogc/collections?x=1").status_code == 400
    assert get(f"{POINTS}/99").status_code == get("/ogc/collections/x/items").status_code == 404
    point = register["W"].as_json()
    properties = get(f"{POINTS}/{point['id']}").json["properties"]
    point |= dict.fromkeys(("work_state", "work_deadline", "accepted_until"))
    assert properties | {"attributes": {}, "raised_by": []} == {name: point[name] for name in properties}
    (line,) = get(f"{LINES}?bbox=-180,9,-179,11").json["features"]
    assert line["geometry"]["coordinates"] == [
        [[179.9, 10], [180, 10]],
        [[-180, 10], [pytest.approx(-179.9), 10]],
    ]
    assert get(f"{LINES}?bbox=0,9,1,11").json["features"] == []
    for name, given in (("points", properties), ("pipelines", line["properties"])):
        schema = get(f"/ogc/collections/{name}/schema").json
        assert schema["properties"]["properties"]["properties"].keys() == given.keys()


def test_paging_gives_each_point_once_while_grades_change(get, register):
    codes = [f"P{n}" for n in range(2100)]
    register.rows(*(scored_row(code, 0.1, lon=109 + (n % 100 == 0)) for n, code in enumerate(codes)))

    def regrade():
        register.rows(scored_row("P1", 0.001, lon=109), scored_row("P2099", 0.9, lon=109))

    assert walk(get, f"{POINTS}?limit=700", regrade) == codes
    assert walk(get, f"{POINTS}?limit=15&bbox=109.5,38,111,39") == codes[::100]


@pytest.fixture
def copied(live_server, token, tmp_path):
    if not shutil.which("ogr2ogr"):
        pytest.skip("GDAL's ogr2ogr is not installed")

    def copy():
        target = tmp_path / "copy.geojson"
        paging = ["-oo", "PAGE_SIZE=1000"]
        command = ["ogr2ogr", *paging, target, f"OAPIF:{live_server}/ogc", "points"]
        subprocess.run(command, check=True, env=os.environ | {"GDAL_HTTP_USERPWD": f"gis:{token}"})
        return [feature["properties"] for feature in json.loads(target.read_text())["features"]]

    return copy


@on_sqlite
def test_gdal_copies_made_up_points_and_keeps_numbers_that_the_first_page_lacks(copied, register):
    register.rows(*({"code": f"{n:04}", "lon": 109, "lat": 38} for n in range(1100)), scored_row("S", 0.25))
    points = copied()
    assert [point["code"] for point in points] == [*(f"{n:04}" for n in range(1100)), "S"]
    assert (points[-1]["p_r"], points[-1]["inspected_on"]) == (0.25, "2026-05-13")


@on_sqlite
def test_gdal_copies_each_nasa_landslide_once(shared_data, copied, planner):
    import_points(planner, PointImport(shared_data / "points" / "nasa-landslides.csv", "World"))
    codes = [point["code"] for point in copied()]
    assert len(codes) == len(set(codes)) == 11_033


def test_texts_that_look_like_json_stay_in_their_own_features(get, register):
    texts = ['a",\n"b', "%b %s 滑坡\\", None, "null"]
    register.rows(
        *(scored_row(f"P{n}", 0.5, **({"备注": text} if text else {})) for n, text in enumerate(texts))
    )
    found = [each["properties"] for each in get(POINTS).json["features"]]
    assert [each.get("备注") for each in found] == texts
    assert [json.loads(each["attributes"]).get("备注") for each in found] == texts
    assert [get(f"{POINTS}?code=P{n}").json["features"][0]["properties"] for n in range(4)] == found
