import re

import pytest
from playwright.sync_api import expect

from geohazard.features.analyses.model.results import Drawing
from geohazard.features.analyses.pages.analysis_wording import factor
from geohazard.features.analyses.pages.section_drawing import lay_out
from geohazard.features.analyses.services import analyses
from geohazard.features.analyses.services.analysis_types import analysis_types
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.services.impact_circle import impact_circle
from tests.register.test_point_pages import form_of, text_of
from tests.support.web import on_sqlite

# Dry and without cohesion, F = tan 35° / tan 25° = 1.5016.
SAND = {
    "sort": "infinite_slope",
    "slope_deg": "25",
    "depth_m": "2,5",
    "unit_weight_kn_m3": "２０",
    "cohesion_kpa": "0",
    "friction_deg": "35",
    "water_height_m": "0",
    "kh": "0.1",
}


@pytest.mark.parametrize("shift", [0, 4_500_000])
def test_the_section_has_one_scale_across_and_up(shift):
    ground = [[shift, 100], [shift + 30, 100], [shift + 70, 120]]
    layout = lay_out(Drawing(ground=ground, pipe={"x_m": shift + 30, "y_m": 97, "radius_m": 0.5}))
    (x0, _), (x1, y1), (x2, y2) = (map(float, pair.split(",")) for pair in layout.lines["ground"][0].split())
    per_metre = (x2 - x0) / 70
    assert y1 - y2 == pytest.approx(20 * per_metre, abs=0.2)
    assert layout.pipe == pytest.approx((x1, y1 + 3 * per_metre, per_metre / 2), abs=0.2)
    assert {tick.text: tick.y for tick in layout.heights}["120"] == y2
    assert lay_out(Drawing()) is None


def test_a_factor_never_reads_as_a_limit_that_it_is_under():
    assert [factor(0.9996), factor(1.15), factor(None)] == ["0.999", "1.150", "–"]


@on_sqlite
def test_a_gas_line_shows_its_impact_radius(small_line, client_as):
    for page in ("", "/inspect"):  # 0.0997 × 660 × √6.4 = 166.5
        assert "Impact radius: 166 m" in client_as("planner").get(small_line.path("scored", page)).text
    pipeline = pipelines.list_pipelines(small_line.caller)[0]
    assert impact_circle(pipeline._replace(product="crude_oil")) is None
    assert impact_circle(pipeline._replace(pressure_mpa=None)) == (
        None,
        "the pipeline has no pressure on record",
    )


@on_sqlite
def test_refuse_save_back_calculate_copy_and_withdraw(store, small_line, client_as):
    planner, new = client_as("planner"), small_line.path("scored", "/analyses/new")
    sand = form_of(planner.get(f"{new}?sort=infinite_slope")) | SAND
    assert "Methods that fit" in planner.get(new).text
    for sort in analysis_types(store):
        assert "Still to fill in" in planner.get(f"{new}?sort={sort}").text

    # An unreadable optional figure must not pass for a blank.
    refused = planner.post(new, data=sand | {"rain_friction_deg": "<b>3O"})
    assert refused.status_code == 422
    assert form_of(refused)["rain_friction_deg"] == "<b>3O"
    assert "<b>3O" not in refused.text
    assert "1.501" not in text_of(refused)
    with small_line.caller.store.read() as connection:
        assert analyses.of_point(small_line.caller, connection, small_line.ids["scored"]) == []

    saved = planner.post(new, data=sand).location
    assert "Factor of safety 1.501" in text_of(planner.get(saved), "scenarios")
    assert "Friction angle 25.00°" in text_of(planner.get(f"{saved}?factor=1")).replace(" °", "°")
    assert "is not a number" in text_of(planner.get(f"{saved}?factor=one"), "back")
    copied = planner.post(new, data=form_of(planner.get(f"{saved}/copy")) | {"friction_deg": "25"}).location
    assert "Factor of safety 1.000" in text_of(planner.get(copied), "scenarios")
    assert "was withdrawn" in planner.post(f"{saved}/withdraw", data=sand, follow_redirects=True).text
    viewer = client_as("viewer")
    assert "Copy and change" not in text_of(viewer.get(saved))
    assert viewer.post(new, data=SAND, headers=viewer.csrf_headers).status_code == 403


@on_sqlite
def test_an_admin_sets_the_classes(small_line, client_as):
    admin, path = client_as("admin"), "/stability-classes"
    form = form_of(admin.get(path))
    planner = client_as("planner")
    assert planner.post(path, data=form | form_of(planner.get("/account/password"))).status_code == 403
    assert "must rise" in admin.post(path, data=form | {"stable": "1.01"}).text
    assert "1.25 ≤ F" in admin.post(path, data=form | {"stable": "1,250"}, follow_redirects=True).text
    assert admin.post(path, data=form | {"stable": "1.3"}).status_code == 409


@on_sqlite
def test_an_analysis_from_an_empty_form(small_line, page_as):
    page = page_as("planner")
    page.goto(small_line.path("scored", "/analyses/new"))
    page.get_by_role("link", name="Bishop's circle").click()
    preview = page.locator("#preview")
    page.get_by_label("Top of the layer").fill("0\t0\n10\t0\n30")
    expect(preview).to_contain_text("line 3: 30 is not one distance and one height")
    page.get_by_role("button", name="Add a layer").click()
    # ACADS 1(a), typed into the second layer, which becomes the first.
    second = page.get_by_role("group", name="Layer 2")
    second.get_by_label("Top of the layer").fill("x\ty\n20\t25\n30\t25\n50\t35\n70\t35")
    page.get_by_role("button", name="Remove Layer 1").click()
    expect(preview.locator("[data-part=ground]")).to_have_count(1)
    for name, text in {
        "layers[1].unit_weight_kn_m3": "20",
        "layers[1].cohesion_kpa": "3",
        "layers[1].friction_deg": "19,6",
        "base_m": "20",
        "pipe_x_m": "40",
        "cover_m": "1",
    }.items():
        page.locator(f'[name="{name}"]').fill(text)
    expect(preview.locator(".factors td").first).to_have_text(re.compile(r"0\.98\d"), timeout=20_000)
    expect(preview.locator("[data-part=pipe]")).to_have_count(1)
    page.locator("[name=cover_m]").press("Enter")
    page.get_by_role("button", name="Save the analysis").click()  # still here: Enter saved nothing
    expect(page.locator("#scenarios .factors td").first).to_have_text(re.compile(r"0\.98\d"), timeout=20_000)
    expect(page.get_by_role("row", name="Reaches the pipe")).to_contain_text("Yes")
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
