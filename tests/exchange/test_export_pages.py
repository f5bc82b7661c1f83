import tempfile

from tests.support.register import scored_row
from tests.support.web import on_sqlite

pytestmark = on_sqlite
NAME = "</script><img src=x> {{ 7*7 }} ${7*7} `滑坡`"


def test_a_download_is_named_and_leaves_nothing_behind(client_as, register, tmp_path, monkeypatch):
    register.rows(scored_row("A", 0.5), scored_row("B", 0.01), pipeline='西线/"1"')
    client, scratch = client_as("viewer"), tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    assert 'href="/export/points.geojson?grade=high"' in client.get("/ranking?grade=high").text
    with client.get("/export/points.geojson?grade=high") as answer:
        assert [each["properties"]["code"] for each in answer.json["features"]] == ["A"]
        assert "%E8%A5%BF%E7%BA%BF_1_-" in answer.headers["Content-Disposition"]
    assert 400 <= client.get("/export/points.csv?grade=worst").status_code < 500
    assert not list(scratch.iterdir())


def test_the_saved_map_works_from_a_file_with_no_network(page_as, browser, register, tmp_path):
    register.route()
    register.rows(scored_row("A", 0.5, name=NAME), scored_row("B", 0.01, lat=38.02))
    page = page_as("viewer")
    page.goto("/?grade=high")
    page.wait_for_selector("#map[data-ready]")
    page.click("#download button")
    with page.expect_download() as download:
        page.click("#download a:has-text('HTML')")
    download.value.save_as(tmp_path / "register/map.html")
    with browser.new_context(offline=True) as context:
        saved, faults, asked = context.new_page(), [], []
        saved.on("console", lambda message: faults.append(message.text))
        saved.on("pageerror", lambda error: faults.append(error))
        saved.on("request", lambda request: asked.append(request.url))
        saved.goto((tmp_path / "register/map.html").as_uri())
        saved.wait_for_selector("#map[data-ready]")
        assert saved.locator("#worst li").count() == 1
        saved.click("#map", position=saved.evaluate("({...map.latLngToContainerPoint([38.05, 109.001])})"))
        assert saved.inner_text(".leaflet-popup strong") == f"A {NAME}"
        saved.uncheck("[value=high]")
        assert saved.is_visible("#nothing")
        assert (faults, asked) == ([], [saved.url])
