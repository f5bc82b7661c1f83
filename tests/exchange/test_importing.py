"""A planner takes a ledger through the import page."""

from pathlib import Path

from playwright.sync_api import expect

from tests.support.web import on_sqlite

LEDGER = Path(__file__).parents[1] / "inputs" / "ledger.xlsx"


@on_sqlite
def test_a_ledger_comes_in_through_the_page(page_as):
    page = page_as("planner")
    page.get_by_role("button", name="Register").click()
    page.get_by_role("link", name="Import", exact=True).click()
    page.set_input_files("[name=file]", LEDGER)
    page.fill("[name=pipeline]", "Line")
    page.get_by_role("button", name="Upload", exact=True).click()

    expect(page.locator("#columns tbody tr").first).to_contain_text("001 · 002 · 003")
    longitude = page.get_by_label("经度")
    expect(longitude.locator("option:checked")).to_have_text("Guessed: Longitude or easting")
    longitude.focus()
    expect(longitude.locator("option[value=diameter_to_wall]")).to_have_count(1)
    page.get_by_role("button", name="Preview").click()

    expect(page.locator("[data-count=added]")).to_have_text("6")
    expect(page.locator("#import_map[data-ready] .map-mark")).to_have_count(6)
    assert page.request.get("/api/v1/points").json()["items"] == []
    page.get_by_role("button", name="Apply").click()

    expect(page.locator(".alert-success")).to_contain_text("Applied by")
    points = {point["code"]: point for point in page.request.get("/api/v1/points").json()["items"]}
    assert sorted(points) == ["001", "002", "003", "004", "005", "006"]
    first = points["001"]
    assert (first["name"], first["kind"], first["inspected_on"]) == (
        "北岸滑坡",
        "loess_landslide",
        "2026-05-13",
    )
    assert round(first["p_r"], 5) == 0.49572  # 0.85 × 0.9 × 0.9 × 0.8 × 0.9
    page.get_by_role("link", name="All imports").click()
    expect(page.locator("#past-imports tbody tr")).to_contain_text("ledger.xlsx")
