from io import BytesIO

import pytest
from openpyxl import load_workbook

from geohazard.features.demo.services.repair import add_repair
from geohazard.features.pipelines.services import pipelines
from geohazard.features.studies.services import repair_studies
from geohazard.methods.maintenance import INDEXES, maintenance
from geohazard.refusal import Refusal
from tests.support.register import scored_row
from tests.support.web import on_sqlite

pytestmark = on_sqlite


@pytest.fixture
def example(register, planner):
    register.rows(scored_row("001", 0.9))
    add_repair(planner, pipelines.list_pipelines(planner)[0])
    return repair_studies.show_repair(planner, repair_studies.list_repairs(planner)[0].id)


def test_the_example_gives_the_papers_result_and_exports_its_warning(example, client_as):
    assert example.result == maintenance(example.inputs.levels)
    viewer, address = client_as("viewer"), f"/studies/repair/{example.row.id}"
    page = viewer.get(address).text
    assert page.index("H31 Rescuers is at level 4") < page.index("0.535–0.908")
    with viewer.get(f"{address}/export.xlsx") as sent:
        book = load_workbook(BytesIO(sent.data))
    assert book["Result"]["A3"].value.startswith("H31 Rescuers is at level 4")
    order = {row[0]: row[-1] for row in book["Indexes"].values}
    assert (order["H31"], order["I11"], order["I12"]) == (1, 2, None)
    with viewer.get(f"{address}/export.csv") as sent:
        assert len(sent.text.splitlines()) == 19


def test_a_stale_or_undecided_edit_is_refused(example, client_as, planner):
    client, address = client_as("planner"), f"/studies/repair/{example.row.id}/levels"
    assert client.submit(address, {"version": 1, "I11": "6"}).status_code == 422
    assert client.submit(address, {"version": 1, "I11": "5"}).status_code == 302
    stale = client.submit(address, {"version": 1, "I11": "1"})
    assert (stale.status_code, 'name="version" value="1"' in stale.text) == (409, True)
    with pytest.raises(Refusal, match="X-0-1"):
        repair_studies.set_judgements(planner, example.row.id, 2, {})
    assert repair_studies.show_repair(planner, example.row.id).inputs.levels == {"I11": 5}


def test_a_study_from_its_work_order_to_a_copy(register, client_as, page_as):
    register.rows(scored_row("001", 0.9))
    order = client_as("planner").submit(f"/work/new?point={register['001'].id}", {"title": "Sleeve"}).location
    page = page_as("planner", 390)
    page.goto(order)
    page.click("#repair-studies .btn")
    page.click("#start")
    page.check("[name=I34][value='5']")
    page.click("#save")
    assert "Stop the work" in page.inner_text("#action")
    assert page.locator("#distribution tbody tr").count() == 5

    page.click("main nav >> text=Levels")
    for index in INDEXES:
        page.check(f"[name={index}][value='{5 if index == 'I34' else 1}']")
    page.click("#save")
    assert "Level 1" in page.inner_text("#result h2")
    assert "I34 Gas concentration is at level 5" in page.inner_text("#warnings")
    assert page.inner_text("#improve").startswith("I34")
    before = page.inner_text("#result table")

    page.click("main nav >> text=Judgements")
    page.select_option("[name=I3-2-3-low]", "-6")
    page.click("#save")
    assert page.inner_text("#result table") != before

    page.click("main nav >> text=Wording")
    page.click("summary:has-text('I34')")
    page.fill("[name=I34-en]", "<b>Methane</b>")
    page.click("#save")
    page.click("#copy summary")
    page.fill("#copy-name", "After venting")
    page.click("#copy button")
    page.check("[name=I34][value='1']")
    page.click("#save")
    assert "is at level" not in page.inner_text("#warnings")
    page.goto(order)
    section = page.inner_text("#repair-studies")
    assert ("After venting" in section, section.count("<b>Methane</b>")) == (True, 1)
