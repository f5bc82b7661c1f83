"""The register moves on while a phone is away."""

from datetime import UTC, date, datetime, timedelta
from uuid import uuid4

import pytest

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.field.services import field
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.inspections.inspections import review_inspection, submit_inspection
from geohazard.features.register.services.points import merging, points, retiring
from geohazard.features.rules.services import rules
from geohazard.features.rules.store import rule_versions
from geohazard.refusal import Conflict, Refusal
from tests.support.register import answers, scored_row, submission

WORST = {"kind": "rockfall", "answers": answers("worst"), "catalogue_version": 1}


@pytest.fixture(autouse=True)
def _a_low_point(register):
    register.route()
    register.rows(scored_row("001", 0.01))


def send(caller, code="001", **fields):
    """Twice, as a phone does whose reply was lost."""
    uuid, sent = uuid4(), submission(code, **fields)
    first, again = (submit_inspection(caller, uuid, sent) for _ in range(2))
    assert (first.is_new, again.is_new, again.inspection) == (True, False, first.inspection)
    return first.inspection


def publish(planner, change):
    document = rules.current_rules(planner).catalogue.model_dump(mode="json")
    change(document, next(kind for kind in document["kinds"] if kind["id"] == "rockfall"))
    with planner.store.write() as connection:
        rule_versions.add(connection, "catalogue", 2, document, "test", None)


def test_an_index_that_has_gone_is_kept_and_its_successor_taken_at_its_worst(register, planner):
    gone = rules.current_rules(planner).catalogue.kind("rockfall").indexes[0].id
    publish(planner, lambda _, rockfall: rockfall["indexes"][0].update(id="successor"))
    visit = send(planner, **WORST)
    assert visit.answers == answers("worst")
    assert (register["001"].grade, register["001"].provisional) == ("high", True)
    (point,) = field.download_stretch(planner, register["001"].pipeline_id).points
    assert point.answers.keys() == answers("worst").keys() - {gone}


def test_a_kind_that_has_gone_still_warns(register, planner):
    publish(planner, lambda document, rockfall: document["kinds"].remove(rockfall))
    visit = send(planner, "new", lon=109.0, lat=38.02, **WORST)
    assert (visit.status, visit.kind, visit.grade, visit.catalogue_version) == (
        "pending",
        "rockfall",
        "high",
        1,
    )
    assert (register["new"].kind, register["new"].pending_grade) == ("unclassified", "high")
    assert send(planner, **WORST).status == "pending"
    with pytest.raises(Conflict, match="no longer has"):
        review_inspection(planner, visit.uuid, "accept")


def test_a_visit_to_a_retired_point_waits_for_a_planner(register, planner):
    point_id = register["001"].id
    retiring.retire_point(planner, point_id, 1, "Removed")
    visit = send(planner, **WORST)
    assert (visit.status, register.codes()) == ("pending", [])
    assert points.show_point(planner, point_id).inspections[0] == visit
    retiring.restore_point(planner, point_id)
    assert register["001"].pending_grade == "high"


def test_a_visit_to_a_merged_point_goes_to_the_survivor(register, planner):
    register.rows(scored_row("002", 0.01))
    uuid, before = uuid4(), submission(note="Sent before the merge")
    submit_inspection(planner, uuid, before)
    merging.merge_points(planner, register["001"].id, "002", "low")
    assert not submit_inspection(planner, uuid, before).is_new
    assert send(planner, **WORST).point_id == register["002"].id
    assert [(point.code, point.grade) for point in register.ranking()] == [("002", "high")]


@pytest.mark.parametrize(
    "sent",
    [
        WORST,
        {"answers": answers("worst")},
        {"answers": {"H": 1.0, "S": 1.0, "V": 1.0}, "observed_at": "2026-06-01T10:00:00+08:00"},
    ],
)
def test_answers_for_a_corrected_kind_wait_and_never_score_the_new_one(register, planner, sent):
    point_id = register["001"].id
    points.correct_point(planner, point_id, 1, None, "debris_flow", None)
    visit = send(planner, **sent)
    assert (visit.status, visit.kind) == ("pending", "rockfall")
    with pytest.raises(Conflict, match="the point is debris_flow"):
        review_inspection(planner, visit.uuid, "accept")
    assert (register["001"].grade, register["001"].pending_grade) == ("unassessed", "high")
    points.correct_point(planner, point_id, 2, None, "rockfall", None)
    review_inspection(planner, visit.uuid, "accept")
    assert register["001"].grade == "high"


def test_a_renamed_pipeline_is_found_by_its_id_or_its_former_name(register, planner):
    point = register["001"]
    pipelines.edit_pipeline(planner, point.pipeline_id, 1, pipelines.PipelineDetails("Trunk"))
    assert send(planner).point_id == point.id
    register.rows(scored_row("001", 0.01))  # another pipeline takes the name
    assert send(planner, pipeline_id=point.pipeline_id).point_id == point.id
    with pytest.raises(Refusal, match="no such pipeline"):
        send(planner, pipeline_id=999)


def test_two_inspectors_who_disagree_on_the_kind_are_both_kept(register, inspector, planner):
    register.rows({"code": "002", "kind": "landslide", "lon": 109, "lat": 38})
    first = send(inspector, "002", kind="rockfall", answers=answers("best"))
    review_inspection(planner, first.uuid, "accept")
    other = Caller(inspector.store, "another inspector", "inspector")
    second = send(other, "002", kind="debris_flow", answers=answers("worst", "debris_flow"))
    assert (register["002"].grade, register["002"].pending_grade) == ("low", "high")
    assert points.show_point(planner, first.point_id).inspections[0] == second


def test_the_day_on_site_may_be_two_ahead_of_the_servers(inspector, monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: datetime(2026, 6, 1, 10, 30, tzinfo=UTC))
    monkeypatch.setattr(clock, "today", lambda: date(2026, 5, 31))  # at UTC-11
    visit = send(inspector, on="2026-06-02", observed_at="2026-06-02T00:30:00+14:00", accuracy_m=4.5)
    assert (visit.inspected_on, visit.submission["accuracy_m"]) == (clock.today() + timedelta(days=2), 4.5)
    with pytest.raises(Refusal, match="future"):
        send(inspector, on="2026-06-03")
