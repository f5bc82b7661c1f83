"""Setting a user's pipelines, and what follows for their work, mail, jobs and phone."""

import io
import json
from dataclasses import replace
from datetime import datetime
from uuid import uuid4

import pytest
from click.testing import CliRunner
from playwright.sync_api import expect

from geohazard.cli.main import main
from geohazard.common import clock
from geohazard.core import jobs
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts
from geohazard.features.events.model.reach import Circle
from geohazard.features.events.services import event_steps, event_views
from geohazard.features.exchange.services import imports
from geohazard.features.exchange.services.point_import import PointImport, import_points
from geohazard.features.notices.services import mail_addresses, notice_channels, notice_outbox, notices
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.inspections import inspections
from geohazard.features.register.services.lists import assignments, outlines, ranking
from geohazard.features.remediation.services import work_views
from geohazard.features.reports.services import digest
from geohazard.features.rule_changes.services import weight_rounds
from geohazard.refusal import Forbidden, Refusal
from geohazard.store import audit
from tests.support.fixtures_sync import made_up_photo
from tests.support.register import scored_row, submission
from tests.support.two_pipelines import limit
from tests.support.web import on_sqlite


@pytest.fixture
def lines(register):
    """Two pipelines with one point each, side by side."""
    for name in ("Line", "Other"):
        register.route(pipeline=name)
        register.rows(scored_row(f"{name} 1", 0.1), pipeline=name)
    return [register[f"{name} 1"].pipeline_id for name in ("Line", "Other")]


@pytest.fixture
def wang(admin):
    user = accounts.add_user(admin, "Wang", "planner")
    return Caller(admin.store, user.name, user.role, user.id)


def seen_by(caller):
    return [pipeline.name for pipeline in pipelines.list_pipelines(caller)]


@on_sqlite
def test_an_administrator_sets_them_on_the_users_page(lines, wang, client_as, account_of):
    client, page = client_as("admin"), f"/users/{wang.user_id}"

    def save(path=page, **fields):
        return client.submit(path, {"form": "pipelines", **fields}).status_code

    assert save(version=1, sees="all", pipelines=lines[1]) == 422  # ticks that would be dropped
    assert save(version=1, sees="some", pipelines=99) == 404
    assert save(f"/users/{account_of('admin').id}", version=1, sees="some") == 422
    assert (save(version=1, sees="some", pipelines=lines[1]), seen_by(wang)) == (302, ["Other"])
    assert f'id="pipeline-{lines[1]}" checked' in client.get(page).text
    assert "Only Other" in client.get("/users").text
    assert save(version=1, sees="all") == 409
    assert (save(version=2, sees="some"), seen_by(wang)) == (302, [])
    assert (save(version=3, sees="all"), seen_by(wang)) == (302, ["Line", "Other"])
    with wang.store.read() as connection:
        trail = audit.history(connection, "user", wang.user_id)
    assert [each.details["after"] for each in trail if each.action == "set_pipelines"] == [
        None,
        [],
        ["Other"],
    ]
    shown = client.get("/audit?action=set_pipelines").text
    assert all(change in shown for change in ("All → Other", "Other → No pipeline", "No pipeline → All"))


@on_sqlite
def test_the_command_shows_and_sets_them_and_an_administrator_sees_all(lines, wang, admin):
    def run(*arguments):
        result = CliRunner().invoke(main, ["user", "pipelines", "wang", *arguments, "--json"])
        return result.exit_code or json.loads(result.stdout)["pipelines"]

    assert [run(), run("--only", "other"), run(), run("--none"), run("--all")] == [
        None,
        *[["Other"]] * 2,
        [],
        None,
    ]
    assert [run("--only", "Line"), run("--only", "Lime"), run("--all", "--none")] == [["Line"], 1, 2]
    for role, seen in (("admin", ["Line", "Other"]), ("viewer", ["Line"])):
        version = accounts.get_user(admin, wang.user_id).version
        accounts.change_user(admin, wang.user_id, role=role, disabled=False, version=version)
        assert seen_by(replace(wang, role=role)) == seen


def test_work_on_a_lost_pipeline_becomes_nobodys(lines, wang, admin, register):
    own, other = lines
    assignments.assign(admin, other, wang.user_id)
    event_id = event_steps.declare_event(admin, "storm", Circle(109, 38.05, 5))
    assert register.codes(unassigned=True) == ["Line 1"]
    event_steps.assign_points(admin, event_id, [register["Line 1"].id, register["Other 1"].id], wang.user_id)
    assert register.codes(unassigned=True) == []  # a point given by hand is somebody's

    limit(admin, wang.user_id, [own])
    assert register.codes(unassigned=True) == ["Other 1"]
    called, _ = event_views.list_points(admin, event_id)
    assert {point.code: point.assignee for point in called} == {"Line 1": "Wang", "Other 1": None}
    roster = assignments.show_roster(admin, other)
    assert (roster.inspectors, roster.assignments[0].in_force) == ([], False)
    assert [work_views.suggest_owners(admin, each) for each in lines] == [["Wang"], []]
    with pytest.raises(Refusal, match="may inspect"):
        assignments.assign(admin, other, wang.user_id)
    with pytest.raises(Refusal, match="may inspect"):
        event_steps.assign_points(admin, event_id, [register["Other 1"].id], wang.user_id)
    assert event_steps.assign_points(wang, event_id, [register["Line 1"].id], wang.user_id) == 1
    assert list(ranking.rank_all(wang, Selection(pipeline_ids=(other,)))) == []

    declared = event_steps.declare_event(wang, "flood", Circle(109, 38.05, 5))
    assert [point.code for point in event_views.list_points(admin, declared)[0]] == ["Line 1"]
    event_steps.close_event(wang, declared, note="A drill.")


@on_sqlite
def test_a_limited_planner_judges_weights_but_does_not_run_the_round(lines, wang, admin):
    round_id = weight_rounds.open_round(admin, "rockfall", "H")
    sheet_id = weight_rounds.join(admin, round_id, "Li")
    limit(admin, wang.user_id, lines[:1])
    for step, arguments in (
        (weight_rounds.open_round, ("rockfall", "H")),
        (weight_rounds.set_closed, (round_id, True)),
        (weight_rounds.join, (round_id, "Zhao")),
        (weight_rounds.set_left_out, (round_id, sheet_id, True)),
        (weight_rounds.save_sheet, (round_id, sheet_id, 1, {(0, 1): 3})),
    ):
        with pytest.raises(Forbidden):
            step(wang, *arguments)
    own_id = weight_rounds.join(wang, round_id)
    weight_rounds.save_sheet(wang, round_id, own_id, 1, {(0, 1): 3})
    assert weight_rounds.show_round(admin, round_id).expert(own_id).sheet.steps_by_pair == {(0, 1): 3}


@on_sqlite
def test_an_outline_is_hidden_with_its_point(lines, wang, admin, register, tmp_path):
    geometry = {"type": "LineString", "coordinates": [[109, 38.01], [109.001, 38.011]]}
    feature = {"type": "Feature", "geometry": geometry, "properties": {"code": "slide"}}
    path = tmp_path / "slide.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    import_points(admin, PointImport(path, "Other"))
    wanted = [register["slide"].id]
    assert list(outlines.outlines_of(wang, wanted)) == wanted
    limit(admin, wang.user_id, lines[:1])
    assert outlines.outlines_of(wang, wanted) == {}


@on_sqlite
def test_mail_that_waits_does_not_leave_for_a_lost_pipeline(lines, wang, admin, register, mail_server):
    server = notice_channels.MailServer("127.0.0.1", mail_server.port, "none", "site@example.com")
    notice_channels.set_mail_server(admin, server)
    mail_addresses.set_mail_address(admin, wang.user_id, "wang@example.com", "en")
    for name in ("Line", "Other"):
        register.rows(scored_row(f"{name} 2", 0.9), pipeline=name)
    limit(admin, wang.user_id, lines[:1])
    notice_outbox.send_due(admin.store, "mail")
    ((_, mail),) = mail_server.mails
    assert "Line 2" in mail.get_content()


@on_sqlite
def test_the_digest_tells_only_of_ones_own_pipelines(lines, wang, admin, mail_server, monkeypatch):
    server = notice_channels.MailServer("127.0.0.1", mail_server.port, "none", "site@example.com")
    notice_channels.set_mail_server(admin, server)
    mail_addresses.set_mail_address(admin, wang.user_id, "wang@example.com", "en")
    limit(admin, wang.user_id, lines[:1])
    years_later = datetime(2040, 1, 1, 12).astimezone()
    monkeypatch.setattr(clock, "now", lambda: years_later)
    monkeypatch.setattr(clock, "today", years_later.date)
    digest.send_digest(admin.store)
    notice_outbox.send_due(admin.store, "mail")
    ((_, mail),) = mail_server.mails
    assert ("Line" in mail.get_content(), "Other" in mail.get_content()) == (True, False)
    assert [notice.pipeline for notice in notices.list_notices(wang).notices] == ["Line"]
    limit(admin, wang.user_id, None)
    assert [notice.pipeline for notice in notices.list_notices(wang).notices] == ["Other", "Line"]


@on_sqlite
def test_a_queued_job_is_held_to_the_limit_of_when_it_runs(lines, wang, admin, monkeypatch, run_jobs):
    monkeypatch.setattr(imports, "AT_ONCE_BYTES", 0)
    started = [
        imports.upload(wang, io.BytesIO(b"code,lon,lat\n1,109,38\n"), "a.csv", name)
        for name in ("line", "Other")
    ]
    limit(admin, wang.user_id, lines[:1])
    run_jobs()
    assert [imports.show_import(admin, each.id).job.state for each in started] == ["done", "refused"]
    assert [each.pipeline for each in imports.list_imports(wang, 10)] == ["Line"]

    colleagues = imports.upload(admin, io.BytesIO(b"code\n1\n"), "b.csv", "Line")
    assert jobs.show_job(wang, imports.show_import(wang, colleagues.id).row.job_id).state == "queued"


@on_sqlite
def test_a_visit_to_a_hidden_pipeline_never_lands_on_one_that_had_its_name(lines, wang, admin):
    own, other = lines
    pipelines.edit_pipeline(admin, own, 1, pipelines.PipelineDetails("North"))
    pipelines.edit_pipeline(admin, other, 1, pipelines.PipelineDetails("Line"))
    limit(admin, wang.user_id, [own])
    with pytest.raises(Refusal, match="not one of your pipelines"):
        inspections.submit_inspection(wang, uuid4(), submission("Line 1"))
    with pytest.raises(Refusal, match="may rename"):
        pipelines.edit_pipeline(wang, own, 2, pipelines.PipelineDetails("Other"))


@on_sqlite
def test_a_visit_to_a_lost_pipeline_stays_on_the_phone(syncing_phone, sync_office, admin, account_of):
    phone, picture = syncing_phone, made_up_photo(1)
    uuid = phone.record(photos=[picture])
    limit(admin, account_of("inspector").id, [])
    assert (phone.sync(), sync_office.uuids()) == (["refused"], [])
    view = phone.show_queue()
    expect(view).to_contain_text("not one of your pipelines")
    limit(admin, account_of("inspector").id, None)
    view.get_by_role("button", name="Send again").click()
    expect(view.locator("[data-state=sent]")).to_have_count(1)
    assert (sync_office.uuids(), sync_office.holds(picture)) == ([uuid], True)
