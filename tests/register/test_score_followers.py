"""A feature that follows scores, beside those that the product has."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from geohazard.common import clock
from geohazard.features.events.services.event_steps import close_event
from geohazard.features.events.services.events import Circle, EventDraft, record_event
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.register.model.floors import Floor
from geohazard.features.register.services.points import retiring, triage
from geohazard.features.register.services.scores import current_score, rescoring
from geohazard.features.register.services.scores.score_followers import (
    Demands,
    Followers,
    ScoreFollower,
    followers_of,
)
from geohazard.features.register.store import floor_history
from geohazard.features.rules.services import rules
from geohazard.refusal import msg
from tests.support.register import scored_row


class Alarm(ScoreFollower):
    def __init__(self):
        self.due_by_code = {}
        self.floors_by_code = {}
        self.heard = []

    def before_write(self, connection, batch):
        days = self.due_by_code
        return Demands(
            {point.id: days[point.code] for point in batch.points if point.code in days},
            {point.id: self.floors_by_code.get(point.code, ()) for point in batch.points},
        )

    def after_write(self, connection, written):
        self.heard.append([sorted(row.code for row in rows.values()) for rows in written])


@pytest.fixture
def alarm(monkeypatch):
    alarm = Alarm()

    def with_alarm(connection, batch):
        return Followers(*([*some, alarm] for some in followers_of(connection, batch)))

    monkeypatch.setattr(current_score, "followers_of", with_alarm)
    return alarm


def test_a_follower_hears_of_new_and_retired_points(alarm, planner, register):
    alarm.due_by_code["a"] = date(2026, 5, 20)
    register.rows(scored_row("a", 0.01), scored_row("b", 0.01))
    assert register.codes(due_on=date(2026, 5, 20)) == ["a"]
    retiring.retire_point(planner, register["b"].id, 1, "gone")
    assert alarm.heard == [[[], ["a", "b"]], [["b"], []]]


def test_an_event_that_moves_or_closes_gives_way_to_the_next_earliest_date(alarm, planner, register):
    def ago(days):
        return clock.today() - timedelta(days)

    def due_after(draft):
        with planner.store.write() as connection:
            event_id = record_event(planner, connection, draft).event_id
        return event_id, [register[code].next_due for code in "abc"]

    alarm.due_by_code |= {"a": ago(9), "b": ago(4)}
    register.rows(*(scored_row(code, 0.01, inspected_on=str(ago(20))) for code in "abc"))
    routine = register["c"].next_due
    storm = EventDraft("rain", "r", "storm", None, ago(5), ago(1), Circle(109, 38.05, 10))
    assert due_after(storm)[1] == [ago(9), ago(5), ago(5)]
    assert due_after(replace(storm, first_day=ago(2)))[1] == [ago(9), ago(4), ago(2)]
    assert due_after(replace(storm, first_day=ago(23), last_day=ago(22)))[1] == [ago(9), ago(4), routine]
    event_id, days = due_after(replace(storm, first_day=ago(10)))
    assert days == [ago(10)] * 3
    close_event(planner, event_id, note="road cut")
    assert [register[code].next_due for code in "abc"] == [ago(9), ago(4), routine]


def test_a_floor_holds_without_answers_and_through_new_rules_and_leaves_a_history(alarm, planner, register):
    def refresh():
        with planner.store.write() as connection:
            current_score.refresh_points(connection, [register["bare"].id])
            return floor_history.of_points(connection, [register["bare"].id])

    floor = Floor("alarm", "high", msg("Overdue"), "Go.", date(2026, 5, 1), "I-1", "/due", {"rate_mm": 3})
    alarm.floors_by_code = {"bare": [floor], "low": [floor._replace(grade="moderate")]}
    register.rows(scored_row("worst", 0.9), scored_row("low", 0.001), scored_row("bare", 0.9))
    with planner.store.write() as connection:
        triage.add_candidate(
            planner, connection, register["low"].pipeline_id, Position(109, 38), "Steep", code="new"
        )
    alarm.floors_by_code["new"] = [floor]
    with planner.store.write() as connection:
        current_score.refresh_points(connection, [register["new"].id])
        rescoring.rescore_all(connection, rules.held_in_force(planner.store, connection))
    assert register.codes() == ["bare", "new", "worst", "low"]
    new = register["new"].as_json()
    assert [new[key] for key in ("grade", "matrix_grade", "mitigate_by", "status", "next_due")] == [
        *("high", "unassessed", "2026-11-01", "candidate", "9999-12-31")
    ]
    assert new["raised_by"][0].items() >= {"cause": "alarm", "rate_mm": 3, "reason_zh": "已逾期"}.items()
    assert (register["low"].grade, register["low"].p_r) == ("moderate", 0.001)
    assert [(past.grade, past.ended_at) for past in refresh()] == [("high", None)]
    alarm.floors_by_code["bare"] = [floor._replace(grade="moderate")]
    assert [(past.grade, bool(past.ended_at)) for past in refresh()] == [("high", True), ("moderate", False)]
