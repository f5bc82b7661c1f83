"""The right work, over years, and its orders. All figures are made up."""

import io
from datetime import timedelta

import openpyxl
import pytest
from sqlalchemy import text

from geohazard.common import clock
from geohazard.features.remediation.model.plan_model import Choices, Terms
from geohazard.features.remediation.services import (
    currency,
    measures,
    plan_approval,
    plan_solving,
    plan_views,
    plans,
)
from geohazard.features.remediation.services.options import options_for_point
from geohazard.features.remediation.services.starting_measures import publish_starting_measures
from geohazard.features.remediation.services.work_views import list_orders
from geohazard.features.remediation.store.work_lists import WorkFilter
from geohazard.features.rules.services.rules import current_rules
from geohazard.store import site_values
from tests.support.register import answers, cells, scored_row
from tests.support.web import on_sqlite

TODAY = str(clock.today())


def solve(planner, budget, **terms):
    return plan_solving.solve(planner, 1, budget, Choices(terms=Terms(**terms)), 60)


def bought(details):
    return {item.site.code: item.offer.key.partition(".")[2] for item in details.items}


@on_sqlite
def test_work_is_offered_only_where_it_applies_and_a_red_flag_gets_its_cure_first(register, planner):
    slide, river = "clay_landslide", "river_washout"
    sound = {"pipe_strain": "absent", "weld_condition": "sound", "slide_cracks": "old"}
    register.rows(
        cells("wrinkled", answers("best", slide) | {"slide_reach": "nearby", "pipe_strain": "severe"}, slide),
        cells("dormant", answers("worst", slide) | sound | {"movement_history": "dormant"}, slide),
        cells("deep", answers("worst", river) | {"scour_margin": "ample", "exposed_length": "buried"}, river),
    )
    keys = {
        code: {each.key for each in options_for_point(planner, register[code].id)}
        for code in register.codes()
    }
    assert f"{slide}.drainage" in keys["dormant"]
    assert not {f"{slide}.piles", f"{slide}.piles_drainage", f"{slide}.cut_out"} & keys["dormant"]
    assert not {f"{river}.weights", f"{river}.lowering"} & keys["deep"]
    totals, details = solve(planner, 600_000)
    assert (bought(details), details.items[0].why, totals.shortfall > 0) == (
        {"wrinkled": "cut_out"},
        "floor",
        True,
    )


@on_sqlite
def test_money_below_the_least_benefit_stays_unspent_and_a_doubtful_line_asks_for_a_visit(register, planner):
    register.rows(scored_row("good", 0.3), scored_row("poor", 0.01), scored_row("unsure", "", S=0.3))
    totals, details = solve(planner, 1e8, least_benefit=30)
    assert (set(bought(details)), totals.cost < 1e6) == ({"good", "unsure"}, True)
    assert details.worth_a_visit == [register["unsure"].id]
    assert any("stays unspent" in each for each in plan_solving.warnings_of(totals, details))


def test_a_programme_is_approved_year_by_year(register, planner, client_as):
    register.route()
    register.rows(
        *(scored_row(c, 0.45, lat=38.05 + at / 1000, inspected_on=TODAY) for at, c in enumerate("ABC"))
    )
    client = client_as("planner")
    form = {"pipeline": 1, "name": "Three years", "budget": "400000", "starts_on": "", "inflation_pct": "10"}
    form |= {"budget_2": "250000", "budget_3": "20000", "mobilisation_cost": "20000"}
    assert client.submit("/plans", form).status_code == 302
    watch = {"version": 1, "choice": "free", "funds": "on", "funded": "rockfall.monitoring"}
    assert client.submit(f"/plans/1/points/{register['A'].id}", watch).status_code == 302
    totals, details, *_ = plan_views.show_plan(planner, 1).solved
    # Two slabs share one mobilisation, beside monitoring. The third waits, and pays next year's price.
    assert sorted((each.year, each.cost) for each in details.items) == [
        (1, 160_000),
        (1, 160_000),
        (2, 187_000),
    ]
    assert [year.cost for year in totals.years] == [380_000, 198_000, 12_100]
    assert [(each.year, each.more_money, each.planned_year) for each in details.missed] == [(1, 130_000, 2)]
    assert [share for share, _ in details.other_budgets] == [
        2
    ]  # half of the third year pays for no monitoring

    plan_approval.approve_plan(planner, 1, 2, "Crew 1")
    orders = [each.order for each in list_orders(planner, WorkFilter(plan_id=1), None)]
    assert sorted((o.planned_cost, o.is_monitoring, o.owner) for o in orders) == [
        (60_000, True, "Crew 1"),
        *[(160_000, False, "Crew 1")] * 2,
    ]
    assert all(clock.today() < order.deadline <= totals.years[0].ends_on for order in orders)
    later = plan_views.show_plan(planner, plans.plan_later_years(planner, 1))
    assert later.solved.totals.years == [pytest.approx(year) for year in totals.years[1:]]
    plan_approval.approve_plan(planner, later.row.id, 1)
    assert plan_views.show_plan(planner, 1).spending == [(380_000, 0), (198_000, 0), (0, 0)]
    assert "130,000 more in year 1" in client.get("/plans/1").text
    assert "Year by year" in openpyxl.load_workbook(io.BytesIO(client.get("/plans/1.xlsx").data)).sheetnames
    assert openpyxl.load_workbook(io.BytesIO(client.get("/work.xlsx?plan=1").data)).active.max_row == 4
    assert [len(each["years"]) for each in client.get("/api/v1/plans").json["items"]] == [3, 2]


def test_orders_through_the_api_are_safe_to_repeat_announced_and_on_the_gis_layer(register, client_as, store):
    register.rows(scored_row("A", 0.45, **{"Land owner": "Li", "fid": "7"}))
    client, deadline = client_as("planner"), str(clock.today() + timedelta(30))

    def send(method, path="", **body):
        return client.open(
            f"/api/v1/work-orders{path}", method=method, json=body, headers=client.csrf_headers
        )

    new = {
        "pipeline": "Line",
        "code": "A",
        "option": "rockfall.nets",
        "external_id": "SAP-1",
        "deadline": deadline,
    }
    assert [send("POST", **new | more).status_code for more in ({}, {}, {"owner": "X"})] == [201, 200, 409]
    since = client.get("/api/v1/work-orders").json["next_since"]
    assert client.get("/api/v1/work-orders", query_string={"updated_since": since}).json["items"] == []
    edits = [{"state": "approved", "owner": "Crew"}] * 2 + [{"owner": "Stale"}]
    assert [send("PATCH", "/1", version=1, **edit).status_code for edit in edits] == [200, 200, 409]
    assert (
        send("PATCH", "/1", version=3, owner="Lost", state="cancelled").status_code == 422
    )  # it needs a note
    (order,) = client.get("/api/v1/work-orders", query_string={"updated_since": since}).json["items"]
    assert (order["state"], order["owner"], order["planned_cost"]) == ("approved", "Crew", 180_000)
    with store.read() as connection:
        topics = connection.scalars(
            text("SELECT topic FROM notices WHERE topic LIKE 'work%' ORDER BY id")
        ).all()
    assert topics == ["work_proposed", "work_approved"]
    shown = client.get("/ogc/collections/points/items").json["features"][0]["properties"]
    expected = {
        "work_state": "approved",
        "work_deadline": deadline,
        "accepted_until": None,
        "Land owner": "Li",
    }
    assert shown | expected | {"attribute:fid": "7"} == shown
    assert 'name="Land owner"' in client.get("/ogc/collections/points/schema.xsd").text
    assert client.get("/api/v1/acceptances").json == {"items": [], "next": None, "warnings": []}


@on_sqlite
def test_a_plan_never_adds_two_currencies(register, planner, admin):
    register.rows(scored_row("A", 0.45))
    currency.set_currency(admin, "EUR", was="CNY")
    totals, details = solve(planner, 1e9)
    assert (details.items, details.apart[0][1], totals.priced_otherwise) == ([], "currency", 1)
    for _ in range(2):
        currency.convert_costs(admin, "CNY", 0.125, into="EUR")
    assert solve(planner, 1e9)[0].cost == 437_500


def test_an_upgraded_store_gets_the_new_measures_and_keeps_its_edits(planner, store):
    with store.write() as connection:
        connection.execute(text("DELETE FROM measures WHERE key LIKE '%.cut_out'"))
        connection.execute(text("UPDATE measures SET needs = NULL, mends = NULL, cost = 5"))
        site_values.put(connection, "starting_measures_published", True)
    publish_starting_measures(store)
    listed = {each.key: each for each in measures.list_measures(planner)}
    weights = listed["river_washout.weights"]
    assert (weights.cost, list(weights.needs), listed["rockfall.cut_out"].cost) == (
        5,
        ["scour_margin"],
        600_000,
    )


@on_sqlite
def test_every_red_flag_has_a_cure_short_of_a_reroute(register, planner):
    rules = current_rules(planner)
    rows = [
        cells(f"{kind.id} {flag.id}", answers("best", kind.id) | reach | fired, kind.id)
        for kind in rules.catalogue.kinds
        for flag in rules.scorer.flags_of(kind.id)
        for reach in [{index.id: index.worst_state.id for index in kind.indexes_by_part["S"]}]
        for fired in [{index_id: states[-1] for index_id, states in flag.when.items()}]
    ]
    register.rows(*rows)
    cured = {
        point.code
        for point in register.ranking()
        for option in options_for_point(planner, point.id)
        if option.floors_removed and "high" not in option.floors_left and "reroute" not in option.key
    }
    assert cured == {row["code"] for row in rows}
