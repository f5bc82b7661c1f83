import html
import io
import json
import re

import openpyxl
import pytest
from click.testing import CliRunner

from geohazard.cli.main import main
from geohazard.features.register.services.points import attachments
from geohazard.features.remediation.services import work_orders
from geohazard.features.rules.model.catalogue import Text
from tests.support.photos import photo
from tests.support.register import scored_row
from tests.support.web import on_sqlite

pytestmark = on_sqlite
NAME = "=1+1 <b>slope</b>"


@pytest.fixture
def line(register, planner):
    register.route()
    register.rows(
        scored_row("a", 0.5, name=NAME, inspected_on="2020-01-01"),
        scored_row("b", 0.6, lon="", lat="", chainage="6"),  # on the boundary of two stretches
        scored_row("c", 0.01, kind="debris_flow", lat=38.001),
    )
    register.rows(scored_row("other", 0.5), pipeline="Other")
    item = work_orders.WorkItem(register["a"].id, None, Text(en="Catch fence", zh="拦石网"), 1200)
    with planner.store.write() as connection:
        work_orders.insert(planner, connection, [item], state="approved")
    return register["a"]


@pytest.mark.parametrize("scope", ["", "?pipeline=Line"])
def test_each_count_links_to_a_list_of_that_many(line, client_as, scope):
    client = client_as("viewer")
    links = re.findall(
        r'<a href="(/(?:ranking|due|work)[^"]*)">(\d+)\b', client.get(f"/overview{scope}").text
    )
    assert len(links) > 20
    for address, count in set(links):
        listed = client.get(html.unescape(address))
        assert listed.status_code == 200, address
        assert len(set(re.findall(r'href="/points/(\d+)["#]', listed.text))) == int(count), address


def test_an_empty_store_and_an_unknown_pipeline(client_as):
    client = client_as("viewer")
    assert "Nothing to sum up yet" in client.get("/overview").text
    for address in (
        "/overview?pipeline=x",
        "/pipelines/9/report",
        "/pipelines/9/report.xlsx",
        "/points/9/card",
    ):
        assert client.get(address).status_code == 404


def test_a_card_shows_photos_work_and_options(line, planner, client_as):
    attachments.attach_to_point(planner, line.id, io.BytesIO(photo()), "scarp.jpg")
    client = client_as("viewer")
    card = client.get(f"/points/{line.id}/card").text
    for text in (
        "&lt;b&gt;slope",
        "scarp.jpg",
        "Catch fence",
        'id="options"',
        "standard version 1",
        "Limits of",
    ):
        assert text in card
    assert "Synthetic" not in card
    assert "拦石网" in client.get(f"/points/{line.id}/card?lang=zh").text


def test_the_workbook_holds_numbers_and_text_as_they_are(line, client_as):
    with client_as("viewer").get(f"/pipelines/{line.pipeline_id}/report.xlsx") as response:
        book = openpyxl.load_workbook(io.BytesIO(response.data))
    summary = dict(book["Overview"].values)
    assert [summary[key] for key in ("Points", "High points", "Money committed")] == [3, 2, 1200]
    assert list(book["Grades by kind"].values)[-1] == ("Total", 2, 0, 0, 0, 1, 0, 3)
    assert [cell.value for cell in book["Points"]["B"]] == ["Code", "b", "a", "c"]
    assert (book["Points"]["C3"].value, book["Points"]["C3"].data_type) == (NAME, "s")


def test_the_command_writes_one_file_that_needs_nothing_else(line, settings, tmp_path):
    def run(name, *more):
        arguments = ["report", str(tmp_path / name), "--pipeline", "Line", "--json", *more]
        return CliRunner().invoke(main, arguments, env={"GEOHAZARD_HOME": str(settings.home)})

    assert json.loads(run("r.html", "--lang", "zh").stdout)["points"] == 3
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "方法的局限" in report
    assert "&lt;b&gt;slope" in report
    assert re.findall(r'(?:href|src)="([^"]*)"', report) == ["data:,"]
    assert run("r.xlsx", "--lang", "zh").exit_code == 0
    assert "崩塌" in dict(row[:2] for row in openpyxl.load_workbook(tmp_path / "r.xlsx").worksheets[1].values)
    refused = run("r.pdf")
    assert (refused.exit_code, (tmp_path / "r.pdf").exists()) == (1, False)
    assert ".html or .xlsx" in refused.stderr
