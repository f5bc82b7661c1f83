import pytest

from geohazard.core.caller import Caller
from geohazard.features.remediation.services import measures
from geohazard.features.remediation.store import measures as measure_table
from geohazard.web.site import site_of
from tests.support.register import Register, scored_row
from tests.support.web import on_sqlite

pytestmark = on_sqlite

WALL = {"label_en": "<b>Wall</b>", "cost": "1,200.50", "answers.catch_works": "sound"}


@pytest.fixture
def operator(app):
    return Caller.at_command_line(site_of(app).store)


@pytest.fixture
def nets(operator):
    return next(each for each in measures.list_measures(operator) if each.key == "rockfall.nets")


def test_a_planner_edits_the_list(client_as, nets):
    client, path = client_as("planner"), f"/measures/{nets.id}"
    refused = client.submit("/measures/new?kind=rockfall", WALL | {"cost": "1.200"})
    assert refused.status_code == 422
    assert 'value="1.200"' in refused.text
    assert 'value="sound" selected' in refused.text
    page = client.submit("/measures/new?kind=rockfall", WALL, follow_redirects=True).text
    assert "&lt;b&gt;Wall" in page
    assert "CNY\xa01,200.50" in page

    assert 'value="180000"' in client.get(path).text
    assert client.submit(path, WALL | {"version": 1}).status_code == 302
    stale = client.submit(path, WALL | {"version": 1})
    assert stale.status_code == 409
    assert 'name="version" value="1"' in stale.text
    assert "Withdrawn" in client.submit(f"{path}/retire", {"version": 2}, follow_redirects=True).text
    assert client.get("/measures?kind=nothing").status_code == 404
    assert client_as("inspector").submit(path, WALL | {"version": 3}).status_code == 403


def test_a_point_shows_its_options_and_takes_quotes(client_as, operator, nets, tmp_path):
    register = Register(operator, tmp_path)
    register.rows(scored_row("A", 0.5))
    client, point_id = client_as("planner"), register["A"].id
    path = f"/points/{point_id}"
    assert f"/work/new?point={point_id}&amp;option=rockfall.nets" in client.get(path).text
    assert "180,000" in client.get(f"{path}/quotes/{nets.id}").text
    client.submit(f"{path}/quotes/{nets.id}", {"version": 0, "cost": "77000", "note": "By letter"})
    client.submit(f"{path}/options/new", {"label_zh": "棚洞", "cost": "9", "parts.V_prime": "0.95"})
    client_as("admin").submit("/measures/currency", {"currency": "EUR", "was": "CNY"})

    page = client_as("viewer").get(path).text
    assert "CNY\xa077,000" in page
    assert "By letter" in page
    assert "grade-low" in page.partition("棚洞")[2].partition("</tr>")[0]
    assert "/work/new?point" not in page.partition('id="options"')[2].partition("</section>")[0]


def test_an_answer_that_left_the_catalogue_is_marked(client_as, operator, nets):
    with operator.store.write() as connection:
        measure_table.change(connection, nets.id, 1, {"answers": {"old_fence": "sound"}})
    client = client_as("planner")
    for path in ("/measures?kind=rockfall", f"/measures/{nets.id}"):
        assert "old_fence → sound has no effect" in client.get(path).text
