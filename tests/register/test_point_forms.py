from playwright.sync_api import expect

from geohazard.features.exchange.services.point_import import PointImport, import_points
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.register.services.points import points
from tests.support.web import on_sqlite

TEXT = "{{ 7*7 }} ${x} </script><script>window.ran=1</script><img src=x onerror=window.ran=1> %(name)s '\""
WAIT = {"timeout": 20_000}


def shows_as_text(page, *selectors):
    for selector in selectors:
        expect(page.locator(selector).first).to_contain_text(TEXT, **WAIT)
    assert page.evaluate("window.ran") is None
    assert page.locator("main img[src=x]").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")


@on_sqlite
def test_placing_and_inspecting_on_a_phone_while_stored_text_stays_text(small_line, page_as, tmp_path):
    caller, line = small_line.caller, small_line.card("new").pipeline
    pipelines.edit_pipeline(caller, line.id, line.version, pipelines.PipelineDetails(TEXT))
    pipelines.add_station(caller, line.id, TEXT, Position(chainage_km=5))
    page = page_as("planner", 390)

    page.goto("/points/new")
    page.locator("#position_map[data-ready]").click()
    expect(page.locator("#place-found")).to_contain_text("K5+", **WAIT)
    assert abs(float(page.input_value("#lat")) - 38.05) < 0.005
    page.get_by_label("By chainage").check()
    page.fill("#chainage", "K20+000")
    expect(page.locator("#place-found")).to_contain_text("beyond the route", **WAIT)
    page.fill("#chainage", "K2+500")
    expect(page.locator("#place-found")).to_have_text("K2+500, 0 m from the route", **WAIT)
    page.fill("#name", TEXT)
    page.fill("#code", TEXT)
    page.select_option("#kind", "farmland_washout")
    page.get_by_role("button", name="Add the point").click()
    shows_as_text(page, ".alert", "h1", "#place")
    address = page.url

    page.get_by_role("link", name="Inspect", exact=True).click()
    shows_as_text(page, "h1")
    page.fill("#note", TEXT)
    page.wait_for_load_state()
    offer = page.get_by_role("button", name="Fill them in")
    expect(offer).to_be_hidden()
    page.check('[name="answer.terrace_reach"][value="out_of_reach"]')
    expect(page.get_by_role("button", name="Save without answers")).to_be_hidden()
    offer.click()
    expect(page.locator('[data-figure="p_r"]')).to_have_text("0.0000", **WAIT)
    page.check('[name="answer.terrace_reach"][value="over"]')
    expect(page.locator('[name="answer.cover_left"][value=""]')).to_be_checked()
    expect(page.locator("#live-score .grade-badge")).to_have_text("High", **WAIT)
    page.get_by_role("button", name="Save the inspection").dblclick()
    shows_as_text(page, "#history .own-text")
    assert len(points.show_point(caller, int(address.rpartition("/")[2])).inspections) == 1

    register = tmp_path / "more.csv"
    cell = '"' + TEXT.replace('"', '""') + '"'
    register.write_text(f"code,lon,lat,{cell}\n{cell},109,38.03,{cell}\n")
    import_points(caller, PointImport(register, TEXT))
    page.get_by_role("button", name="Change the point").click()
    page.get_by_role("link", name="Edit").click()
    expect(page.locator("#name")).to_have_value(TEXT, **WAIT)
    page.fill("#name", f"{TEXT} again")
    page.get_by_role("button", name="Save").click()
    shows_as_text(page, "#attributes dt", "#attributes dd", "#changes")

    page.goto("/")
    mark = page.locator('#map[data-ready] .map-mark[data-grade="high"].is-provisional')
    assert mark.get_attribute("title").startswith(TEXT)
    mark.click()
    shows_as_text(page, "#map-point", "#map-worst", ".map-station", "#pipeline")
