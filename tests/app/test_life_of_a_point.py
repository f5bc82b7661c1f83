"""Whatever happens to points, and in whatever order, `scores` and the tallies equal a recalculation."""

import json
import random
from datetime import timedelta
from uuid import UUID, uuid4

import pytest
from sqlalchemy import delete

from benchmarks.faults.checks import _wrong_tallies
from geohazard.common import clock
from geohazard.features.monitoring.services import alarms
from geohazard.features.register.services.inspections import voiding
from geohazard.features.register.services.inspections.inspections import review_inspection, submit_inspection
from geohazard.features.register.services.points import merging, retiring, unmerging
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import inspections, points, scores, tables
from geohazard.features.register.store.rows import recency
from geohazard.features.rule_changes.services import rule_publishing
from geohazard.features.rules.model.standard import worst
from geohazard.features.rules.services import rules
from geohazard.refusal import Refusal
from tests.support.monitored import Monitored, failing
from tests.support.other_rules import with_other_weights
from tests.support.register import CONSEQUENCE, scored_row, submission

CODES = "abc"
ROUNDS = 4
# When a deadline began is history, which no recalculation can know.
_REMEMBERED = dict.fromkeys(("high_since", "mitigate_by", "ended_highs"))
_ALARM_FLOORS = {"warning": "relatively_high", "critical": "high"}


class Life:
    def __init__(self, line, inspector, seed):
        self.line, self.planner, self.inspector = line, line.caller, inspector
        self.store, self.random = line.caller.store, random.Random(seed)
        line.register.rows(scored_row("c", 0.5, lat=38.08))
        self.ids = {point.code: point.id for point in line.register.ranking()}
        self.first_rules = rules.current_rules(self.planner)
        self.readings = 0

    def _pick(self, things):
        if not (things := list(things)):
            raise Refusal("there is nothing to do this to")
        return self.random.choice(things)

    def _point(self, retired=False):
        with self.store.read() as connection:
            found = points.by_ids(connection, self.ids.values())
        return self._pick(sorted(each for each in found if bool(each.retired_at) == retired))

    def _inspection(self, status):
        with self.store.read() as connection:
            histories = inspections.of_points(connection, self.ids.values())
        return self._pick(
            each for _, some in sorted(histories.items()) for each in some if each.status == status
        )

    def visit(self, caller=None):
        """Random states raise red flags now and then, and an answer left out lets a flag stand."""
        indexes, share = (
            self.first_rules.catalogue.kind("rockfall").indexes,
            self.random.choice((0, 0.6, 1, 1)),
        )
        given = {
            each.id: self.random.choice(each.states).id for each in indexes if self.random.random() < share
        }
        day = clock.today() - timedelta(self.random.choice((0, 0, 5, 40, 400)))
        sent = submission(self._pick(CODES), str(day), answers=given and given | CONSEQUENCE)
        submit_inspection(caller or self.planner, uuid4(), sent)

    def pending_visit(self):
        self.visit(self.inspector)

    def review(self):
        decision = self._pick(("accept", "accept", "return"))
        review_inspection(self.planner, UUID(self._inspection("pending").uuid), decision, "seen")

    def void(self):
        found = self._inspection("accepted")
        voiding.void_inspection(self.planner, found.point_id, found.id, "a mistake")

    def reinstate(self):
        found = self._inspection("voided")
        voiding.reinstate_inspection(self.planner, found.point_id, found.id, "no mistake")

    def merge(self):
        duplicate = self._point()
        kept = self._pick(code for code in CODES if code != duplicate.code)
        preview = merging.preview_merge(self.planner, duplicate.id, kept)
        merging.merge_points(self.planner, duplicate.id, kept, preview.result.score.grade)

    def retire(self):
        point = self._point()
        retiring.retire_point(self.planner, point.id, point.version, "cleared")

    def bring_back(self):
        point = self._point(retired=True)
        try:
            unmerging.undo_merge(self.planner, point.id, "two after all")
        except Refusal:
            retiring.restore_point(self.planner, point.id)

    def alarm(self):
        self.readings += 1
        self.line.send(failing(22)[self._pick((0, -3)) :], f"C{self.readings}", point=self._point().code)

    def close_alarm(self):
        seen = self.line.seen(self._pick(sorted(self.line.levels())))
        alarms.close(self.planner, *seen, "stopped", ends_call_out=self._pick((True, False)))

    def change_rules(self):
        current = rules.current_rules(self.planner)
        name, text = "catalogue", rules.as_file(with_other_weights(current.catalogue))
        if self._pick((True, False)):
            standard = json.loads(rules.as_file(self.first_rules.standard))
            flags = [] if current.standard.red_flags else standard["red_flags"]
            name, text = "standard", json.dumps(standard | {"red_flags": flags})
        rule_publishing.import_rulebook(self.planner, name, text.encode())

    def check(self):
        open_alarms = alarms.list_open(self.planner)
        with self.store.write(dry_run=True) as connection:
            assert _wrong_tallies(connection) == 0
            stored = scores.of_points(connection, self.ids.values())
            in_service = [
                each for each in points.by_ids(connection, self.ids.values()) if not each.retired_at
            ]
            assert stored.keys() == {point.id for point in in_service}
            scorer = rules.in_force(self.store, connection).scorer
            for point in in_service:
                history = inspections.of_points(connection, [point.id])[point.id]
                counting = [each for each in history if each.status == "accepted" and each.answers]
                latest = max(counting, key=recency, default=None)
                score, row = scorer.score(point.kind, latest.answers if latest else {}), stored[point.id]
                assert (row.inspection_id, row.matrix_grade) == (latest and latest.id, score.matrix_grade)
                assert row.p_r == pytest.approx(score.p_r)
                floors = [
                    _ALARM_FLOORS.get(each["level"]) for each in open_alarms if each["point"] == point.code
                ]
                assert row.grade == worst(row.grade, score.grade, *filter(None, floors))
            connection.execute(delete(tables.scores))
            current_score.refresh_points(connection, self.ids.values())
            anew = scores.of_points(connection, self.ids.values())
        assert {key: row._replace(**_REMEMBERED) for key, row in stored.items()} == {
            key: row._replace(**_REMEMBERED) for key, row in anew.items()
        }


STEPS = (
    *(Life.visit, Life.visit, Life.pending_visit, Life.review, Life.void, Life.reinstate, Life.change_rules),
    *(Life.merge, Life.retire, Life.bring_back, Life.bring_back, Life.alarm, Life.close_alarm),
)


@pytest.mark.parametrize("seed", [1, 2])
def test_scores_and_tallies_equal_a_recalculation_after_every_step(register, inspector, tmp_path, seed):
    life, done = Life(Monitored(register, tmp_path), inspector, seed), []
    for step in life.random.sample(STEPS * ROUNDS, len(STEPS) * ROUNDS):
        try:
            step(life)
            done.append(step.__name__)
        except Refusal:
            done.append("refused")
        try:
            life.check()
        except AssertionError as failure:
            failure.add_note(f"after: {', '.join(done)}")
            raise
    assert len(set(done)) > 9, "too few sorts of step were possible"
