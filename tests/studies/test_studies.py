"""The frame that the segment methods share, tried with AHP-TOPSIS on a small index system."""

import io

import openpyxl
import pytest

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.rules.model.catalogue import Text
from geohazard.features.studies.model.inputs import Inputs, Node, StudySegment
from geohazard.features.studies.services import segments, studies
from geohazard.features.studies.services.geology import geology_table
from geohazard.features.studies.services.segment_studies import add_study, show_segment_study
from geohazard.features.studies.services.study_methods import segment_methods
from geohazard.web.site import site_of
from tests.support.register import Register
from tests.support.web import on_sqlite

pytestmark = on_sqlite


def node(name, *children, **fields):
    return Node(id=name, label=Text(en=f"<i>{name}</i>", zh=""), children=children, fields=fields)


@pytest.fixture
def operator(app):
    return Caller.at_command_line(site_of(app).store)


@pytest.fixture
def line_id(operator, tmp_path):
    Register(operator, tmp_path).route()
    return pipelines.list_pipelines(operator)[0].id


@pytest.fixture
def study(operator, line_id):
    """Gives the study as it is stored now. Its 60 segments take two pages."""
    variables = node("depth", best=2.0, worst=0.0), node("cover", best=2.0, worst=0.0)
    inputs = Inputs(
        indexes=(node("P", node("R", *variables)),),
        segments=tuple(StudySegment(code=f"S{n}", from_km=float(n), to_km=n + 1.0) for n in range(60)),
    )
    study_id = add_study(operator, line_id, "ahp-topsis", "<b>Trial</b>", inputs)
    return lambda: show_segment_study(operator, study_id)


@pytest.fixture
def post(client_as, study):
    client = client_as("planner")

    def post(step, fields):
        row = study().row
        return client.submit(f"/studies/{row.id}/{step}", {"version": row.version} | fields)

    return post


FILLED = {"cell-0-depth": "1", "cell-0-cover": "1", "cell-2-cover": "2", "fill": ""}


def test_a_blank_gives_no_number(study, post, client_as):
    post("values", FILLED)
    assert [each.score for each in study().outcome.segments] == pytest.approx([0.5] * 2 + [0.75] * 58)
    post("values?page=2", {"cell-59-depth": ""})
    assert study().outcome is None
    page = client_as("viewer").get(f"/studies/{study().row.id}").text
    assert "blank values: 1" in page
    assert "<b>Trial" not in page
    assert "<i>P" not in page


def test_refused_values_stay_in_the_form(study, post, client_as):
    refused = post("values", {"cell-0-depth": "1.5", "cell-1-depth": "nan"})
    assert refused.status_code == 422
    assert 'value="1.5"' in refused.text
    assert post("values", FILLED | {"version": 7}).status_code == 409
    path = f"/studies/{study().row.id}/values"
    assert client_as("inspector").submit(path, FILLED | {"version": 1}).status_code == 403
    assert study().inputs.values == {}


def test_changing_the_index_system_keeps_the_rest(study, post):
    post("values", FILLED)
    post("new-index?under=R", {"label_zh": "壁厚", "field-best": "10"})
    assert {each.step for each in study().missing} == {"indexes", "values"}
    for gone in ("N1", "depth"):
        post(f"indexes/{gone}", {"form": "remove"})
    assert list(study().inputs.values) == ["cover"]
    assert study().outcome.segments[2].score == pytest.approx(1)


def test_the_template_goes_out_and_comes_back(study, post, client_as):
    post("values", FILLED)
    with client_as("viewer").get(f"/studies/{study().row.id}/values.xlsx") as answer:
        book = openpyxl.load_workbook(io.BytesIO(answer.data))

    def upload(**cells):
        for place, value in cells.items():
            book.active[place] = value
        book.save(file := io.BytesIO())
        return post("values", {"form": "sheet", "file": (io.BytesIO(file.getvalue()), "values.xlsx")})

    assert upload(D2=1.234, D3=None).status_code == 302
    assert study().inputs.values["depth"][:3] == (1.234, 1, 1)
    assert "another segment" in upload(D2=0, C5=9).text
    assert "in the file twice" in upload(C5=4, A6="S0").text
    assert study().inputs.values["depth"][0] == 1.234


def test_a_copy_is_independent(study, post, operator):
    post("copy", {"name": "Second"})
    post("values", FILLED)
    assert [row.is_complete for row in studies.list_studies(operator)] == [False, True]
    post("remove", {})
    assert [row.name for row in studies.list_studies(operator)] == ["Second"]


@pytest.mark.parametrize("method", segment_methods().values(), ids=lambda method: method.id)
def test_a_new_study_takes_segments_and_their_geology(method, client_as, operator, line_id):
    client = client_as("planner")
    client.submit("/studies/new", {"name": "New", "pipeline": line_id, "method": method.id})
    study_id = studies.list_studies(operator)[0].id
    path = f"/studies/{study_id}"
    assert "The study has no segments" in client.get(f"{path}/values").text
    count = segments.cut_segments(operator, line_id, 1)
    client.submit(f"{path}/values", {"form": "segments", "version": 1})
    columns = method.columns(show_segment_study(operator, study_id).inputs)
    column = next(each for each in columns if each.from_geology)
    client.submit(f"{path}/values", {"form": "geology", "version": 2, "family": column.id.split(".")[0]})
    expected = column.from_geology(geology_table(operator)["none"])
    assert show_segment_study(operator, study_id).inputs.values[column.id] == (expected,) * count
    for step in ("", "/indexes", "/judgements", "/values", "/copy", *["/method"] * bool(method.own_step)):
        assert client.get(path + step).status_code == 200


def test_pasting_into_the_grid(page_as, study):
    page = page_as("planner")
    page.goto(f"/studies/{study().row.id}/values")
    paste = """(input, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", text);
        input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }"""
    first = page.locator("[name=cell-0-depth]")
    first.evaluate(paste, "1\t2\t3\r\n")
    assert first.input_value() == ""
    assert "Nothing was pasted" in page.inner_text("#grid-notice")
    first.evaluate(paste, "1\t2\r\n0,5\t\r\n")
    for key in ("Enter", "ArrowDown", "Control+d"):
        (first if key == "Enter" else page.keyboard).press(key)
    page.get_by_role("button", name="Save", exact=True).click()
    page.get_by_text("The study is saved.").wait_for()
    assert study().inputs.values["depth"][:4] == (1, 0.5, 0.5, None)
    assert study().inputs.values["cover"][:2] == (2, None)


def test_a_new_study_sends_an_undivided_pipeline_to_its_segments(client_as, operator, line_id):
    client, link = client_as("planner"), 'href="/segments?pipeline=Line"'
    assert link in client.get("/studies/new").text
    segments.cut_segments(operator, line_id, 5)
    assert link not in client.get("/studies/new").text
