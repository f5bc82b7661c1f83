"""Amounts, two people at one order, and plans that the world has overtaken."""

import io
import re
from html import unescape

import openpyxl
import pytest

from geohazard.features.remediation.pages import plans as plan_pages
from geohazard.features.remediation.services import (
    currency,
    measures,
    plan_views,
    plans,
    work_steps,
    work_views,
)
from geohazard.features.remediation.services.work_steps import Details
from geohazard.files.numerals import parse_money
from geohazard.refusal import Refusal
from tests.support.register import scored_row
from tests.support.web import on_sqlite


def edit_form(page):
    form = page.text.split('name="form" value="edit"')[1].split("</form>")[0]
    fields = {"form": "edit", "description": re.search("<textarea.*?>\n(.*)</textarea", form, re.S)[1]}
    for tag in re.findall("<input .*?>", form, re.S):
        fields[re.search(' name="(.*?)"', tag)[1]] = unescape(re.search(' value="(.*?)"', tag)[1])
    return fields


@pytest.fixture
def order_id(register, planner):
    register.rows(scored_row("001", 0.9))
    return work_steps.propose(planner, register["001"].id, None, "Wall", Details(planned_cost=55_500))


def test_amounts_are_read_one_way():
    texts = ("200,000", "1.234.567", "1.200,50", "0,5", "60.5", "1.200万")
    assert list(map(parse_money, texts)) == [200_000, 1_234_567, 1200.5, 0.5, 60.5, 12_000]
    with pytest.raises(Refusal, match="could mean 60 or 60000"):
        parse_money("60.000")


@on_sqlite
def test_two_peoples_changes_to_an_order_are_both_kept(order_id, planner, client_as):
    client, path = client_as("planner"), f"/work/{order_id}"
    start = edit_form(client.get(path))
    assert (
        client.submit(f"{path}/edit", start | {"planned_cost": "60000", "description": "Theirs"}).status_code
        == 302
    )
    assert client.submit(f"{path}/edit", start | {"owner": "Crew"}).status_code == 302
    clash = client.submit(f"{path}/edit", start | {"description": "Mine"})
    assert (clash.status_code, clash.text.count("changed this to"), "“Theirs”" in clash.text) == (
        409,
        1,
        True,
    )
    far = client.submit(f"{path}/edit", edit_form(clash) | {"actual_cost": "60"})
    assert "is far from the planned" in far.text
    assert client.submit(f"{path}/edit", edit_form(far)).status_code == 302
    order = work_views.show_order(planner, order_id).order
    assert (order.planned_cost, order.owner, order.description, order.actual_cost) == (
        60_000,
        "Crew",
        "Mine",
        60,
    )


@on_sqlite
def test_any_form_shows_a_colleagues_change_after_a_conflict(register, planner, client_as):
    register.rows(scored_row("001", 0.9))
    plans.add_plan(planner, 1, "One", 9e7)
    client = client_as("planner")
    started = unescape(re.search('name="started" value="(.*?)"', client.get("/plans/1").text)[1])
    form = {"form": "revise", "version": 1, "started": started, "name": "One", "budget": "90000000"}
    client.submit("/plans/1", form | {"budget": "80000000"})
    again = client.submit("/plans/1", form | {"name": "Two"})
    assert (again.status_code, 'value="80000000"' in again.text, 'value="Two"' in again.text) == (
        409,
        True,
        True,
    )


def test_an_order_keeps_its_currency_and_warns_whoever_retires_its_point(
    order_id, admin, register, client_as
):
    work_steps.take_step(admin, order_id, 1, "approve")
    currency.set_currency(admin, "EUR", was="CNY")
    client = client_as("planner")
    for path in (f"/work/{order_id}", "/work", "/overview", f"/points/{register['001'].id}/retire"):
        page = client.get(path).text
        assert ("CNY\xa055,500" in page, "EUR\xa055,500" in page) == (True, False), path


def test_a_draft_says_when_it_is_outdated_and_how_much_is_shown(register, planner, client_as, monkeypatch):
    register.rows(scored_row("A", 0.45), scored_row("B", 0.45))
    plans.add_plan(planner, 1, "One", 9e7)
    client, item = client_as("planner"), plan_views.show_plan(planner, 1).solved.details.items[0]
    monkeypatch.setattr(plan_pages, "PAGE_ITEMS", 1)
    page = client.get("/plans/1").text
    for text in ("Proven optimal", "Measures 1 to 1 of 2", f'value="pin:{item.offer.key}"'):
        assert text in page
    assert client.get("/plans/1?all=1").text.count("<tr data-code") == 2
    with client.get("/plans/1.xlsx") as answer:
        assert openpyxl.load_workbook(io.BytesIO(answer.data)).worksheets[1].print_title_rows == "$1:$1"
    rival = next(
        m for m in measures.list_measures(planner) if m.kind == "rockfall" and m.key != item.offer.key
    )
    measures.set_quote(planner, item.site.id, rival.id, 1)
    page = client.get("/plans/1").text
    assert ("Proven optimal" in page, "solve the plan again" in page) == (False, True)
