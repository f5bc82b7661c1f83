"""A point's grade and history, put in the order in which a reader asks about them."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from typing import NamedTuple

from geohazard.features.register.services.points.points import PointCard
from geohazard.features.register.store.rows import InspectionRow
from geohazard.features.rules.model.catalogue import FACTORS, PARTS, Catalogue, Text
from geohazard.features.rules.model.explanation import Explanation, explain
from geohazard.features.rules.model.records import Answers
from geohazard.features.rules.model.standard import worst


class AnswerLine(NamedTuple):
    """`answer` is a state's label, a number, or None for "cannot tell". A part has no `question`."""

    id: str
    question: Text | None
    answer: Text | float | None


class ChangedAnswer(NamedTuple):
    now: AnswerLine
    before: AnswerLine


def explain_point(card: PointCard) -> Explanation:
    """Its `grade` is the one in force, with floors and overrides."""
    answers = card.scoring_inspection.answers if card.scoring_inspection else {}
    why, stored = explain(card.rules.scorer, card.point.kind, answers), card.score
    if stored is None:
        return why
    return replace(
        why,
        score=why.score._replace(grade=stored.grade, provisional=stored.provisional),
        best_grade=worst(why.best_grade, *(floor["grade"] for floor in stored.raised_by or ())),
    )


def mitigate_by(card: PointCard) -> date | None:
    return card.score.mitigate_by if card.score else None


def answer_lines(catalogue: Catalogue, kind_id: str, answers: Answers) -> list[AnswerLine]:
    """Every question of the kind, then any answer whose index has since left the catalogue."""
    kind = catalogue.kinds_by_id.get(kind_id)
    asked: list[str] = []
    for part in PARTS:
        asked += [part] if part in answers or not kind else [i.id for i in kind.indexes_by_part[part]]
    return [_line(catalogue, kind_id, answers, key) for key in dict.fromkeys([*asked, *FACTORS, *answers])]


def changed_answers(card: PointCard, inspection: InspectionRow) -> Iterator[ChangedAnswer]:
    """Where an inspection differs from the one that sets the grade."""
    if card.scoring_inspection is None or not inspection.answers:
        return
    catalogue, before = card.rules.catalogue, card.scoring_inspection.answers
    for key in dict.fromkeys([*inspection.answers, *before]):
        if inspection.answers.get(key) != before.get(key):
            yield ChangedAnswer(
                _line(catalogue, inspection.kind, inspection.answers, key),
                _line(catalogue, inspection.kind, before, key),
            )


def _line(catalogue: Catalogue, kind_id: str, answers: Answers, key: str) -> AnswerLine:
    kind = catalogue.kinds_by_id.get(kind_id)
    asked = catalogue.factors_by_id.get(key) or (kind.indexes_by_id.get(key) if kind else None)
    question = None if key in PARTS else asked.label if asked else Text(en=key, zh=key)
    answer = answers.get(key)
    if not isinstance(answer, str):
        return AnswerLine(key, question, answer)
    state = asked.states_by_id.get(answer) if asked else None
    return AnswerLine(key, question, state.label if state else Text(en=answer, zh=answer))


def kind_changed_at(card: PointCard) -> datetime | None:
    """When a change of kind left the point without answers that count."""
    if card.scoring_inspection or not any(
        inspection.answers and inspection.status == "accepted" for inspection in card.inspections
    ):
        return None
    return next((change.at for change in card.changes if "kind" in change.details.get("after", ())), None)
