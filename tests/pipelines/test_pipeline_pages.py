import io
import json

import pytest

from geohazard.common.route import Route
from geohazard.features.pipelines.pages.route_sketch import sketch_of
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.services.pipelines import Line
from tests.support.register import SHORT_ROUTE, scored_row
from tests.support.web import on_sqlite

PAGE = "/pipelines/1"
DETAILS = {"name": "Line", "product": "natural_gas", "diameter_mm": "660", "wall_mm": "7,1"}


@pytest.fixture
def client(client_as):
    client = client_as("planner")
    assert client.submit("/pipelines/new", DETAILS).location == PAGE
    return client


def upload(client, content, name="线路.geojson", **fields):
    if not isinstance(content, bytes):
        content = json.dumps({"type": "MultiLineString", "coordinates": content}).encode()
    fields |= {"form": "route", "file": (io.BytesIO(content), name)}
    return client.submit(PAGE, fields, follow_redirects=True)


def test_a_pipeline_gets_its_details_route_and_stations(client, register, viewer):
    assert "No route yet" in client.get("/pipelines").text
    register.rows(scored_row("001", 0.5, lat=38.02))
    page = upload(client, [SHORT_ROUTE]).text
    assert "It is 11.100 km long" in page
    assert "线路.geojson" in page
    assert register["001"].chainage_km == pytest.approx(2.22, abs=0.001)

    client.submit(PAGE, {"form": "station", "name": "Valve", "chainage": "K1+000"})
    client.submit(PAGE, {"form": "station", "name": "End", "lon": "109°E", "lat": "38°6′N"})
    upload(client, [SHORT_ROUTE], reverse="on")
    client.submit(PAGE, DETAILS | {"form": "details", "version": 1, "name": "North", "pressure_mpa": "6.4"})
    line = pipelines.show_line(viewer, 1)
    assert line.pipeline[1:6] == ("North", "natural_gas", 660, 7.1, 6.4)
    assert [(each.name, round(each.place.chainage_km, 1)) for each in line.stations] == [
        ("End", 0),
        ("Valve", 10.1),
    ]

    removal = {"form": "remove", "station": line.stations[0].id}
    assert "at 109.000000, 38.100000" in client.submit(PAGE, removal, follow_redirects=True).text
    assert "already removed" in client.submit(PAGE, removal, follow_redirects=True).text
    assert [each.name for each in pipelines.show_line(viewer, 1).stations] == ["Valve"]


@on_sqlite
def test_a_refused_form_names_the_cause_keeps_what_was_typed_and_changes_nothing(client, viewer):
    upload(client, [SHORT_ROUTE])
    before = pipelines.show_line(viewer, 1)
    details, station = DETAILS | {"form": "details", "version": 1}, {"form": "station"}
    for fields, status, cause in [
        (details | {"wall_mm": "thick"}, 422, "is not a number"),
        (details | {"diameter_mm": "100", "wall_mm": "50"}, 422, "under half the diameter"),
        (details | {"pressure_mpa": "6400"}, 422, "from 0 to 100"),
        (details | {"product": "treacle"}, 422, "natural_gas, refined_products"),
        (details | {"version": 10**30}, 409, "Load what is saved now"),
        (station | {"chainage": "K12+000"}, 422, "beyond the route"),
        (station | {"chainage": "1", "lon": "109"}, 422, "both longitude and latitude"),
        (station | {"lon": "38", "lat": "109"}, 422, "from -90 to 90"),
    ]:
        page = client.submit(PAGE, fields | {"name": "Typed"})
        assert (page.status_code, cause in page.text, page.text.count('value="Typed"')) == (status, True, 1)
    for page, cause in [
        (upload(client, b"", name=""), "Choose the file"),
        (upload(client, b'{"type": "Point", "coordinates": [109, 38]}'), "points, not lines"),
        (upload(client, b"PK\x03\x04\x00", name="a." + "长" * 200), 'role="alert"'),
        (upload(client, [SHORT_ROUTE[::-1]], crs="EPSG:0"), 'value="EPSG:0"'),
        (upload(client, [SHORT_ROUTE[::-1]], gap="-1"), "from 0 to"),
    ]:
        assert (page.status_code, cause in page.text) == (422, True)
    after = pipelines.show_line(viewer, 1)
    assert (after.pipeline, after.stations) == (before.pipeline, [])
    assert after.route.coordinates.tolist() == SHORT_ROUTE
    assert "Another pipeline has this name" in client.submit("/pipelines/new", {"name": "LINE"}).text


@on_sqlite
def test_a_refused_edit_does_not_take_up_a_newer_version(client):
    edit = DETAILS | {"form": "details", "version": 1}
    assert client.submit(PAGE, edit | {"wall_mm": "8"}).status_code == 302
    assert 'name="version" value="1"' in client.submit(PAGE, edit | {"wall_mm": "thick"}).text
    assert client.submit(PAGE, edit).status_code == 409


@on_sqlite
def test_a_piece_left_out_is_reported_and_a_wider_gap_joins_it(client):
    pieces = [SHORT_ROUTE, [[109, 38.104], [109, 38.105]]]
    assert "was left out" in upload(client, pieces).text
    assert "It is 11.655 km long" in upload(client, pieces, gap="500").text


@on_sqlite
def test_only_planners_change_pipelines(client, client_as):
    inspector = client_as("inspector")
    page = inspector.get(PAGE).text
    assert "Natural gas" in page
    assert 'name="form"' not in page
    assert inspector.submit(PAGE, DETAILS | {"form": "details", "version": 1}).status_code == 403
    assert inspector.submit("/pipelines/new", {"name": "New"}).status_code == 403
    assert client.submit("/pipelines/2", {"form": "route"}).status_code == 404


@pytest.mark.parametrize(
    ("coordinates", "drawn"),
    [(SHORT_ROUTE, [(240, 204), (240, 36)]), ([[179.9, 0], [-179.9, 0]], [(36, 36), (444, 36)])],
)
def test_the_sketch_has_north_up_and_east_to_the_right(coordinates, drawn):
    assert sketch_of(Line(None, Route(coordinates), [])).route == drawn
