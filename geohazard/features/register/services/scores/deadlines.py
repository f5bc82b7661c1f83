"""When the time to mitigate a high point started. Once started, only better ground ends it for good.

A point that stops being high remembers the start, the inspection behind it and the deadline, in `ended_highs`.
When it is high again, the start resumes if that inspection and every later one still stand and grade high.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any

from geohazard.features.register.model.floors import RED_FLAG, Floor
from geohazard.features.register.services.scores import standing_flags
from geohazard.features.register.store.rows import InspectionRow, ScoreRow
from geohazard.features.rules.services.rules import Rules


def first_start(
    rules: Rules,
    decider: InspectionRow | None,
    is_high_by_answers: bool,
    floors: Sequence[Floor],
    today: date,
    old: ScoreRow | None,
) -> date:
    """For a point that has just turned high. `floors` are those that do not come from its latest answers."""
    versions = rules.catalogue_version, rules.standard_version
    has_new_rules = old is not None and (old.catalogue_version, old.standard_version) != versions
    starts = [
        today if has_new_rules and floor.cause == RED_FLAG else floor.observed_on or today
        for floor in floors
        if floor.grade == "high"
    ]
    if decider and is_high_by_answers:
        raised_by_new_rules = old is not None and old.inspection_id == decider.id
        starts.append(today if raised_by_new_rules else decider.inspected_on or today)
    return min(starts, default=today)


def unbroken_highs(rules: Rules, kind: str, newest_first: Sequence[InspectionRow]) -> list[InspectionRow]:
    """The latest of these usable inspections, back to the first that found the ground better."""
    results = rules.scorer.score_many([kind] * len(newest_first), [each.answers for each in newest_first])
    for place, score in enumerate(results):
        carried = standing_flags.among(rules.scorer, kind, newest_first[place:])
        if standing_flags.on_flags(score, carried).grade != "high":
            return list(newest_first[:place])
    return list(newest_first)


def already_set(old: ScoreRow | None, high_since: date) -> date | None:
    """The deadline that this start was given. Other months in a later standard do not move it."""
    if old is None:
        return None
    if old.high_since == high_since:
        return old.mitigate_by
    given = (
        deadline for since, _, *rest in old.ended_highs or () if since == str(high_since) for deadline in rest
    )
    return next(map(date.fromisoformat, given), None)


def resumed_start(
    running: date | None, ended_highs: list[list[Any]], unbroken: Sequence[InspectionRow]
) -> date | None:
    standing = {each.id for each in unbroken}
    resumed = (date.fromisoformat(since) for since, behind, *_ in ended_highs if behind in standing)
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
    ended = [old.high_since.isoformat(), old.inspection_id, str(old.mitigate_by)]
    return [*(each for each in old.ended_highs or () if each != ended), ended]
