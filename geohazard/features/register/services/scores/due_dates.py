"""When a point's next visit is due: on its routine date, or sooner if a feature demands it."""

from collections.abc import Iterable, Sequence
from datetime import date

from geohazard.features.register.services.scores.score_followers import Demands
from geohazard.features.register.store.rows import InspectionRow, PointRow
from geohazard.features.rules.model.scoring import Score
from geohazard.features.rules.model.standard import UNASSESSED, Standard


def earliest_demanded(demands: Iterable[Demands]) -> dict[int, date]:
    earliest: dict[int, date] = {}
    for demand in demands:
        for point_id, day in demand.due_by.items():
            earliest[point_id] = min(day, earliest.get(point_id, day))
    return earliest


def next_due(
    standard: Standard,
    point: PointRow,
    history: Sequence[InspectionRow],
    score: Score,
    grade: str,
    demanded_by: date | None,
) -> date | None:
    """Counted from the last visit that was thorough enough for the grade. Only an active point falls due."""
    if point.status != "active":
        return None
    visited_on = None
    for visit in history:
        if visit.status == "accepted" and visit.inspected_on and standard.is_enough(visit.visit_kind, grade):
            visited_on = max(visit.inspected_on, visited_on or date.min)
    if visited_on is None or score.matrix_grade == UNASSESSED:
        routine = point.visit_asked_on
    else:
        routine = standard.next_due(visited_on, grade, score.relies_on_works, point.interval_months)
    return routine if demanded_by is None else min(routine, demanded_by)
