"""When a point's next visit is due: on its routine date, or sooner if a feature demands it."""

from collections.abc import Iterable
from datetime import date

from geohazard.features.register.services.scores.score_followers import Demands
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.model.scoring import Score
from geohazard.features.rules.model.standard import UNASSESSED, Standard


def earliest_demanded(demands: Iterable[Demands]) -> dict[int, date]:
    earliest: dict[int, date] = {}
    for demand in demands:
        for point_id, day in demand.due_by.items():
            earliest[point_id] = min(day, earliest.get(point_id, day))
    return earliest


def next_due(
    standard: Standard, point: PointRow, visited_on: date | None, score: Score, demanded_by: date | None
) -> date:
    if visited_on is None or score.grade == UNASSESSED:
        routine = point.visit_asked_on
    else:
        routine = standard.next_due(visited_on, score.grade, score.relies_on_works)
    return routine if demanded_by is None else min(routine, demanded_by)
