"""The import page's forms."""

import io
import json
import re

import openpyxl
import pytest

from geohazard.features.exchange.services import imports
from tests.support.fixtures_imports import run
from tests.support.web import on_sqlite

pytestmark = on_sqlite


def upload(client, text):
    fields = {"pipeline": "Line", "file": (io.BytesIO(text.encode()), "register.csv")}
    return client.submit("/import", fields).location


def press(client, address, action, **fields):
    version = re.search(r'name="version" value="(\d+)"', client.get(address).text)[1]
    return client.submit(address, {"version": version, "action": action, **fields}, follow_redirects=True)


def test_a_refusal_names_the_option_that_the_form_offers(client_as):
    client = client_as("planner")
    address = upload(client, "code,<b>E</b>,N,inspected_on\n1,109,38,03/04/2026\n")
    page = client.get(address).text
    assert "No columns for lon and lat" in page
    assert "<b>E</b>" not in page
    twice = press(client, address, "preview", column1="lon", column2="lon", crs="gcj02")
    assert twice.status_code == 422
    assert 'value="gcj02"' in twice.text
    columns = {"column1": "lon", "column2": "lat"}
    page = press(client, address, "preview", **columns).text
    assert "give “Order of dates”" in page
    assert not re.search("--(?:dates|crs|column|sheet)", page)
    assert "2026-04-03" in press(client, address, "preview", dates="dmy", **columns).text


def test_a_changed_answer_is_previewed_before_it_is_applied(client_as):
    client = client_as("planner")
    address = upload(client, "code,kind,lon,lat\n1,boulders,109,38\n2,rockfall,109,98\n")
    assert "boulders" in press(client, address, "preview").text
    assert "Nothing is applied yet" in press(client, address, "apply", kind0="rockfall").text
    assert press(client, address, "apply", kind0="rockfall").status_code == 422
    assert "Applied by" in press(client, address, "apply", kind0="rockfall", skip_bad_rows="on").text
    assert "already applied" in press(client, address, "apply").text
    assert [point["kind"] for point in client.get("/api/v1/points").json["items"]] == ["rockfall"]
    with client.get(f"{address}/rejected?lang=zh") as download:
        sheet = openpyxl.load_workbook(io.BytesIO(download.data)).active
    assert "纬度" in sheet["B2"].value


def test_corrections_are_chosen_and_go_to_the_pipeline_that_was_previewed(client_as):
    client = client_as("planner")
    first = upload(client, "code,lon,lat,inspected_on,RC\nA1,109.1,38.1,2026-05-13,2\n")
    press(client, first, "preview")
    press(client, first, "apply")
    address = upload(client, "code,lon,lat,inspected_on,RC\nA1,109.1,38.1,2026-05-03,2\n")
    assert "Corrections or other visits?" in press(client, address, "preview").text
    assert press(client, address, "apply").status_code == 422
    assert "Corrects the imported inspection" in press(client, address, "update", rows_are="corrections").text
    client.submit("/pipelines/1", {"form": "details", "version": "1", "name": "Renamed"})
    assert "Applied by" in press(client, address, "apply", rows_are="corrections").text
    (point,) = client.get("/api/v1/points").json["items"]
    assert (point["pipeline"], point["inspected_on"]) == ("Renamed", "2026-05-03")


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_chinese_download_has_labels_and_comes_back_unchanged(client_as, import_text, tmp_path, ending):
    client = client_as("planner")
    import_text(
        "code,kind,lon,lat,inspected_on,pipe_strain,PH\nA1,loess_landslide,109.1,38.1,2026-05-13,severe,7\nA2,odd,109.2,38.2,,,\n"
    )
    with client.get(f"/export/points.{ending}?lang=zh") as download:
        (tmp_path / "back").write_bytes(download.data)
    if ending == "csv":
        labels, ids, row, _ = (tmp_path / "back").read_text(encoding="utf-8-sig").splitlines()
        assert labels.startswith("管道,编号,名称")
        assert ids.startswith("pipeline,code,name")
        assert not {"loess_landslide", "severe"} & set(row.split(","))
    summary = run("import", "points", tmp_path / "back", "--pipeline", "Line")[1]
    assert (summary["unchanged"], summary["warnings"]) == (2, [])


def test_pages_and_the_phone_follow_the_units(client_as, import_text):
    client = client_as("planner")
    import_text("lon,lat\n109,38\n109,38.1\n", noun="route")
    import_text("code,chainage\nA1,3.67289\n")
    assert "A1" in client.get("/ranking?from=K3%2B673&to=K3%2B673").text
    client.submit("/pipelines/1", {"form": "stationing", "version": "1", "units": "ft", "equations": ""})
    for address in ("/ranking?from=12100&to=12000", "/points/1", "/due"):
        page = client.get(address).text
        assert "120+50" in page
        assert "K3+673" not in page
    assert client.get("/map/pipelines/1").json["posts"][1][3:] == [1, "50+00"]


def test_an_upload_may_pass_the_limit_of_other_requests(app, client_as, monkeypatch):
    client = client_as("planner")
    app.config["MAX_CONTENT_LENGTH"] = 1000
    monkeypatch.setattr(imports, "AT_ONCE_BYTES", 1000)
    address = upload(client, "lon,lat\n" + "109,38\n" * 1000)
    assert "Waiting for the worker" in client.get(address).text
    assert client.submit(address, {"crs": "x" * 2000}).status_code == 413


def test_each_kind_has_a_template(client_as):
    client = client_as("planner")
    links = re.findall(r'href="(/import/templates/[^"]+)"', client.get("/import").text)
    assert len(links) == 11
    assert client.get(links[0]).data.startswith(b"PK")
    assert client.get("/import/templates/volcano.xlsx").status_code == 404


@pytest.mark.parametrize(
    ("shape", "corners", "warned"),
    [
        ("LineString", [[109, 60], [109.2, 60]], True),
        ("LineString", [[109, 60], [109.17, 60]], False),  # 9.5 km, this far north
        ("Polygon", [[[109, 60], [109.2, 60], [109.2, 60.2], [109, 60]]], False),
    ],
)
def test_a_route_among_the_points_is_pointed_out(client_as, shape, corners, warned):
    client = client_as("planner")
    feature = {
        "type": "Feature",
        "properties": {"code": "1"},
        "geometry": {"type": shape, "coordinates": corners},
    }
    page = press(
        client, upload(client, json.dumps({"type": "FeatureCollection", "features": [feature]})), "preview"
    ).text
    assert 'data-count="added">1<' in page
    assert ("Row 1 is a line over 10 km long" in page) == warned


def test_the_preview_explains_a_missing_grade_and_a_chainage_that_is_not_used(client_as):
    client = client_as("planner")
    bare = press(client, upload(client, "code,lon,lat,KP\n1,109,38,K4+200\n"), "preview").text
    scored = "code,lon,lat,H,H_prime,S,V,V_prime,PH,SP,DI,RC\n1,109,38,1,0,1,1,0,7,4,3,2\n"
    full = press(client, upload(client, scored), "preview").text
    assert "New points by grade" in full
    for note in ('id="why-unassessed"', 'id="whose-chainage"'):
        assert note in bare
        assert note not in full
