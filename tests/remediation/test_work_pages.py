from datetime import timedelta
from io import BytesIO
from uuid import uuid4

from geohazard.common import clock
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.remediation.services import options
from tests.support.register import answers, scored_row, submission
from tests.support.web import on_sqlite

pytestmark = on_sqlite


def test_the_lists_take_a_pipeline_by_its_name(client_as, register):
    register.rows(scored_row("on-north", 0.9), pipeline="North")
    register.rows(scored_row("on-south", 0.9), pipeline="South")
    client = client_as("viewer")
    page = client.get("/work/unattended?pipeline=south").text
    assert ("on-north" in page, "on-south" in page) == (False, True)
    assert 'href="/work?pipeline=South"' in page
    assert client.get("/work?pipeline=1").status_code == client.get("/studies?pipeline=1").status_code == 404


def test_an_order_from_proposal_to_result(client_as, register, planner):
    register.rows(scored_row("001", 0.9))
    point_id, client = register["001"].id, client_as("planner")
    assert f"/work/new?point={point_id}" in client.get("/work/unattended").text
    option = max(options.options_for_point(planner, point_id), key=lambda each: each.reduction)
    new = f"/work/new?point={point_id}&option={option.key}"
    assert f'value="{option.key}" checked' in client.get(new).text
    fields = {"option": option.key, "owner": "<b>Crew</b>", "deadline": "2026-06-01"}
    refused = client.submit(new, fields | {"planned_cost": "lots"})
    assert (refused.status_code, "&lt;b&gt;Crew" in refused.text) == (422, True)
    order = client.submit(new, fields | {"planned_cost": "1,000"}).location
    assert "&lt;b&gt;Crew" in client.get("/work?state=late&q=crew").text
    assert "No order matches" in client.get("/work?state=done").text
    client.submit(f"{order}/comments", {"form": "comment", "text": "Bring ropes"})
    client.submit(f"{order}/files", {"files": (BytesIO(b"a quote"), "quote.txt")})
    for version, step in enumerate(("approve", "start", "finish"), 1):
        assert f'id="step-{step}"' in client.get(order).text
        sent = {"form": step, "version": version, "actual_cost": "1100"}
        assert client.submit(f"{order}/steps/{step}", sent).status_code == 302
    assert "Nothing was saved" in client.submit(f"{order}/steps/finish", sent).text
    edit = {"form": "edit", "version": 4, "planned_cost": "1000", "actual_cost": "1200"}
    assert client.submit(f"{order}/edit", edit).status_code == 302
    submit_inspection(planner, uuid4(), submission(on=clock.today().isoformat(), answers=answers("best")))
    page = client_as("viewer").get(order).text
    for text in ('data-state="verified"', "Bring ropes", "quote.txt", "+20%", "reached the grade"):
        assert text in page
    assert f'href="{order}"' in client.get(f"/points/{point_id}").text


def test_accepting_a_point_and_who_may(client_as, register):
    register.rows(scored_row("001", 0.9))
    point, client, admin = f"/points/{register['001'].id}", client_as("planner"), client_as("admin")
    assert "High, with no order" in client.get(point).text
    fields = {"grade": "high", "reason": "To be rerouted"}
    assert "To be rerouted" in client.submit(f"{point}/accept", fields | {"expires_on": "2020-01-01"}).text
    client.submit(f"{point}/accept", fields | {"expires_on": str(clock.today() + timedelta(days=9))})
    assert "To be rerouted" in client.get("/work/accepted").text
    assert "High, with no order" in client.get(point).text
    admin.submit(f"{point}/accept/confirm", {"acceptance": 1})
    assert "High, with no order" not in client.get(point).text
    admin.submit("/work/roles", {"accept_risk": "admin"})
    assert 'value="admin" selected' in admin.get("/work/roles").text
    assert client.submit(f"{point}/accept/withdraw").status_code == 403
    admin.submit(f"{point}/accept/withdraw")
    assert "High, with no order" in client.get(point).text
