import math

from playwright.sync_api import expect

from geohazard.core.row_import import RowImport
from geohazard.features.incidents.services import incidents
from geohazard.features.incidents.services.incident_import import import_incidents
from geohazard.features.pipelines.services import pipelines
from geohazard.features.studies.services import segments
from tests.support.web import on_sqlite

CAUSES = ("corrosion", "corrosion", "third party", "equipment")


@on_sqlite
def test_a_fuzzy_evaluation_is_completed_from_votes_and_incidents(planner, register, page_as):
    def press(name="Save and continue"):
        with page.expect_navigation():
            page.locator("main").get_by_role("button", name=name, exact=True).click()

    register.route()
    (line,) = pipelines.list_pipelines(planner)
    length_km = incidents.failure_history(planner, line.id).length_km
    assert segments.cut_segments(planner, line.id, 0.55 * length_km) == 2
    rows = [
        {"code": n, "date": "2021-05-01", "cause": cause, "chainage": 1} for n, cause in enumerate(CAUSES)
    ]
    import_incidents(planner, RowImport(register.file(*rows), line.name))

    page = page_as("planner", statuses=[422])
    page.goto("/studies/new?method=fuzzy-evaluation")
    page.fill("[name=name]", "Panel")
    press("Start the study")
    page.get_by_role("link", name="2. Judgements").click()
    for _group in range(7):
        page.wait_for_load_state()
        page.locator(".pair [type=radio][value='0']").evaluate_all("all => all.forEach(one => one.click())")
        if page.url.endswith("group=U1"):
            page.check("[name=pair-0-1][value='1']")
            page.check("[name=pair-0-2][value='1']")
        press()
    for criterion in range(6):
        for level, votes in (("good", 8), ("fairly_good", 2)):
            cells = page.locator(f"[name^='cell-'][name$='.{level}']")
            cells.evaluate_all("(all, votes) => all.forEach(one => one.value = votes)", votes)
        if criterion == 0:
            for level, votes in (("good", ""), ("fairly_good", ""), ("poor", "10")):
                page.fill(f"[name='cell-1-U11.{level}']", votes)
        press()

    page.fill("[name=alpha]", "1.5")
    press()
    expect(page.locator("#alpha-notes")).to_contain_text("at most 1")
    page.fill("[name=alpha]", "0.4")
    press()
    expect(page.locator("#source-notes")).to_contain_text("the years observed")
    incidents.set_counting(planner, line.id, 0, 2020, 2024, {})
    page.fill("[name=count-U1]", "4")
    press()
    expect(page.locator("#source-notes")).to_contain_text("You typed figures")
    page.fill("[name=count-U1]", "")
    press()

    corrosion, third_party = (1 - math.exp(-count / length_km) for count in (2, 1))
    weight = 0.4 * corrosion / (corrosion + third_party) + 0.6 / 6
    worse, better = (page.locator("#fuzzy-segments tbody tr").nth(place) for place in (0, 1))
    # Internal corrosion is half of its criterion, and falls from 92 to 30.
    expect(worse.locator("td").first).to_have_text(f"{92 - weight * 0.5 * 62:.2f}")
    expect(worse).to_contain_text("Internal corrosion (30.0)")
    expect(better.locator("td").first).to_have_text("92.00")
    expect(page.locator("#fuzzy-weights")).to_contain_text(f"{weight:.4f}")
    expect(page.locator("main")).to_contain_text("belong to no criterion, and were left out: 1")
