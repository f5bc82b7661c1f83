from playwright.sync_api import expect

from geohazard.features.demo import services as demo
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists.ranking import rank_all
from geohazard.features.rules.services import rules
from tests.support.web import on_sqlite


@on_sqlite
def test_a_planner_changes_the_rules_and_restores_them(admin, page_as, tmp_path):
    def grades():
        return {point.id: point.grade for point in rank_all(admin, Selection())}

    def press(name, within="main"):
        page.locator(within).get_by_role("button", name=name).click()

    demo.fill_demo(admin, points=50)
    before = grades()
    page = page_as("planner", statuses=[422])
    page.goto("/standard")
    page.click("text=Start a draft")
    limit = page.locator("[name='probability_limits.plain.0']")
    limit.fill("0.15")
    press("Save and preview")
    expect(page.locator("#limits")).to_contain_text("out of order")
    expect(limit).to_have_value("0.15")
    limit.fill("0.001")
    press("Save and preview")
    expect(page.locator("#differences")).to_contain_text("0.001, 0.1, 0.2, 0.4")
    links = page.locator("#listed a").evaluate_all("links => links.map(link => link.pathname)")
    assert links
    assert grades() == before
    press("Publish")
    expect(page.locator("main")).to_contain_text("Version 2, in force")
    assert {f"/points/{key}" for key, grade in grades().items() if grade != before[key]} == set(links)
    page.goto(links[0])
    page.goto(page.locator("a[href*='/scores/']").first.get_attribute("href"))
    expect(page.locator("#then")).to_contain_text("Standard · Version 1")

    page.goto("/standard")
    press("Restore…")
    press("Publish")
    expect(page.locator("#versions")).to_contain_text("Restores version 1")
    assert grades() == before

    page.goto("/catalogue")
    with page.expect_download() as download:
        page.click("a:text-is('Download')")
    download.value.save_as(tmp_path / "catalogue.json")
    page.set_input_files("[name=file]", tmp_path / "catalogue.json")
    press("Load and preview")
    expect(page.locator("main")).to_contain_text("Nothing to publish")
    page.click("text=Edit the draft")
    page.fill("[name='label.en']", "Icefall")
    page.fill("[name=id]", "icefall")
    press("Save to the draft", "form:has([name=id])")
    page.click("a:text-is('Icefall')")
    page.click("#part-H summary")
    for field, typed in {"label.en": "Thaw", "id": "thaw", "weight": "0.25"}.items():
        page.fill(f"[name='H.new.{field}']", typed)
    press("Save to the draft", "#part-H")
    expect(page.locator("#part-H [role=alert]")).to_contain_text("sum to 1.25, not 1")
    page.check("#scale-H")
    press("Save to the draft", "#part-H")
    page.click("a:text-is('Thaw')")
    for field, typed in {"label.en": "Some", "id": "some", "figure": "5"}.items():
        page.fill(f"[name='new.{field}']", typed)
    press("Save to the draft")
    press("Preview the draft")
    press("Publish")
    expect(page.locator("main")).to_contain_text("Version 2, in force")
    thaw = rules.current_rules(admin).catalogue.kind("icefall").indexes_by_id["thaw"]
    assert (round(thaw.weight, 3), thaw.states_by_id["some"].score) == (0.2, 5)
