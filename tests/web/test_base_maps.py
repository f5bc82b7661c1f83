"""Base maps as settings. No test fetches a real tile."""

import io
import sqlite3
from contextlib import closing

import pytest
from PIL import Image
from playwright.sync_api import expect

from geohazard.refusal import Refusal
from geohazard.web import base_maps, site
from tests.support.web import on_sqlite

CREDIT = "<b>Survey 测绘院</b> {{ 7 * 7 }} ${x} `</script>"


def picture(colour, form="PNG"):
    file = io.BytesIO()
    Image.new("RGB", (256, 256), colour).save(file, form)
    return file.getvalue()


def mbtiles_file(path, tiles):
    with closing(sqlite3.connect(path)) as file, file:
        file.execute("CREATE TABLE metadata (name, value)")
        file.execute("CREATE TABLE tiles (zoom_level, tile_column, tile_row, tile_data)")
        file.executemany("INSERT INTO metadata VALUES (?, ?)", [("name", "Own"), ("attribution", CREDIT)])
        file.executemany("INSERT INTO tiles VALUES (?, ?, ?, ?)", tiles)
    return str(path)


def offer(app, *settings):
    site.install(app, site.site_of(app)._replace(base_maps=base_maps.chosen(*settings)))


@on_sqlite
def test_own_tiles_are_counted_from_the_north_and_need_a_sign_in(app, client_as, tmp_path):
    north, south = picture("white"), picture("green", "JPEG")
    offer(app, None, None, mbtiles_file(tmp_path / "底图 #1?.mbtiles", [(1, 1, 1, north), (1, 1, 0, south)]))
    viewer = client_as("viewer")
    answers = [viewer.get(f"/base-map/1/1/{y}") for y in (0, 1)]
    assert [(each.data, each.mimetype) for each in answers] == [(north, "image/png"), (south, "image/jpeg")]
    for outside in ("1/0/0", "1/1/2", f"{2**62}/0/0"):
        assert viewer.get(f"/base-map/{outside}").status_code == 204
    assert client_as(None).get("/base-map/1/1/0").status_code == 302
    assert "http" not in answers[0].headers["Content-Security-Policy"]


def test_a_setting_that_cannot_work_is_refused_with_its_cause(tmp_path):
    (tmp_path / "notes.txt").write_text("not a database")
    vector = mbtiles_file(tmp_path / "vector.mbtiles", [(0, 0, 0, b"\x1f\x8b\x08")])
    for settings, cause in [
        (("tianditu",), "needs GEOHAZARD_TIANDITU_KEY"),
        (("mbtiles",), "needs GEOHAZARD_MBTILES"),
        ((None, None, vector), "holds no PNG, JPEG or WebP tiles"),
        ((None, None, str(tmp_path / "notes.txt")), "notes.txt cannot be read as MBTiles"),
        ((None, None, str(tmp_path / "absent")), "absent cannot be read as MBTiles"),
    ]:
        with pytest.raises(Refusal, match=cause):
            base_maps.chosen(*settings)
    assert not (tmp_path / "absent").exists()


@on_sqlite
def test_each_base_map_is_drawn_with_its_credit(app, small_line, page_as, tmp_path):
    tile = picture("tan")
    own = mbtiles_file(tmp_path / "own.mbtiles", [(10, 822, 629, tile)])  # 109° E, 38.05° N
    offer(app, "mbtiles, osm, esri-imagery, tianditu", "the&key", own)
    page, asked = page_as("viewer"), []

    def answer(route):
        asked.append(route.request.url)
        route.fulfill(body=tile, content_type="image/png")

    page.route("https://**/*", answer)
    page.goto("/")
    credit, drawn = page.locator(".leaflet-control-attribution"), page.locator("img.leaflet-tile-loaded")
    expect(credit).to_contain_text("Survey 测绘院 {{ 7 * 7 }} ${x} `")
    expect(drawn).to_have_count(1)
    assert asked == []

    page.get_by_text("Layers", exact=True).click()
    choices = page.locator(".leaflet-control-layers-base input")
    for place, (name, tiles) in enumerate(
        [("OpenStreetMap", "openstreetmap.org"), ("Esri", "World_Imagery"), ("天地图", "vec_w")], start=1
    ):
        choices.nth(place).check()
        expect(credit).to_contain_text(name)
        expect(drawn.and_(page.locator(f"[src*='{tiles}']")).first).to_be_attached()
    expect(drawn.and_(page.locator("[src*='cva_w'][src$='tk=the%26key']")).first).to_be_attached()
    expect(credit).not_to_contain_text("Esri")
