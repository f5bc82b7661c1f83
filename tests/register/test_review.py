from uuid import UUID, uuid4

import pytest

from geohazard.features.register.services.inspections import review
from geohazard.features.register.services.inspections.inspections import submit_inspection
from geohazard.features.register.services.points import point_history, points, retiring
from geohazard.refusal import Forbidden, Refusal
from tests.support.register import answers, cells, scored_row, submission


def send(caller, *args, **fields):
    return UUID(submit_inspection(caller, uuid4(), submission(*args, **fields)).inspection.uuid)


def test_the_queue_foretells_each_grade_worst_first(register, inspector, planner, monkeypatch):
    register.rows(*(scored_row(code, 0.01) for code in ("same", "rise")), scored_row("fall", 0.9))
    # With answers, since only those can contradict the red flags of an older visit.
    register.rows(cells("old", answers("best"), inspected_on="2026-05-13"))
    low = register["same"].grade
    send(inspector, "same")
    send(inspector, "fall", answers=answers("best"))
    send(inspector, "rise", answers=answers("worst"))
    send(inspector, "old", on="2026-01-01", answers=answers("worst"))
    queue = review.show_queue(planner).waiting
    assert [item.card.point.code for item in queue] == ["rise", "old", "fall", "same"]
    assert [(item.before.grade, item.after.grade) for item in queue[:2]] == [(low, "high"), (low, low)]
    assert [bool(item.outranked_by) for item in queue] == [False, True, False, False]

    monkeypatch.setattr(review, "PAGE_INSPECTIONS", 3)
    last = review.show_queue(planner, page=9)
    assert (last.page, last.total, last.waiting) == (2, 4, queue[3:])
    with pytest.raises(Forbidden):
        review.show_queue(inspector)

    assert review.accept_unchanged(planner, [UUID(item.visit.uuid) for item in queue]) == 1
    for item in queue[:3]:
        review.decide(planner, UUID(item.visit.uuid), "accept", None)
    assert [register[item.card.point.code].p_r for item in queue] == [item.after.p_r for item in queue]


def test_a_new_point_is_flagged_beside_an_old_one_and_unconfirmed_once_returned(register, inspector, planner):
    register.rows(scored_row("near", 0.1), scored_row("far", 0.1, lat=38.052))
    place = {"kind": "rockfall", "lon": 109.001, "lat": 38.0503}
    first, second = (send(inspector, "new", answers=answers("worst"), **place) for _ in range(2))
    item = review.show_queue(planner).waiting[0]
    assert [(other.code, round(metres)) for other, metres in item.near] == [("near", 33)]
    assert [other.uuid for other in item.others] == [str(second)]

    with pytest.raises(Refusal, match="what to mend"):
        review.decide(planner, first, "return", " ")
    review.decide(planner, first, "return", "Wrong slope")
    assert review.show_queue(planner).unconfirmed == []
    review.decide(planner, second, "return", "Wrong slope")
    (point,) = review.show_queue(planner).unconfirmed
    assert (register["new"].grade, register["new"].pending_grade) == ("unassessed", None)
    history = point_history.history_of(planner, points.show_point(planner, point.id))
    assert history.unconfirmed
    assert history.readings == []


def test_late_visits_are_flagged_and_never_accepted_in_bulk(register, inspector, planner):
    register.rows(scored_row("gone", 0.9), scored_row("flow", 0.01))
    sent = [send(inspector, "gone"), send(inspector, "flow", answers=answers("worst"))]
    retiring.retire_point(planner, register["gone"].id, 1, "Dug out")
    points.correct_point(planner, register["flow"].id, 1, None, "debris_flow", None)
    flow, gone = review.show_queue(planner).waiting
    assert (flow.other_kind, flow.after.grade) == (True, "unassessed")
    assert gone.card.point.retired_at
    assert review.accept_unchanged(planner, sent) == 0
