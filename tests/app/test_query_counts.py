"""No page or API route asks the store more often because it has more rows to show."""

from itertools import product

from sqlalchemy import func, select, text

from geohazard.app.schema import metadata
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.web.access import allow, current_caller
from geohazard.web.site import site_of
from tests.support.growing_store import GrowingStore
from tests.support.routes import methods_and_rules, paths_of
from tests.support.statements import statements_of
from tests.support.web import on_sqlite

TURNS = 3
# Settings; the starting measures, which are many already; and mail, since no test may send any by accident.
STEADY_TABLES = {"site_values", "stability_limits", "incident_settings", "rule_drafts", "measures", "outbox"}
# What each argument of a route stands for: something that has grown, or else the newest, which is largest.
ARGUMENTS = {
    "point_id": "SELECT id FROM points WHERE pipeline_id = 1 AND code = '1-0'",
    "feature_id": "SELECT 1",
    "inspection_id": "SELECT max(i.id) FROM inspections i JOIN points p ON p.id = point_id"
    " WHERE pipeline_id = 1 AND code = '1-0' AND i.status = 'accepted'",
    "uuid": "SELECT uuid FROM inspections WHERE uuid IS NOT NULL ORDER BY id DESC",
    "sha256": "SELECT sha256 FROM attachment_links WHERE subject = 'inspection'",
    "study_id": "SELECT max(id) FROM studies WHERE method LIKE '%topsis'",
    "kent_id": "SELECT max(id) FROM studies WHERE method = 'kent'",
    "fuzzy_id": "SELECT max(id) FROM studies WHERE method LIKE 'fuzzy%'",
    "repair_id": "SELECT max(id) FROM studies WHERE method = 'maintenance'",
    "event_id": "SELECT max(id) FROM events WHERE kind = 'declared'",
    "plan_id": "SELECT max(id) FROM plans",
    "import_id": "SELECT max(id) FROM imports",
    "analysis_id": "SELECT min(id) FROM analyses",
    "run_id": "SELECT max(id) FROM firmness_runs",
    "check_id": "SELECT min(id) FROM pipe_checks",
    "blind_round_id": "SELECT max(id) FROM blind_rounds",
    "site_number": "SELECT 1",
    "instrument_id": "SELECT min(id) FROM instruments",
    "inline_run_id": "SELECT max(id) FROM inline_runs",
    "gauge_id": "SELECT min(id) FROM gauges WHERE pipeline_id = 1",
    "measure_id": "SELECT max(id) FROM measures",
    "up_to_id": "SELECT max(id) FROM notices",
}
FIXED_ARGUMENTS = dict.fromkeys(["pipeline_id", "order_id", "round_id", "sheet_id", "user_id"], 1)
FIXED_ARGUMENTS |= {"name": "points", "kind_id": "rockfall", "node_id": "age"}
# Those that need a query, or show other rows with one.
QUERIES = {
    "/api/v1/field/call-outs": ["pipeline=1&pipeline=2"],
    "/api/v1/field/refresh": ["pipeline=1&digest="],
    "/api/v1/field/stretch": ["pipeline=1"],
    "/api/v1/offers": ["point={point_id}"],
    "/api/v1/relief": ["pipeline=1"],
    "/catalogue/draft/kind": ["kind=rockfall"],
    "/catalogue/draft/question": ["id=PH"],
    "/events": ["", "show=history"],
    "/map/find": ["q=1-2", "q=nothing"],
    "/map/outlines": ["point={point_id}"],
    "/map/view": ["zoom=3", "zoom=18&bbox=108,37,110,39", "zoom=8&pending=1"],
    "/plans/<int:plan_id>/point": ["code=1-2"],
    "/plans/compare": ["plan=1&plan={plan_id}"],
    "/points/<int:point_id>/merge": ["", "into=1-4"],
    "/points/place": ["pipeline=Line&lon=109&lat=38"],
    "/studies/compare": ["study={study_id}&study={kent_id}"],
    "/work/new": ["point={point_id}"],
}
BY_PIPELINE = (
    "due earthquakes events firmness incidents matrix overview plans rain ranking segments studies work"
)
QUERIES |= {f"/{page}": [*QUERIES.get(f"/{page}", [""]), "pipeline=Line"] for page in BY_PIPELINE.split()}
# They read no rows, or answer only before there are any.
LEFT_OUT = ("/static/", "/bootstrap/", "/base-map/", "/setup/", "/reset/", "/login", "/api/openapi.json")
LEFT_OUT += ("/terrain/<",)  # they read files


def addresses_of(app, grown):
    """By a name that is the same for every size of the store."""
    with grown.admin.store.read() as connection:
        known = {name: connection.scalar(text(query)) for name, query in ARGUMENTS.items()} | FIXED_ARGUMENTS
    found = {}
    for method, rule in methods_and_rules(app):
        if method != "GET" or rule.startswith(LEFT_OUT):
            continue
        known["job_id"] = (grown.firmness_job if "firmness" in rule else grown.preview_job).id
        sorts = [{}]
        if "/repair/" in rule:
            sorts = [{"study_id": known["repair_id"]}]
        elif rule.endswith("/method"):  # AHP-TOPSIS has no such step
            sorts = [{"study_id": known["kent_id"]}, {"study_id": known["fuzzy_id"]}]
        elif "<int:study_id>" in rule and "<node_id>" not in rule:
            sorts += [{"study_id": known["kent_id"]}, {"study_id": known["fuzzy_id"]}]
        elif "/collections/<name>" in rule:
            sorts += [{"name": "pipelines"}]
        paths = [path for sort in sorts for path in paths_of(rule, (known | sort).__getitem__)]
        for number, (path, query) in enumerate(product(paths, QUERIES.get(rule, [""]))):
            found[rule, number] = f"{path}?{query.format(**known)}"
    return found


def query_counts(client, addresses):
    store, counts = site_of(client.application).store, {}
    with statements_of(store) as statements:
        for key, address in addresses.items():
            # What a process remembers would hide queries. The rules are slow to read, and are not rows.
            for remembered in [each for each in store.cache if each[0] != "rules"]:
                del store.cache[remembered]
            statements.clear()
            assert client.get(address, buffered=True, follow_redirects=True).status_code == 200, address
            counts[key] = len(statements)
    return counts


def rows_by_table(store):
    with store.read() as connection:
        tables = metadata.tables.items()
        return {name: connection.scalar(select(func.count()).select_from(table)) for name, table in tables}


@allow("viewer")
def wasteful_page():
    caller = current_caller()
    return [pipelines.show_line(caller, each.id).pipeline.name for each in pipelines.list_pipelines(caller)]


@on_sqlite
def test_no_route_takes_more_queries_for_more_rows(app, client_as, account_of, tmp_path):
    app.add_url_rule("/wasteful", view_func=wasteful_page)
    store, user, client = site_of(app).store, account_of("admin"), client_as("admin")
    grown = GrowingStore(Caller(store, user.name, "admin", user.id), tmp_path)
    grown.grow()
    few_rows, before = rows_by_table(store), query_counts(client, addresses_of(app, grown))
    for _ in range(TURNS - 1):
        grown.grow()
    addresses = addresses_of(app, grown)
    many_rows, after = rows_by_table(store), query_counts(client, addresses)

    steady = {name for name, few in few_rows.items() if not 0 < 2 * few <= many_rows[name]}
    assert steady <= STEADY_TABLES, "GrowingStore must add to these tables"
    growing = {addresses[key]: (before[key], after[key]) for key in after if after[key] > before[key]}
    assert growing.pop("/wasteful?"), "the count sees a query for each row"
    assert growing == {}
