"""A point's past as periods under one grade, each with the events that met it."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

from geohazard.features.rules.model.records import Answers
from geohazard.features.rules.model.scoring import Score
from geohazard.features.rules.model.standard import GRADES, worst

_YEAR_DAYS = 365.25


class Scored(NamedTuple):
    """An accepted inspection with answers, under the rules in force."""

    inspection_id: int
    inspected_on: date | None
    answers: Answers
    score: Score


class Held(NamedTuple):
    """A floor other than a red flag, or an override that lowered the grade."""

    grade: str
    lowers: bool
    since: date
    until: date | None


class Period(NamedTuple):
    point_id: int
    kind: str
    scored: Scored
    grade: str
    years: float
    events: int

    @property
    def risk(self) -> float:
        """Rises with the grade, and within a grade with P_R."""
        return -GRADES.index(self.grade) + (self.scored.score.p_r or 0) / 2


def periods_of(
    point_id: int,
    kind: str,
    scored: Sequence[Scored],
    held: Sequence[Held],
    ended_on: date,
    days: Collection[date],
) -> Iterator[Period]:
    """`scored` is oldest first, and `days` are those of the point's events.

    An event meets the grade of the day before, so a visit made that day or later cannot have foretold it.
    """
    by_day = {
        each.inspected_on: each for each in scored if each.inspected_on and each.inspected_on < ended_on
    }
    if not by_day:
        return
    first_day = min(by_day)
    changes = {day for each in held for day in (each.since, each.until) if day and first_day < day < ended_on}
    current = by_day[first_day]
    for start, end in pairwise(sorted({*by_day, *changes, ended_on})):
        current = by_day.get(start, current)
        grade = current.score.grade
        if held and (standing := [each for each in held if each.since <= start < (each.until or date.max)]):
            grade = next((each.grade for each in standing if each.lowers), current.score.matrix_grade)
            floors = [each.grade for each in standing if not each.lowers]
            grade = reduce(worst, [*floors, *(flag.grade for flag in current.score.flags)], grade)
        events = sum(start < day <= end for day in days) if days else 0
        yield Period(point_id, kind, current, grade, (end - start).days / _YEAR_DAYS, events)
