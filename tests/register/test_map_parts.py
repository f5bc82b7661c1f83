import math
import re

from playwright.sync_api import expect

from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.register.services.points.triage import add_candidate
from tests.support.register import scored_row
from tests.support.web import on_sqlite

pytestmark = on_sqlite

MARKUP = "<img src=x onerror=alert(1)>"
LABELS_OVER_MARKS = """() => {
  const boxes = (selector) => [...document.querySelectorAll(selector)].map((each) => each.getBoundingClientRect());
  const [labels, marks] = [boxes(".map-label :not(.is-crowded) > span"), boxes(".map-mark, .map-cluster")];
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return [labels.length, labels.filter((label) => marks.some((mark) => meet(label, mark))).length];
}"""


def test_the_route_is_graded_and_leads_to_a_point(page_as, register):
    register.route([[109, 38], [109, 38.2]])  # 22.2 km, due north
    mixed = [scored_row(f"m{n}", 0.15 if n % 4 else 0.01, lat=38.15 + n / 1e6) for n in range(100)]
    beside_posts = [scored_row(f"A-{n}", 0.5, lon=108.99, lat=38 + n * 0.009) for n in range(2, 14)]
    register.rows(*mixed, *beside_posts, scored_row("A", 0.01, name=MARKUP, lat=38.19))
    page = page_as("viewer")
    page.goto("/")
    page.wait_for_selector("#map[data-ready]")

    strokes = page.locator("path.map-risk")
    expect(strokes).to_have_class([re.compile(f"grade-{grade}") for grade in ("low", "moderate", "high")])
    low, moderate, high = (stroke.bounding_box()["y"] for stroke in strokes.all())
    assert low < moderate < high
    expect(page.locator(".map-mark[data-grade=high]")).to_have_count(12)
    expect(page.locator(".map-cluster circle")).to_have_class(["grade-moderate", "grade-low"])
    labels, covering = page.evaluate(LABELS_OVER_MARKS)
    assert (labels > 2, covering) == (True, 0)
    page.click("#map-layers summary")
    page.uncheck("#map-risk input")
    expect(strokes).to_have_count(0)

    def go_to(text):
        page.fill("#map-find input", text)
        page.press("#map-find input", "Enter")

    go_to("a")  # its own code wins over the worse points whose codes hold it
    expect(page.locator("#point-heading")).to_have_text(f"A · {MARKUP}")
    expect(page.locator("#map-point #grade h2")).to_have_text("Low")
    expect(page.locator("#map-point #next")).to_contain_text("Inspect by")
    go_to("K11+100")
    expect(page.locator(".map-pin")).to_have_text("K11+100")
    assert abs(page.evaluate("map.getCenter().lat") - 38.1) < 0.001
    go_to("K99")
    expect(page.locator("#map-find [role=status]")).to_contain_text("no chainage on the route")

    page.fill("#from", "K16")
    page.press("#from", "Tab")
    expect(page.locator("#map-total")).to_have_text("Points: 101")
    expect(page.locator("#download a").first).to_have_attribute("href", re.compile("from=K16"))
    expect(page.locator("#download")).to_be_visible()
    page.click(".map-past summary")
    page.fill("#as_of", "2020-01-01")
    expect(page.locator("#download")).to_be_hidden()

    page.goto("/?from=K16&to=K17")
    page.wait_for_selector("#map[data-ready]")
    assert abs(page.evaluate("map.getCenter().lat") - 38.1486) < 0.001


def test_a_ring_marks_each_candidate_while_its_layer_is_on(page_as, register, planner):
    register.route([[109, 38], [109, 38.2]])
    register.rows(scored_row("A", 0.5, lat=38.05))
    with planner.store.write() as connection:
        add_candidate(planner, connection, register["A"].pipeline_id, Position(109, 38.15), "Steep", code="C")
    page = page_as("viewer")
    page.goto("/")
    page.wait_for_selector("#map[data-ready]")
    page.click("#map-layers summary")
    page.check("#map-candidates input")

    def centre(locator):
        box = locator.bounding_box()
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    ring = page.locator("path.map-candidate")
    expect(ring).to_have_count(1)
    assert math.dist(centre(ring), centre(page.locator(".map-mark[data-code=C]"))) < 3
    page.uncheck("#map-candidates input")
    expect(ring).to_have_count(0)
