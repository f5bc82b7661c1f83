"""A feature that follows scores, beside those that the product has."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from geohazard.common import clock
from geohazard.features.events.services.event_steps import close_event
from geohazard.features.events.services.events import Circle, EventDraft, record_event
from geohazard.features.register.services.points import retiring
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.services.scores.score_followers import Demands, ScoreFollower, followers_of
from tests.support.register import scored_row


class Alarm(ScoreFollower):
    def __init__(self):
        self.due_by_code = {}
        self.heard = []

    def before_write(self, connection, batch):
        days = self.due_by_code
        return Demands({point.id: days[point.code] for point in batch.points if point.code in days})

    def after_write(self, connection, written):
        self.heard.append([sorted(row.code for row in rows.values()) for rows in written])


@pytest.fixture
def alarm(monkeypatch):
    alarm = Alarm()
    monkeypatch.setattr(current_score, "followers_of", lambda connection: [*followers_of(connection), alarm])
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
