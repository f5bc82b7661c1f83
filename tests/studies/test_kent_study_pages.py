from datetime import date

import pytest
from playwright.sync_api import expect

from geohazard.features.demo.services.kent import paper_example
from geohazard.features.incidents.services import incidents
from geohazard.features.incidents.store import incidents as incident_table
from geohazard.features.pipelines.services import pipelines
from geohazard.features.studies.services import segments
from geohazard.features.studies.services.segment_studies import add_study, show_segment_study
from tests.support.web import on_sqlite

pytestmark = on_sqlite


@pytest.fixture
def line_id(app, register, planner):
    register.route()
    return pipelines.list_pipelines(planner)[0].id


def test_a_planner_completes_a_kent_study_from_the_incidents(line_id, planner, page_as):
    segments.cut_segments(planner, line_id, 6)
    causes = ["corrosion", "corrosion", "corrosion", "third party", "equipment"]
    rows = [
        incident_table.IncidentRow(f"I{n}", date(2020, 5, 1), cause, 109, 38.05, None)
        for n, cause in enumerate(causes)
    ]
    with planner.store.write() as connection:
        incident_table.put(connection, line_id, rows)
    incidents.set_counting(
        planner, line_id, incidents.show_record(planner, line_id).counting.version, 2016, 2020, {}
    )

    page = page_as("planner")
    page.goto("/studies/new?method=kent")
    page.fill("[name=name]", "By history")
    page.get_by_role("button", name="Start the study").click()
    page.get_by_role("link", name="Judgements").click()
    page.get_by_role("link", name="Suggest the judgements").click()
    expect(page.get_by_text("Failures of causes that no factor counts: 1.")).to_be_visible()
    page.check("[name=source][value=incidents]")
    page.check("[name=suggest]")
    page.click("button[name=continue]")
    page.get_by_role("link", name="3. Values").click()
    factors = {"third_party": 50, "corrosion": 20, "misoperation": 80, "defect": 80, "geohazard": 80}
    for column, score in factors.items():
        page.fill(f"[name='cell-0-{column}']", str(score))
    page.click("button[name=fill]")
    page.get_by_role("link", name="Leak impact").first.click()
    for column, value in {"product_hazard": 8, "leak_score": 4, "population_score": 1}.items():
        page.fill(f"[name='cell-0-leak.{column}']", str(value))
    page.click("button[name=fill]")
    page.get_by_role("link", name="5. Results").click()

    # Corrosion, then third parties, then three tied: 5 × (0.36 × 20 + 0.28 × 50 + 0.36 × 80) / 2.
    expect(page.locator("#line-value")).to_have_text("The line's value: 125.0 · With equal weights: 155.0")
    expect(page.locator("#kent-scores tbody tr").last).to_contain_text("36.0 (20.0)")
    expect(page.get_by_text("too few to rank the factors")).to_be_visible()


def test_a_typed_history_is_refused_by_field_and_kept_apart_from_the_judgements(line_id, planner, client_as):
    example = paper_example()
    study_id = add_study(planner, line_id, "kent", "Example", example)
    client, path = client_as("planner"), f"/studies/{study_id}/method"
    counts = {f"count-{factor.id}": "2.5" for factor in example.indexes}
    form = {"version": "1", "source": "typed", "length_km": "77.7", "years": "4", **counts}

    refused = client.submit(path, form | {"count-defect": ""})
    assert refused.status_code == 422
    assert 'value="77.7"' in refused.text
    assert "Must be a number, 0 or more" in refused.text
    assert client.submit(path, form | {"source": "incidents"}).status_code == 422

    assert client.submit(path, form).status_code == 302
    study = show_segment_study(planner, study_id)
    assert study.outcome.summary["rates"] == pytest.approx([2.5 / 4 / 77.7] * 5)
    assert study.inputs.judgements == example.judgements
