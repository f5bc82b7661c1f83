"""The fault run's checks notice what they look for."""

from dataclasses import replace
from uuid import UUID, uuid4

import pytest
from sqlalchemy import delete, update

from benchmarks.faults.checks import count_visits, recount_faults
from benchmarks.faults.outcome import Pace
from benchmarks.faults.phones import Visit, timetable
from geohazard.features.register.model.submission import Submission
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.store import points
from geohazard.features.register.store.tables import inspections, scores, tallies
from geohazard.store import tables
from tests.support.register import scored_row


@pytest.fixture
def visits(store, register, inspector):
    register.route()
    register.rows(scored_row("001", 0.01))
    with store.read() as connection:
        visits = list(timetable(points.by_ids(connection, [register["001"].id]), 4, 1, seed=1))
    for visit in visits:
        submit_inspection(inspector, UUID(visit.uuid), Submission(**visit.body))
        visit.statuses, visit.confirmed_s = [201], 1.0
    assert count_visits(store, visits) == (4, 4, 4, 4, 0, 0, 0)
    assert list(recount_faults(store)) == []
    return visits


def damage(store, statement):
    with store.write() as connection:
        assert connection.execute(statement).rowcount


def test_a_lost_a_doubled_and_an_unaudited_inspection_are_noticed(store, inspector, visits):
    lost, doubled, unaudited, unconfirmed = visits
    damage(store, delete(inspections).where(inspections.c.uuid == lost.uuid))
    for visit in (lost, unaudited):
        damage(store, delete(tables.audit).where(tables.audit.c.details["uuid"].as_string() == visit.uuid))
    submit_inspection(inspector, uuid4(), Submission(**doubled.body))
    unconfirmed.confirmed_s = None
    assert list(count_visits(store, visits).faults()) == [
        "inspections never confirmed: 1",
        "inspections confirmed and lost: 1",
        "inspections doubled: 1",
        "inspections without exactly one audit row each: 1",
    ]


def test_a_stale_score_and_a_wrong_tally_are_noticed(store, visits):
    damage(store, update(scores).where(scores.c.code == "001").values(pending_rank=None))
    damage(store, update(tallies).where(tallies.c.grid == 3).values(points=9))
    assert [fault.split()[0] for fault in recount_faults(store)] == ["scores", "tallies"]


def test_a_missed_rate_and_a_stall_are_noticed():
    prompt = [Visit(n / 100, {}, confirmed_s=n / 100 + 0.02) for n in range(1000)]
    slow = [replace(visit, confirmed_s=visit.due_s * 1.1) for visit in prompt]
    stalled = [replace(visit, confirmed_s=max(visit.confirmed_s, 3)) for visit in prompt]
    assert list(Pace.of(prompt, 100).faults()) == []
    assert list(Pace.of(slow, 100).faults()) == ["reached 91.0 a second of the 100 asked for"]
    (stall,) = Pace.of(stalled, 100).faults()
    assert "took 2.9 s or more" in stall
