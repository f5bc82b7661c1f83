from playwright.sync_api import expect

from geohazard.features.pipelines.services import pipelines
from geohazard.features.studies.model.ahp_topsis import METHOD
from geohazard.features.studies.services import segments
from geohazard.features.studies.services.study_methods import starting_inputs
from tests.support.web import on_sqlite

pytestmark = on_sqlite


def test_a_planner_completes_a_study(register, planner, page_as):
    register.route()
    (pipeline,) = pipelines.list_pipelines(planner)
    segments.cut_segments(planner, pipeline.id, 10_000)
    page = page_as("planner")
    page.goto("/studies/new")
    page.fill("[name=name]", "This year")
    page.check(f"#method-{METHOD.id}")
    page.get_by_role("button", name="Start the study").click()
    page.get_by_role("link", name="Judgements").click()
    page.check("[name=pair-3-4][value='1']")
    page.select_option("[name=pair-3-4-degree]", label="slightly more")
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_role("link", name="Values").click()

    # All is at its best but third-party damage, which is at its worst.
    for criterion in starting_inputs(METHOD.id).indexes:
        page.get_by_role("navigation", name="Values").get_by_role("link", name=criterion.label.en).click()
        for attribute in criterion.children:
            for variable in attribute.children:
                value = variable.number("worst" if attribute.id == "R5" else "best")
                page.fill(f"[name=cell-0-{variable.id}]", f"{value:g}")
        page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_role("link", name="Results").click()

    # Row sums of 13.33, 19, 6.53, 3.73 and 2.45 give P2 a weight of 0.5346, and Q = 1 − 0.6283 × 0.5346.
    cells = page.locator("#closeness tbody td")
    closeness = ["1.0000", "0.3717", "1.0000", "1.0000", "1.0000"]
    expect(cells).to_have_text(["0.6641", "Low risk", *closeness, "Third-party damage +0.336"])
