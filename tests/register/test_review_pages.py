import re
from dataclasses import replace
from uuid import uuid4

from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.lists import map_clusters
from tests.support.register import answers, submission
from tests.support.web import on_sqlite

pytestmark = on_sqlite


def send(line, code, **fields):
    inspector = replace(line.caller, name="Li", role="inspector")
    return submit_inspection(inspector, uuid4(), submission(code, **fields)).inspection.uuid


def test_a_planner_works_through_the_queue(small_line, client_as):
    planner = client_as("planner")
    assert "Nothing waits for review" in planner.get("/review").text
    assert client_as("inspector").get("/review").status_code == 403
    quiet = send(small_line, "scored")
    place = {"kind": "rockfall", "lon": 109.002, "lat": 38.0502, "accuracy_m": 4.2}
    new = send(small_line, "N1", answers=answers("worst"), photos=["a" * 64], note="<b>Loose</b>", **place)
    page = planner.get("/review").text
    for text in ("±5 m", "is 22 m away", "have not arrived yet: 1", "&lt;b&gt;Loose"):
        assert text in page
    assert re.findall(r'name="uuid" value="([^"]+)" checked', page) == [quiet]

    refused = planner.submit(f"/review/{new}", {"form": new, "decision": "return"})
    assert (refused.status_code, "Tell the inspector what to mend" in refused.text) == (422, True)
    done = planner.submit("/review/unchanged", {"uuid": [quiet, new, "x"]}, follow_redirects=True).text
    assert "Visits accepted: 1." in done
    assert "Inspections waiting: 1." in done
    done = planner.submit(f"/review/{new}", {"decision": "return", "note": "No"}, follow_redirects=True).text
    assert "New points that are not confirmed" in done
    assert "Not confirmed" in planner.get("/points/4").text


def test_the_chart_puts_each_reading_in_its_class(small_line, client_as):
    send(small_line, "scored", answers=answers("best", "loess_landslide"))
    page = client_as("viewer").get(small_line.path("scored") + "?lang=zh").text
    marks = re.findall(r'<circle( class="is-pending")? cx="([\d.]+)%" cy="([\d.]+)"', page)
    # P_R = 0.85 × 0.9 × 0.9 × 0.8 × 0.9 = 0.4957, in a top band that runs from 0.4 to 1 over 30 px.
    assert marks[0] == ("", "4.0", "25.2")
    assert marks[1][:2] == (' class="is-pending"', "96.0")
    assert float(marks[1][2]) > 120
    assert "（命令行）" in page


def test_retiring_restoring_and_merging(small_line, client_as):
    planner, path = client_as("planner"), small_line.path
    assert "graded high" in planner.get(path("scored", "/retire")).text
    assert planner.submit(path("scored", "/retire"), {"version": 1}).status_code == 422
    planner.submit(path("scored", "/retire"), {"version": 1, "reason": "Dug out"})
    assert "Dug out" in client_as("viewer").get("/points/retired").text
    assert "Dug out" in planner.get(path("scored")).text
    assert "Restored" in planner.submit(path("scored", "/restore"), follow_redirects=True).text

    assert "different kinds" in planner.get(path("scored", "/merge?into=new")).text
    assert 'name="grade" value="high"' in planner.get(path("scored", "/merge?into=vague")).text
    assert planner.submit(path("scored", "/merge"), {"into": "vague", "grade": "low"}).status_code == 409
    kept = planner.submit(path("scored", "/merge"), {"into": "vague", "grade": "high"}, follow_redirects=True)
    for text in ("Took in the duplicate scored", "Recorded as scored", "Dug out"):
        assert text in kept.text
    assert "Merged into vague" in planner.get(path("scored")).text
    assert "Merged into vague" in planner.get("/points/retired").text


def test_a_pending_new_point_is_on_the_map_at_once_alone_or_in_a_cluster(small_line, client_as, monkeypatch):
    viewer = client_as("viewer")
    send(small_line, "N1", answers=answers("worst"), kind="rockfall", lon=109.002, lat=38.0502)
    address = "/map/view?zoom=3&bbox=100,30,120,45"
    monkeypatch.setattr(map_clusters, "MAX_SINGLE_POINTS", 1)
    monkeypatch.setattr(map_clusters, "MAX_HIGH_POINTS", 0)  # or the line's own high point would stand alone
    monkeypatch.setattr(map_clusters, "WORST_LISTED", 0)
    view = viewer.get(address).json
    assert [(point["code"], point["pending_grade"]) for point in view["points"]] == [("N1", "high")]
    assert [cluster["pending"] for cluster in view["clusters"]] == [0]
    monkeypatch.setattr(map_clusters, "MAX_PENDING_POINTS", 0)
    assert [cluster["pending"] for cluster in viewer.get(address).json["clusters"]] == [1]
