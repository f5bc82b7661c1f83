"""A small register that meets one change after another, of every sort, in a seeded order."""

import random
from collections import Counter
from datetime import timedelta
from itertools import count
from uuid import uuid4

from sqlalchemy import select

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.accounts.services import accounts
from geohazard.features.events.model.reach import ChainageRange
from geohazard.features.events.services import event_steps
from geohazard.features.monitoring.services.reading_import import SentReading, store_readings
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.register.services.inspections import inspections, voiding
from geohazard.features.register.services.lists import assignments
from geohazard.features.register.services.points import merging, points, retiring, triage, unmerging
from geohazard.features.register.store import tables
from geohazard.features.rule_changes.services.rule_publishing import import_rulebook
from geohazard.features.rules.services import rules
from geohazard.refusal import Refusal
from tests.support.other_rules import with_other_weights
from tests.support.register import CONSEQUENCE, Register, answers, scored_row, submission

_KINDS = ("rockfall", "rockfall", "clay_landslide", "slope_washout")


class MixedChanges:
    def __init__(self, admin, folder, seed):
        self.admin, self.register, self.random = admin, Register(admin, folder), random.Random(seed)
        self.numbers, self.made = count(), Counter()
        self.user = accounts.add_user(admin, "walker", "inspector", None)
        self.register.route()
        self.register.rows(*(self._row() for _ in range(24)))

    @property
    def inspector(self):
        return Caller(self.admin.store, self.user.name, "inspector", self.user.id)

    def one_by_one(self, turns):
        """Yields the name of each change once it is made. In the end every sort has been."""
        sorts = [name for name in vars(MixedChanges) if name.startswith("change_")]
        waiting = [name for _ in range(turns) for name in self.random.sample(sorts, len(sorts))]
        for name in waiting:
            try:
                getattr(self, name)()
            except (Refusal, IndexError):  # there was nothing that it could be done to
                if waiting.count(name) < 3 * turns:
                    waiting.append(name)
                continue
            self.made[name] += 1
            yield name
        assert sorted(self.made) == sorted(sorts)

    def _day(self):
        return clock.today() - timedelta(
            self.random.choice((0, 20, 80, 200, 500)) + self.random.randrange(30)
        )

    def _row(self):
        place = {"kind": self.random.choice(_KINDS), "lat": self.random.uniform(38, 38.1)}
        day = self.random.choice(("", self._day(), self._day()))
        return scored_row(
            f"p{next(self.numbers)}", self.random.choice((0.01, 0.2, 0.9)), inspected_on=day, **place
        )

    def _any(self, table, *conditions):
        with self.admin.store.read() as connection:
            return self.random.choice(
                connection.execute(select(table).where(*conditions).order_by("id")).all()
            )

    def _point(self, *conditions):
        point = tables.points.c
        return self._any(tables.points, point.pipeline_id == 1, point.retired_at.is_(None), *conditions)

    def _inspection(self, status):
        return self._any(tables.inspections, tables.inspections.c.status == status)

    def _visit(self, caller):
        point = self._point()
        best = answers("best", point.kind)
        given = self.random.choice((best, CONSEQUENCE, answers("worst", point.kind), {}))
        sent = submission(
            point.code, str(self._day()), answers=given, note=self.random.choice((None, "Seen"))
        )
        inspections.submit_inspection(caller, uuid4(), sent)

    def change_by_import(self):
        self.register.rows(self._row(), self._row())

    def change_by_late_visits(self):
        for _ in range(6):
            self._visit(self.admin)

    def change_by_pending_visits(self):
        for _ in range(2):
            self._visit(self.inspector)

    def change_by_mending(self):
        point = self._point()
        for days_ago, which in ((170, "worst"), (0, "best")):
            sent = submission(
                point.code, str(clock.today() - timedelta(days_ago)), answers=answers(which, point.kind)
            )
            inspections.submit_inspection(self.admin, uuid4(), sent)

    def change_by_review(self):
        decision = self.random.choice(("accept", "return"))
        inspections.review_inspection(self.admin, self._inspection("pending").uuid, decision, "Why")

    def change_by_voiding(self):
        visit = self._inspection("accepted")
        voiding.void_inspection(self.admin, visit.point_id, visit.id, "Wrong site")

    def change_by_reinstating(self):
        visit = self._inspection("voided")
        voiding.reinstate_inspection(self.admin, visit.point_id, visit.id, "Right after all")

    def change_by_correction(self):
        point, place = self._point(), Position(109.001, self.random.uniform(38, 38.1))
        points.correct_point(self.admin, point.id, point.version, "Moved", self.random.choice(_KINDS), place)

    def change_by_retiring(self):
        point = self._point()
        retiring.retire_point(self.admin, point.id, point.version, "Rerouted")

    def change_by_restoring(self):
        retiring.restore_point(
            self.admin, self._any(tables.points, tables.points.c.retired_at.is_not(None)).id
        )

    def change_by_merging(self):
        point = self._point()
        kept = self._point(tables.points.c.kind == point.kind, tables.points.c.id != point.id)
        grade = merging.preview_merge(self.admin, point.id, kept.code).result.score.grade
        merging.merge_points(self.admin, point.id, kept.code, grade)

    def change_by_unmerging(self):
        unmerging.undo_merge(
            self.admin, self._any(tables.points, tables.points.c.retired_at.is_not(None)).id, "Two"
        )

    def change_by_screening_out(self):
        point = self._point()
        triage.triage_point(self.admin, point.id, point.version, triage.Triage("screened_out", "Flat"))

    def change_by_assignment(self):
        for held in assignments.show_roster(self.admin, 1)[1]:
            assignments.unassign(self.admin, 1, held.id)
        assignments.assign(self.admin, 1, self.user.id, km := self.random.randrange(8), km + 3)

    def change_by_reading(self):
        reading = SentReading(self._point().code, "E1", str(self._day()), "mm", [self.random.random()])
        store_readings(self.admin, "Line", [reading])

    def change_by_call_out(self):
        event_steps.declare_event(
            self.admin, "storm", ChainageRange(1, km := self.random.randrange(6), km + 4)
        )

    def change_of_weights(self):
        other = with_other_weights(rules.current_rules(self.admin).catalogue)
        import_rulebook(self.admin, "catalogue", other.model_dump_json().encode())

    def change_of_route(self):
        self.register.route([[109, 38], [109 + self.random.random() / 100, 38.05], [109, 38.1]])
