"""A planner who is limited to one pipeline finds nothing of another, and changes nothing of it."""

import io
import re
import zipfile
from uuid import UUID

import pytest

from geohazard.features.accounts.services import tokens
from geohazard.web.site import site_of
from tests.support.crawl import crawl
from tests.support.routes import methods_and_rules, paths_of
from tests.support.two_pipelines import HIDDEN, MARKERS, TwoPipelines, limit
from tests.support.used_store import every_row
from tests.support.web import on_sqlite

MISSING = {"uuid": UUID(int=7), "sha256": "7" * 64}
MISSING_ID = 987654
# Arguments that name nothing of a pipeline. One that is in neither list fails the test.
OTHERS = {"name": "points", "step": "cancel", "node_id": "a", "kind_id": "rockfall"}
OTHERS |= dict.fromkeys(["up_to_id", "user_id", "token_id", "round_id", "sheet_id"], MISSING_ID)
OTHERS |= dict.fromkeys(["filename", "secret", "zoom", "x", "y"], 1)
# Enough for most forms to get past their own checks, as far as the look-up.
FORM = dict.fromkeys(["name", "note", "reason", "text", "title", "label_en", "code", "into"], "changed")
FORM |= {"version": 1, "budget": 10, "cost": 1, "decision": "accept", "choice": "exclude", "grade": "high"}
FORM |= {"inspector": 1, "form": "close", "analysis_id": 1}


@pytest.fixture
def two(app, account_of, tmp_path):
    return TwoPipelines(site_of(app).store, tmp_path, account_of("planner"))


def words_of(response):
    if response.data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(response.data)) as book:
            return "".join(book.read(name).decode(errors="ignore") for name in book.namelist())
    return response.data.decode(errors="ignore")


def leaks(response):
    words = words_of(response)
    return [words[max(0, each.start() - 40) : each.end() + 40] for each in MARKERS.finditer(words)][:1]


def requests_for(app, things):
    for method, rule in methods_and_rules(app):
        known = OTHERS | things
        if "/repair/" in rule:
            known["study_id"] = things["repair_id"]
        if rule.startswith(("/logout", "/account", "/notices/from")):
            continue
        for path in paths_of(rule, known.__getitem__):
            yield method, path


def send(client, headers, method, path):
    form = FORM | {"files": (io.BytesIO(b"a note"), "a.txt")}
    body = {"json": {"decision": "accept"}} if path.startswith("/api") else {"data": form}
    return client.open(
        path, method=method, headers=headers, buffered=True, **({} if method == "GET" else body)
    )


def told(response):
    """The status, and the words of the page without its markup, which holds the address and a nonce."""
    return response.status_code, re.sub(r"<[^>]*>|\s+", " ", response.text)


@on_sqlite
def test_nothing_of_a_hidden_pipeline_is_shown_or_changed(app, two, client_as):
    planner, admin = client_as("planner"), client_as("admin")
    headers, before = planner.csrf_headers, every_row(two.store)
    assert leaks(admin.get("/ranking"))
    assert leaks(admin.get("/export/points.xlsx", buffered=True))

    found = []
    visits = crawl(
        planner, lambda response: found.extend((response.request.url, each) for each in leaks(response))
    )
    assert {"point.show", "call_out.show", "export.points", "notices.inbox"} < {
        each.endpoint for each in visits
    }
    assert [visit for visit in visits if visit.status != 200] == []

    missing = dict.fromkeys(two.hidden, MISSING_ID) | MISSING
    pairs = zip(requests_for(app, two.hidden), requests_for(app, missing), strict=True)
    for (method, path), (_, path_of_missing) in pairs:
        if path == path_of_missing:  # it names nothing, so it may serve the planner's own pipeline
            if method == "GET":
                found += [(path, each) for each in leaks(send(planner, headers, method, path))]
            continue
        answer = send(planner, headers, method, path)
        if answer.status_code < 400 or told(answer) != told(send(planner, headers, method, path_of_missing)):
            found.append((method, path, answer.status_code, "is not answered as a missing one"))
    assert not found, "\n".join(map(str, found))

    # The ids are real: the pages that they name open for someone who sees all.
    real = (
        "points/{point_id} analyses/{analysis_id} events/{event_id} import/{import_id}/rejected jobs/{job_id}"
    )
    real += " firmness/{run_id} measures/{measure_id} plans/{plan_id} rain/{gauge_id} studies/{study_id} "
    real += "instruments/{instrument_id} "
    real += "work/{order_id} studies/repair/{repair_id} api/v1/inspections/{uuid} api/v1/attachments/{sha256}/thumbnail"
    for path in real.format(**two.hidden).split():
        assert admin.get(f"/{path}", buffered=True).status_code == 200, path
    assert every_row(two.store) == before


def test_nothing_is_reached_by_a_name_a_query_or_a_body(app, two, client_as, account_of):
    planner, admin, hidden = client_as("planner"), client_as("admin"), two.hidden
    token = {"Authorization": f"Bearer {tokens.create_token(two.admin, account_of('planner').id, 'a')}"}
    program, headers, before = client_as(None), planner.csrf_headers, every_row(two.store)

    for path in ("/map/view?zoom=3", "/map/extent?", "/api/v1/points?", "/api/v1/events?"):
        assert planner.get(path).json == admin.get(f"{path}&pipeline=Line").json != admin.get(path).json, path
    for path in ("/api/v1/points", "/ogc/collections/points/items", "/ogc/collections/pipelines/items"):
        answer = program.get(path, headers=token)
        assert ("Line" in answer.text, leaks(answer)) == (True, []), path
    line, point, plan, study = (hidden[f"{name}_id"] for name in ("pipeline", "point", "plan", "study"))
    for path in (
        *(
            f"{page}?pipeline={HIDDEN}"
            for page in ("/ranking", "/overview", "/segments", "/incidents", "/rain")
        ),
        *(
            f"{page}?pipeline={HIDDEN}"
            for page in ("/due", "/matrix", "/export/points.csv", "/api/v1/events")
        ),
        f"/api/v1/field/stretch?pipeline={line}",
        f"/ogc/collections/pipelines/items/{line}",
        f"/plans/compare?plan={plan}&plan={plan + 1}",
        f"/work/new?point={point}",
    ):
        assert planner.get(path).status_code == 404, path
    assert "no such study" in planner.get(f"/studies/compare?study={study}&study={study + 1}").text
    assert planner.get(f"/api/v1/field/call-outs?pipeline={line}").json == {"call_outs": []}

    def upload(content):
        return {"file": (io.BytesIO(content), "a.csv")}

    rain = {"pipeline": HIDDEN, "unit": "mm", "readings": [{"date": "2026-05-01", "precipitation": 90}]}
    visit = {"pipeline": HIDDEN, "code": "new", "kind": "rockfall", "lon": 109, "lat": 38}
    visit |= {"inspected_on": "2026-06-01", "answers": {}}
    point_form = {"pipeline": HIDDEN, "kind": "rockfall", "lon": 109, "lat": 38}
    feed = upload(b'{"type": "FeatureCollection", "features": []}')
    geology = dict.fromkeys(
        ["high", "relatively_high", "moderate", "unassessed", "relatively_low", "low", "none"], 1
    )
    listed = two.first("SELECT id FROM measures WHERE point_id IS NULL")
    for status, path, body in (
        (404, "/api/v1/rain", rain),
        (404, "/api/v1/rain", rain | {"pipeline": "A new line"}),
        (404, "/api/v1/events", {"cause": "storm", "pipeline": HIDDEN, "stretch": {}}),
        (404, "/import", upload(b"code\n1\n") | {"pipeline": HIDDEN}),
        (404, "/import", upload(b"code\n1\n") | {"pipeline": "A new line"}),
        (404, "/plans", FORM | {"pipeline": line}),
        (404, "/points/new", point_form),
        (404, "/points/new", point_form | {"pipeline": "A new line"}),
        (404, f"/segments?pipeline={HIDDEN}", {"form": "remove"}),
        (404, f"/work/new?point={point}", FORM),
        (404, "/review/unchanged", {"uuid": hidden["uuid"]}),
        (403, "/pipelines/new", {"name": "A new line"}),
        (403, "/standard/preview", {}),
        (403, "/standard/discard", {"revision": 0}),
        (403, "/earthquakes", feed | {"form": "upload"}),
        (403, "/segments/geology", geology),
        (403, f"/measures/{listed}/retire", {"version": 1}),
        (403, f"/events/{two.shared_event_id}", {"form": "close", "version": 1, "note": "enough"}),
        (422, f"/events/{two.shared_event_id}", {"form": "assign", "points": point, "inspector": 1}),
    ):
        sent = {"json": body} if path.startswith("/api") else {"data": body}
        assert planner.post(path, headers=headers, **sent).status_code == status, path
    for uuid in (MISSING["uuid"], hidden["uuid"]):
        answer = program.put(f"/api/v1/inspections/{uuid}", json=visit, headers=token)
        assert (answer.status_code, "not one of your pipelines" in answer.text) == (422, True)
    assert every_row(two.store) == before

    limit(two.admin, account_of("planner").id, [])
    assert program.get("/api/v1/points", headers=token).json["items"] == []
    assert program.get("/ogc/collections/points/items", headers=token).json["features"] == []
    assert sum(planner.get("/map/view?zoom=3").json["counts"]) == 0
    assert planner.get("/map/extent").json == {"bbox": None}
    for path in ("/", "/ranking", "/matrix", "/due", "/overview", "/work", "/events", "/import", "/notices"):
        answer = planner.get(path)
        assert (answer.status_code, leaks(answer), "/points/" + str(two.own_point_id) in answer.text) == (
            200,
            [],
            False,
        )
    assert len(planner.get("/export/points.csv", buffered=True).text.splitlines()) == 1
