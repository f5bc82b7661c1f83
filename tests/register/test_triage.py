"""Status, own intervals and columns, sorting, and kinds of visit."""

import re
from datetime import date
from uuid import uuid4

from geohazard.common import clock
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.points.triage import Triage, triage_point
from tests.support.register import answers, cells, scored_row, submission
from tests.support.web import on_sqlite

OWN = '"来源" file'


def slide(code, east_deg, source):
    return {"code": code, "kind": "rockfall", "lon": 109 + east_deg, "lat": 38.05, OWN: source}


def test_an_inventory_is_sorted_filtered_and_screened_from_the_ranking(client_as, planner, register):
    def listed(**query):
        return re.findall(r'/points/\d+">(\w+)</a> <span', client.get("/ranking", query_string=query).text)

    client = client_as("planner")
    register.route()
    rows = slide("near", 0.002, "Public"), slide("far", 0.03, "Public"), slide("mid", 0.02, "Own")
    register.rows(*rows, as_candidates=True)
    register.rows(scored_row("high", 0.9, lon=109.025))
    assert register.codes(due_on=clock.today()) == ["high"]
    assert listed(sort="-offset") == ["far", "high", "mid", "near"]
    assert listed(column=OWN, value="public", max_offset=1000) == ["near"]

    screening = {"form": "triage", "scope": "all", "status": "screened_out"}
    assert client.submit("/ranking?min_offset=1000", screening).status_code == 422
    done = client.submit(
        "/ranking?min_offset=1000", screening | {"reason": "Beyond reach"}, follow_redirects=True
    )
    assert "left as they were: high" in done.text
    ticked = {
        "form": "triage",
        "scope": "ticked",
        "point": register["near"].id,
        "status": "active",
        "reason": "Close",
    }
    client.submit("/ranking", ticked | {"own_column": OWN, "own_value": "Checked"})
    register.rows(*rows, as_candidates=True)
    assert listed(status="screened_out") == ["far", "mid"]
    assert register.codes(due_on=clock.today()) == ["high", "near"]
    assert register["near"].attributes == {OWN: "Checked"}

    submit_inspection(planner, uuid4(), submission("far", answers=answers("worst")))
    assert (register["far"].status, register["far"].next_due) == ("active", date(2026, 7, 1))


@on_sqlite
def test_only_a_visit_that_is_thorough_enough_meets_the_interval(planner, register):
    def due_after(code, on, **fields):
        submit_inspection(planner, uuid4(), submission(code, on, note="Drove past", **fields))
        return str(register[code].next_due)

    register.rows(cells("high", answers("worst")), scored_row("low", 0.01))
    assert due_after("high", "2026-06-01", visit_kind="patrol") == "2026-04-01"
    assert due_after("high", "2026-06-02") == "2026-07-02"  # as an older phone sends it
    assert due_after("low", "2026-06-01", visit_kind="desk_review") == "2029-05-13"
    assert due_after("low", "2026-06-02", visit_kind="patrol") == "2029-06-02"
    for code in ("high", "low"):
        triage_point(planner, register[code].id, 1, Triage(reason="Agreed", interval_months=2))
    assert [str(point.next_due) for point in register.ranking()] == ["2026-07-02", "2026-08-02"]
