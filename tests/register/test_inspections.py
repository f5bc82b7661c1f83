from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from geohazard.common import clock
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.register.services.inspections.inspections import review_inspection, submit_inspection
from geohazard.features.register.services.points import points
from geohazard.refusal import Conflict, Forbidden, Refusal
from tests.support.register import answers, scored_row, submission

NEW_POINT = {"kind": "rockfall", "lon": 109.0, "lat": 38.02}


@pytest.fixture(autouse=True)
def _a_low_point(register):
    register.route()
    register.rows(scored_row("001", 0.01))


def test_an_inspectors_visit_is_pending_until_accepted(register, inspector, planner):
    uuid = uuid4()
    submit_inspection(inspector, uuid, submission(answers=answers("worst")))
    assert (register["001"].grade, register["001"].pending_grade) == ("low", "high")
    with pytest.raises(Forbidden):
        review_inspection(inspector, uuid, "accept")
    for _ in range(2):
        review_inspection(planner, uuid, "accept")
    assert (register["001"].grade, register["001"].pending_grade) == ("high", None)
    with pytest.raises(Conflict):
        review_inspection(planner, uuid, "return", "Too late")
    changes = points.show_point(planner, register["001"].id).changes
    assert [(row.actor, row.action) for row in changes] == [
        ("a planner", "accept"),
        ("an inspector", "inspect"),
    ]


def test_a_returned_visit_changes_no_score(register, inspector, planner):
    uuid, before = uuid4(), register["001"]
    submit_inspection(inspector, uuid, submission(answers=answers("worst")))
    assert review_inspection(planner, uuid, "return", "Wrong slope").inspection.review_note == "Wrong slope"
    assert register["001"] == before


def test_eight_retries_at_once_store_one_point_and_one_visit(register, inspector):
    uuid, sent = uuid4(), submission("new", answers=answers("worst"), **NEW_POINT)
    with ThreadPoolExecutor(8) as pool:
        receipts = list(pool.map(lambda _: submit_inspection(inspector, uuid, sent), range(8)))
    assert sum(receipt.is_new for receipt in receipts) == 1
    assert len(points.show_point(inspector, register["new"].id).inspections) == 1
    with pytest.raises(Conflict):
        submit_inspection(inspector, uuid, submission("new", **NEW_POINT))


def test_the_day_on_site_decides_and_then_arrival(register, planner):
    for on, given, grade in [
        ("2026-06-02", answers("worst"), "high"),
        ("2026-06-01", answers("best"), "high"),
        ("2026-06-03", {}, "high"),
        ("2026-06-03", {"PH": None}, "high"),
        ("2026-06-02", answers("best"), "low"),
    ]:
        submit_inspection(planner, uuid4(), submission(on=on, answers=given))
        assert register["001"].grade == grade


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"code": "new"}, "give kind, lon and lat"),
        ({"code": "new", "answers": {"PH": 3}, **NEW_POINT}, "PH: must be from 5 to 10"),
        ({"on": "2999-01-01"}, "future"),
        ({"kind": "debris_flow", "answers": {"PH": 7}}, "the point is rockfall"),
    ],
)
def test_a_refused_visit_leaves_nothing(register, planner, fields, cause):
    before = register.ranking()
    with pytest.raises(Refusal, match=cause):
        submit_inspection(planner, uuid4(), submission(**fields))
    assert register.ranking() == before


def test_a_visit_settles_an_unclassified_point(register, planner):
    register.rows({"code": "002", "kind": "landslide", "lon": 109, "lat": 38})
    submit_inspection(planner, uuid4(), submission("002", kind="rockfall", answers=answers("worst")))
    assert (register["002"].kind, register["002"].grade) == ("rockfall", "high")


def test_a_change_of_kind_keeps_the_history_and_asks_for_a_visit(register, planner):
    point_id = register["001"].id
    points.correct_point(planner, point_id, 1, None, "debris_flow", None)
    assert (register["001"].grade, register["001"].next_due) == ("unassessed", clock.today())
    assert [visit.kind for visit in points.show_point(planner, point_id).inspections] == ["rockfall"]
    with pytest.raises(Conflict):
        points.correct_point(planner, point_id, 1, "Stale", "rockfall", Position(chainage_km=1))
