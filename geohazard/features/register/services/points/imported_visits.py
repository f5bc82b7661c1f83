"""What a file's row means for a point that already has inspections: a repeat, another visit, or a correction."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store.rows import InspectionRow, PointRow, recency
from geohazard.features.rules.model.catalogue import PARTS, Catalogue
from geohazard.features.rules.model.records import UNCLASSIFIED, Answers, PointRecord


class Visit(NamedTuple):
    record: PointRecord  # with the day and all the answers that are to be stored
    corrects: InspectionRow | None = None
    may_correct: bool = False  # whether the user's choice decides what it is
    sets_grade: bool = True
    answers_lost: int = 0
    repeats: InspectionRow | None = None  # the same row as an earlier import stored it, which goes too
    grades: InspectionRow | None = None  # a stored inspection, to which the row only adds an engineer's grade


@dataclass(frozen=True)
class VisitReader:
    catalogue: Catalogue
    corrects: bool = False
    columns: Collection[str] | None = None  # the answers that the file has a column for; None is all
    prefill: Answers = field(default_factory=dict)  # for those that it has none for

    def prefilled(self, answers: Answers) -> Answers:
        return self.prefill | answers if answers else answers

    def visit(
        self, record: PointRecord, point: PointRow, history: Sequence[InspectionRow], *, has_duplicates: bool
    ) -> Visit | None:
        """None if the row says nothing new."""
        found = self._visit(record, point, history, has_duplicates)
        if found and found.corrects and not record.expert_grade:
            return found._replace(record=replace(found.record, expert_grade=found.corrects.expert_grade))
        if found or not record.expert_grade:
            return found
        accepted = [each for each in history if each.status == "accepted"]
        that_day = [each for each in accepted if each.inspected_on == record.inspected_on]
        meant = that_day if record.inspected_on else current_score.usable_inspections(point, history)
        same = [each for each in meant if self._agrees(record, each)]
        graded = max(same or meant, key=recency, default=None)
        return Visit(record, grades=graded) if graded and graded.expert_grade != record.expert_grade else None

    def _visit(
        self, record: PointRecord, point: PointRow, history: Sequence[InspectionRow], has_duplicates: bool
    ) -> Visit | None:
        if not is_visit(record):
            return None
        usable = current_score.usable_inspections(point, history)
        decider = max(usable, key=recency, default=None)
        if self._is_repeat(record, history, decider, has_duplicates):
            return self._late_correction(record, history, decider) if not has_duplicates else None
        # Where several rows speak for one point, none can be said to correct another.
        target = None if has_duplicates else self._target(record, history)
        corrected = target if self.corrects else None
        day = record.inspected_on or (corrected.inspected_on if corrected else None)
        earlier = [each for each in usable if not day or recency(each)[0] <= day]
        base = corrected if corrected in usable else max(earlier, key=recency, default=None)
        answers, lost = self._answers(record, point, base.answers if base else {}, corrected is not None)
        is_same = corrected is not None and (day, answers) == (corrected.inspected_on, corrected.answers)
        if corrected and is_same and corrected.kind in (point.kind, UNCLASSIFIED):
            return None
        days = [each.inspected_on for each in usable if each is not corrected and each.inspected_on]
        sets_grade = not answers or not days or (day is not None and day >= max(days))
        return Visit(
            replace(record, inspected_on=day, answers=answers), corrected, bool(target), sets_grade, lost
        )

    def _late_correction(
        self, record: PointRecord, history: Sequence[InspectionRow], decider: InspectionRow | None
    ) -> Visit | None:
        """The row last went in as another visit, behind the import that it was meant to correct."""
        imported = [each for each in history if each.status == "accepted" and each.source_file]
        if not (self.corrects and record.answers and decider in imported[:-1]):
            return None
        newest = imported[-1]
        if newest.inspected_on != record.inspected_on or not self._agrees(record, newest):
            return None
        day = record.inspected_on or (decider.inspected_on if decider else None)
        return Visit(replace(record, inspected_on=day, answers=newest.answers), decider, True, repeats=newest)

    def _agrees(self, record: PointRecord, inspection: InspectionRow) -> bool:
        if record.kind != UNCLASSIFIED and inspection.kind not in (record.kind, UNCLASSIFIED):
            return False
        if self.columns is None or inspection.answers == record.answers:
            return inspection.answers == record.answers
        return {key: v for key, v in inspection.answers.items() if key in self.columns} == record.answers

    def _is_repeat(
        self,
        record: PointRecord,
        history: Sequence[InspectionRow],
        decider: InspectionRow | None,
        has_duplicates: bool,
    ) -> bool:
        """A row repeats what is known if it matches that day's last word, or that day's last import."""
        same_day = [each for each in history if each.inspected_on == record.inspected_on]
        that_day = [each for each in same_day if each.status == "accepted"]
        # An old file must not bring back what someone has voided.
        voided = [] if self.corrects else [v for v in same_day if v.status == "voided"]
        if not record.answers and (that_day or voided) and not self.corrects:
            return True
        answered = [each for each in that_day if each.answers]
        repeats = [*answered[-1:], *[each for each in answered if each.source_file][-1:], *voided]
        if has_duplicates:  # several rows speak for the point, and each had a last word of its own
            repeats += answered
        if decider and not answered and (that_day or record.inspected_on is None):
            repeats.append(decider)  # an export pairs the last visit's day with the answers in force
        if not record.answers and that_day and not answered:
            return True
        return any(self._agrees(record, each) and not self._lacks_prefill(each, decider) for each in repeats)

    def _lacks_prefill(self, inspection: InspectionRow, decider: InspectionRow | None) -> bool:
        """The pipeline's product has been set since the file last came."""
        is_in_force = inspection is decider and inspection.source_file is not None
        return is_in_force and not self.prefill.keys() <= inspection.answers.keys()

    def _target(self, record: PointRecord, history: Sequence[InspectionRow]) -> InspectionRow | None:
        """The imported inspection that the row could correct. With a later day and other answers, it is news."""
        imported = [each for each in history if each.status == "accepted" and each.source_file]
        that_day = [each for each in imported if each.inspected_on == record.inspected_on]
        target = max(that_day or imported, key=recency, default=None)
        if target is None or not (record.inspected_on and target.inspected_on):
            return target
        is_news = record.inspected_on > target.inspected_on and not self._agrees(record, target)
        undoes = any(
            each.status == "voided"
            and each.inspected_on == record.inspected_on
            and self._agrees(record, each)
            for each in history
        )
        return None if is_news and not undoes else target

    def _answers(
        self, record: PointRecord, point: PointRow, before: Answers, corrects: bool
    ) -> tuple[Answers, int]:
        """An absent column leaves its answer alone. Also gives how many of the old answers are lost."""
        kind = self.catalogue.kinds_by_id.get(point.kind)
        part_of = {index.id: index.part for index in kind.indexes} if kind else {}
        # A part is given either as a number or by its indexes.
        by_number = record.answers.keys() & PARTS
        by_indexes = {part_of[key] for key in record.answers if key in part_of}
        replaced = {key for key in before if key in by_indexes or part_of.get(key) in by_number}
        kept = {
            key: answer
            for key, answer in before.items()
            if self.columns is not None and key not in self.columns and key not in replaced
        }
        if not record.answers and kept == before and not corrects:
            return {}, 0  # a day on site, and no more
        answers = self.prefilled(kept | record.answers)
        return answers, len(before.keys() - answers.keys() - replaced) if answers or corrects else 0


def is_visit(record: PointRecord) -> bool:
    return bool(record.answers) or record.inspected_on is not None
