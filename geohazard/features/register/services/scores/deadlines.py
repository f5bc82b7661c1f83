"""When the time to mitigate a high point started. Once started, only better ground ends it for good.

A point that stops being high remembers the start and the inspection behind it, in `ended_highs`. When it is
high again, the start resumes if that inspection and every later one still stand and grade high.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any

from geohazard.features.register.model.floors import RED_FLAG, Floor
from geohazard.features.register.store.rows import InspectionRow, ScoreRow
from geohazard.features.rules.services.rules import Rules


def first_start(
    decider: InspectionRow | None,
    is_high_by_answers: bool,
    floors: Sequence[Floor],
    today: date,
    old: ScoreRow | None,
) -> date:
    """For a point that has just turned high. `floors` are those that do not come from its answers."""
    starts = [floor.observed_on or today for floor in floors if floor.grade == "high"]
    if decider and is_high_by_answers:
        raised_by_new_rules = old is not None and old.inspection_id == decider.id
        starts.append(today if raised_by_new_rules else decider.inspected_on or today)
    return min(starts, default=today)


def unbroken_highs(rules: Rules, kind: str, newest_first: Sequence[InspectionRow]) -> list[InspectionRow]:
    """The latest of these usable inspections, back to the first that found the ground better."""
    results = rules.scorer.score_many([kind] * len(newest_first), [each.answers for each in newest_first])
    count = next((place for place, score in enumerate(results) if score.grade != "high"), len(results))
    return list(newest_first[:count])


def resumed_start(
    running: date | None, ended_highs: list[list[Any]], unbroken: Sequence[InspectionRow]
) -> date | None:
    standing = {each.id for each in unbroken}
    resumed = (date.fromisoformat(since) for since, behind in ended_highs if behind in standing)
    return min(filter(None, [running, *resumed]), default=None)


def ended_highs(old: ScoreRow | None, is_high: bool) -> list[list[Any]] | None:
    if old is None:
        return None
    if is_high or old.high_since is None or old.inspection_id is None:
        return old.ended_highs
    if old.matrix_grade != "high" and not any(
        each["cause"] == RED_FLAG and each["grade"] == "high" for each in old.raised_by or ()
    ):
        return old.ended_highs  # another floor made it high, and brings its own date if it returns
    ended = [old.high_since.isoformat(), old.inspection_id]
    return [*(each for each in old.ended_highs or () if each != ended), ended]
