from playwright.sync_api import expect

from geohazard.features.exchange.services.point_import import PointImport, import_points
from geohazard.features.register.services.lists.outlines import outlines_of
from tests.support.web import on_sqlite

pytestmark = on_sqlite

AREA = "POLYGON ((109.001 38.05, 109.001 38.055, 109.006 38.055, 109.004 38.049, 109.001 38.05))"


def test_an_outline_is_drawn_on_both_maps(page_as, register, planner, tmp_path):
    register.route()
    (path := tmp_path / "areas.csv").write_text(f'code,WKT\nA,"{AREA}"\nB,POINT (109.01 38.06)\n')
    import_points(planner, PointImport(path, "Line"))
    (point_id,) = outlines_of(planner, [1, 2, 10**30])
    page = page_as("viewer")
    for address, count in (
        (f"/points/{point_id}", 1),
        ("/?view=38.05,109,9", 0),
        ("/?view=38.05,109.003,14", 1),
    ):
        page.goto(address)
        page.wait_for_selector("[data-ready]")
        expect(page.locator("path.map-outline")).to_have_count(count)
