"""The scripts of the map and the phone word a chainage as the server does."""

from playwright.sync_api import expect

from geohazard.common.stationing import Equation, Stationing
from tests.support.fixtures_imports import run
from tests.support.web import on_sqlite

pytestmark = on_sqlite

BOTH_WAYS = """async ([stationing, kms]) => {
  const { chainageText, readChainage } = await import("/static/field/numbers.js");
  return kms.map((km) => [chainageText(km, stationing), readChainage(chainageText(km, stationing), stationing)]);
}"""


def test_the_map_and_the_phone_follow_the_units(page_as, import_text):
    page = page_as("planner")
    import_text("lon,lat\n109,38\n109,38.1\n", noun="route")
    run("stationing", "--pipeline", "Line", "--units", "ft", "--equation", "130+00=110+00")
    import_text("code,Station\nA1,120+50 AH\n")
    page.goto("/")
    expect(page.locator(".map-post", has_text="50+00").first).to_be_attached()

    kms = [0.5, 4.5, 5.5, 8.2]
    for units in ("km", "ft", "mi"):
        stationing = Stationing(units, (Equation(5, 4), Equation(7, 9)))
        found = page.evaluate(
            BOTH_WAYS, [{"units": units, "equations": list(map(list, stationing.equations))}, kms]
        )
        assert [text for text, _ in found] == list(map(stationing.text, kms))
        assert [round(km, 2) for _, km in found] == kms

    page.goto("/field/")
    page.get_by_role("button", name="Download", exact=True).click()
    page.get_by_role("link", name="Go to the points").click()
    expect(page.locator("main")).to_contain_text("120+50 AH")
