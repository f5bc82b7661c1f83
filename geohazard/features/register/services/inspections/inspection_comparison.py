"""Two visits to one point, question by question."""

from typing import NamedTuple

from geohazard.features.register.services.points.point_explanation import AnswerLine, answer_lines
from geohazard.features.register.services.points.points import PointCard
from geohazard.features.register.store.rows import InspectionRow, recency
from geohazard.refusal import NotFound, msg


class ComparedLine(NamedTuple):
    """A side is None where that visit was not asked the question."""

    left: AnswerLine | None
    right: AnswerLine | None
    is_changed: bool


class Comparison(NamedTuple):
    left: InspectionRow
    right: InspectionRow
    lines: list[ComparedLine]


def compare(card: PointCard, left_id: int | None, right_id: int | None) -> Comparison | None:
    """Unless chosen, the right is the latest visit and the left the one before it. None without two visits."""
    inspections = {inspection.id: inspection for inspection in sorted(card.inspections, key=recency)}
    if not {left_id, right_id} <= {None, *inspections}:
        raise NotFound(msg("there is no such inspection"))
    if len(inspections) < 2:
        return None
    ids = list(inspections)
    right = inspections[right_id or ids[-1]]
    left = inspections[left_id or ids[abs(ids.index(right.id) - 1)]]
    lefts, rights = _lines(card, left), _lines(card, right)
    lines = []
    for key in lefts | rights:
        was, now = lefts.get(key), rights.get(key)
        differs = left.answers.get(key) != right.answers.get(key)
        lines.append(ComparedLine(was, now, bool(was and now and differs)))
    return Comparison(left, right, lines)


def _lines(card: PointCard, inspection: InspectionRow) -> dict[str, AnswerLine]:
    lines = (
        answer_lines(card.rules.catalogue, inspection.kind, inspection.answers) if inspection.answers else []
    )
    return {line.id: line for line in lines}
