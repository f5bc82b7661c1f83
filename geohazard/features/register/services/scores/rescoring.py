"""The whole register under other rules: what would change, and changing it."""

import heapq
from collections import Counter
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common.gc_tuning import collecting_seldom
from geohazard.features.register.model.floors import RED_FLAG
from geohazard.features.register.services.scores import current_score, standing_flags
from geohazard.features.register.store import inspections, points, score_sweep
from geohazard.features.register.store.score_sweep import Figures, Swept
from geohazard.features.rules.model.catalogue import WORKS_PARTS
from geohazard.features.rules.model.scoring import Score
from geohazard.features.rules.model.standard import GRADE_ORDER, worst
from geohazard.features.rules.services.rules import Rules, stored_rules
from geohazard.store import bulk

_RANK: dict[str | None, int] = {grade: rank for rank, grade in enumerate(GRADE_ORDER)}


class GradeChange(NamedTuple):
    point_id: int
    before: str
    after: str
    p_r_before: float | None
    p_r_after: float | None


class GradeChanges(NamedTuple):
    points: int  # those that change grade
    by_grades: dict[tuple[str, str], int]
    newly_provisional: int
    listed: list[GradeChange]  # by the worse of the two grades
    deadlines_ended: int
    ended: list[tuple[date, int]]  # the earliest of those deadlines, each with its point


@collecting_seldom()
def grade_changes(
    connection: Connection,
    rules: Rules,
    on_progress: Callable[[float], None] = lambda _: None,
    most_listed: int = 200,
) -> GradeChanges:
    by_grades: Counter[tuple[str, str]] = Counter()
    newly_provisional = 0
    listed: list[GradeChange] = []
    ended: list[tuple[date, int]] = []
    for swept in score_sweep.sweep(connection):
        results = _scores_of(connection, rules, swept)
        for row, score in enumerate(results):
            newly_provisional += score.provisional and not swept.provisional[row]
            before, after = GRADE_ORDER[swept.grade_ranks[row]], _grade_on_floors(swept, row, score)
            if after != before:
                by_grades[before, after] += 1
                listed.append(GradeChange(swept.point_ids[row], before, after, swept.p_r[row], score.p_r))
                if deadline := swept.mitigate_by[row]:
                    ended.append((deadline, swept.point_ids[row]))
        ended = heapq.nsmallest(most_listed, ended)
        listed = heapq.nsmallest(most_listed, listed, key=_worst_first)
        on_progress(swept.share_done)
    deadlines_ended = sum(count for (before, _), count in by_grades.items() if before == "high")
    return GradeChanges(by_grades.total(), dict(by_grades), newly_provisional, listed, deadlines_ended, ended)


def _scores_of(connection: Connection, rules: Rules, swept: Swept) -> list[Score]:
    """With the flags of earlier inspections, which are read only where the latest leaves a flag open."""
    answers = swept.answers()
    results = rules.scorer.score_many(swept.kinds, answers)
    rows = {
        point_id: row
        for row, point_id in enumerate(swept.point_ids)
        if point_id in swept.revisited
        and any(flag.open_questions(answers[row]) for flag in rules.scorer.flags_of(swept.kinds[row]))
    }
    for some in bulk.in_chunks(rows):
        histories = inspections.of_points(connection, some)
        for point in points.by_ids(connection, some):
            usable = current_score.usable_inspections(point, histories[point.id])
            carried = standing_flags.among(rules.scorer, point.kind, usable)
            results[rows[point.id]] = standing_flags.on_flags(results[rows[point.id]], carried)
    return results


def _grade_on_floors(swept: Swept, row: int, score: Score) -> str:
    """Floors that do not come from the rules stay. A lowering lapses once the matrix or a flag says otherwise."""
    raised_by, lowered_by = swept.raised_by[row] or (), swept.lowered_by[row]
    if not raised_by and not lowered_by:
        return score.grade
    flags = {(each["key"], each["grade"]) for each in raised_by if each["cause"] == RED_FLAG}
    is_same = {(flag.id, flag.grade) for flag in score.flags} <= flags
    if lowered_by and is_same and _RANK[score.matrix_grade] == swept.matrix_ranks[row]:
        grade = worst(lowered_by["grade"], *(flag.grade for flag in score.flags))
    else:
        grade = score.grade
    return worst(grade, *(each["grade"] for each in raised_by if each["cause"] != RED_FLAG))


def _worst_first(change: GradeChange) -> tuple[int, int, float, int]:
    after = _RANK[change.after]
    return min(_RANK[change.before], after), after, -(change.p_r_after or 0), change.point_id


@collecting_seldom()
def rescore_all(
    connection: Connection, rules: Rules, on_progress: Callable[[float], None] = lambda _: None
) -> None:
    """The caller holds the lock on the rules, so that nobody else is writing scores.

    Most points only get new figures. Those whose grade, cell or due date may move go the full way.
    """
    keeps_schedule = all(
        _schedule(stored_rules(connection, *used)) == _schedule(rules)
        for used in score_sweep.versions_used(connection)
    )
    figures: list[Figures] = []
    with current_score.renewing_figures(connection, rules) as write_figures:
        for swept in score_sweep.sweep(connection):
            write_figures(figures)  # the last ones, while these are scored
            figures, moved_ids = (
                _rescored(connection, rules, swept) if keeps_schedule else ([], list(swept.point_ids))
            )
            current_score.refresh(connection, rules, points.by_ids(connection, moved_ids, lock=True))
            on_progress(swept.share_done)
        write_figures(figures)
        for some in bulk.in_chunks(score_sweep.floored_without_answers(connection)):
            current_score.refresh(connection, rules, points.by_ids(connection, some, lock=True))


def _rescored(connection: Connection, rules: Rules, swept: Swept) -> tuple[list[Figures], list[int]]:
    """The figures of the points that keep their standing, and the ids of the others."""
    results = _scores_of(connection, rules, swept)
    standings = zip(
        swept.grade_ranks, swept.probability_ranks, swept.consequence_ranks, swept.provisional, strict=True
    )
    figures, moved_ids = [], []
    rows = zip(swept.point_ids, standings, results, swept.raised_by, swept.lowered_by, strict=True)
    for point_id, before, score, raised_by, lowered_by in rows:
        p_r, p_r_min, e, probability, consequence, grade, provisional, _, _, flags = score
        is_by_matrix = not (flags or raised_by or lowered_by)
        if is_by_matrix and before == (
            _RANK[grade],
            _RANK.get(probability),
            _RANK.get(consequence),
            provisional,
        ):
            figures.append((current_score.minus_risk(p_r, e), p_r, p_r_min, e, point_id))
        else:
            moved_ids.append(point_id)
    return figures, moved_ids


def _schedule(rules: Rules) -> object:
    """All that a due date takes from the rules, besides the grade."""
    counted_as_works = {
        (kind.id, index.id, state.id)
        for kind in rules.catalogue.kinds
        for index in kind.indexes
        for state in index.states
        if index.part in WORKS_PARTS and state.score > 0
    }
    standard = rules.standard
    months = standard.inspection_months, standard.works_inspection_months
    return months, standard.visits_needed, counted_as_works
