"""Inspections that arrive while an import is under way, on the store that has several writers."""

from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from benchmarks.faults.checks import recount_faults
from geohazard.features.exchange.services.point_import import PointImport, import_points
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.store import tallies
from geohazard.refusal import Unavailable
from tests.support.register import answers, scored_row, submission
from tests.support.statements import statements_of

on_postgis = pytest.mark.parametrize("settings", ["postgis"], indirect=True)


@pytest.fixture(autouse=True)
def _two_points(register):
    register.route()
    register.rows(scored_row("001", 0.01), scored_row("002", 0.01))


@pytest.fixture
def during_import(register, planner):
    """Sends visits from other threads once the rows are written, and gives each receipt or refusal."""

    def run(rows, visits):
        outcomes = []

        def send(*_):
            for visit in visits:
                sending = pool.submit(submit_inspection, planner, uuid4(), visit)
                outcomes.append(sending.exception(timeout=20) or sending.result())

        with ThreadPoolExecutor() as pool:
            import_points(planner, PointImport(register.file(*rows), "Line"), before_commit=send)
        return outcomes

    return run


@on_postgis
def test_only_visits_to_points_that_the_import_changes_are_put_off(during_import, register, planner):
    rows = [scored_row("001", 0.01, name="Renamed"), scored_row("002", 0.01), scored_row("003", 0.01)]
    place = {"kind": "rockfall", "lon": 109.0, "lat": 38.02}
    visits = [submission(code, answers=answers("worst"), **place) for code in ("001", "003", "002", "004")]
    changed, added, unchanged, new = during_import(rows, visits)
    for refusal in (changed, added):
        assert isinstance(refusal, Unavailable)
        assert "an import is changing this point" in str(refusal)
    assert (unchanged.is_new, new.is_new) == (True, True)
    assert all(submit_inspection(planner, uuid4(), visit).is_new for visit in visits[:2])
    assert [point.grade for point in register.ranking()] == ["high"] * 4


@on_postgis
def test_an_import_of_more_cells_than_it_can_hold_keeps_no_visit_waiting(during_import, store, monkeypatch):
    monkeypatch.setattr(tallies, "_MAX_CELLS_HELD", 2)
    rows = [scored_row(f"new {n}", 0.01, lat=38 + n / 100) for n in range(10)]
    (receipt,) = during_import(rows, [submission(answers=answers("worst"))])
    assert receipt.is_new
    assert list(recount_faults(store)) == []


def test_cells_that_were_set_aside_add_up_with_later_ones(store, register, monkeypatch):
    monkeypatch.setattr(tallies, "_MAX_CELLS_HELD", 1)
    monkeypatch.setattr(tallies, "_ROWS_AT_ONCE", 7)
    added = [scored_row(f"new {n}", n / 20, lat=38 + n / 100) for n in range(10)]
    register.rows(
        *added, scored_row("001", 0.5, inspected_on="2026-06-01"), scored_row("002", 0.01, lat=38.09)
    )
    assert len(register.ranking()) == 12
    assert list(recount_faults(store)) == []


def test_a_visit_to_a_known_point_takes_few_queries(store, inspector):
    """On PostGIS each is a round trip. The embedded store runs one for each cell that it counts."""
    with statements_of(store) as statements:
        submit_inspection(inspector, uuid4(), submission(kind="rockfall", answers=answers("best")))
    assert 0 < len(statements) <= 16, "\n".join(statements)
