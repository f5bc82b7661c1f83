import io
import json

import openpyxl
from click.testing import CliRunner

from geohazard.cli.main import main
from geohazard.features.remediation.services import plan_views
from tests.support.register import scored_row
from tests.support.web import on_sqlite

pytestmark = on_sqlite


def test_a_plan_is_steered_compared_and_downloaded(register, planner, client_as):
    register.rows(scored_row("=A", 0.45), scored_row("B", 0.1))
    client, b = client_as("planner"), register["B"].id
    fields = {"form": "add", "pipeline": 1, "name": "<b>One</b>"}
    refused = client.submit("/plans", fields | {"budget": "lots"})
    assert refused.status_code == 422
    assert 'value="lots"' in refused.text
    page = client.submit("/plans", fields | {"budget": "90,000,000"}, follow_redirects=True).text
    assert "Proven optimal" in page
    assert "<b>One" not in page

    weakest = plan_views.offers_at(planner, 1, "B")[1][0].key
    assert f'value="pin:{weakest}"' in client.get("/plans/1/point?code=B").text
    assert "no assessed point" in client.get("/plans/1/point?code=Z").text
    client.submit(f"/plans/1/points/{b}", {"version": 1, "choice": f"pin:{weakest}"})
    assert plan_views.show_plan(planner, 1).solved.details.items[1].offer.key == weakest
    assert client.submit(f"/plans/1/points/{b}", {"version": 1, "choice": "free"}).status_code == 409
    revise = {"form": "revise", "version": 2, "name": "Two"}
    assert "pinned points need" in client.submit("/plans/1", revise | {"budget": 0}).text
    client.submit("/plans/1", revise | {"budget": 9e7, "as_copy": "on"})
    client.submit(f"/plans/2/points/{b}", {"version": 1, "choice": "exclude"})
    assert "Where they differ (1)" in client.get("/plans/compare?plan=1&plan=2").text
    assert "from 2 to 4 plans" in client.get("/plans/compare?plan=1").text

    viewer = client_as("viewer")
    assert viewer.submit("/plans/1/approve", {"version": 2}).status_code == 403
    assert "Excluded by the planner" in viewer.get("/plans/2").text
    for language, label in (("en", "Standard version"), ("zh", "分级标准版本")):
        with viewer.get(f"/plans/1.xlsx?lang={language}") as answer:
            summary, measures, *_ = openpyxl.load_workbook(io.BytesIO(answer.data))
        assert dict(summary.values)[label] == 1
        assert (measures["A2"].value, measures["A2"].data_type) == ("=A", "s")
    client.submit("/plans/2/remove", {"version": 2})
    assert client.get("/plans/2").status_code == 404


def test_the_shortfall_that_the_command_gives_is_just_enough(register, settings):
    register.rows(scored_row("A", 0.45), scored_row("B", 0.1))

    def plan(budget):
        arguments = ["plan", "--pipeline", "Line", "--budget", str(budget), "--json"]
        environment = {"GEOHAZARD_HOME": str(settings.home), "GEOHAZARD_DATABASE_URL": None}
        return json.loads(CliRunner().invoke(main, arguments, env=environment).stdout)

    short = plan(0)
    assert (short["items"], short["unfunded"], short["risk_after"]) == ([], ["A"], short["risk_before"])
    enough = plan(short["shortfall"])
    assert (enough["shortfall"], enough["cost"]) == (0, short["shortfall"])
    assert [(item["code"], item["grade_before"]) for item in enough["items"]] == [("A", "high")]


def test_a_plan_says_how_many_points_it_could_not_consider(register, client_as):
    client, fields = client_as("planner"), {"form": "add", "pipeline": 1, "name": "One", "budget": "9000万"}
    register.rows({"code": "A", "lon": 109, "lat": 38}, {"code": "B", "lon": 109, "lat": 38.1})
    page = client.submit("/plans", fields, follow_redirects=True).text
    assert "Unassessed points left out of the plan: 2;" in page
    assert "No point has a grade yet" in page
    register.rows(scored_row("A", 0.1))
    page = client.submit("/plans", fields | {"budget": 0}, follow_redirects=True).text
    assert "Unassessed points left out of the plan: 1;" in page
    assert "This budget buys no measure" in page
    register.rows(scored_row("B", 0.1))
    assert "left out of the plan" not in client.submit("/plans", fields, follow_redirects=True).text
    assert "left out of the plan: 2;" in client.get("/plans/1").text
