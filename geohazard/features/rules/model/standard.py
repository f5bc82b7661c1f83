"""The grading standard: the limits of each class, the risk matrix, and what each grade calls for."""

import calendar
from datetime import date
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from geohazard.common.frozen_model import Document, Number
from geohazard.features.rules.model.catalogue import Text
from geohazard.features.rules.model.red_flags import RedFlag
from geohazard.refusal import Refusal, msg

GRADES = ("high", "relatively_high", "moderate", "relatively_low", "low")
UNASSESSED = "unassessed"
GRADE_ORDER = (*GRADES, UNASSESSED)

VisitKind = Literal["inspection", "patrol", "desk_review"]
VISIT_KINDS: tuple[VisitKind, ...] = ("inspection", "patrol", "desk_review")  # the most thorough first
_VISITS_NEEDED: dict[str, VisitKind] = {
    grade: "patrol" if grade in GRADES[3:] else "inspection" for grade in GRADES
}


def worst(*grades: str) -> str:
    """Any grade is worse than `unassessed`, which says nothing."""
    return min(grades, key=GRADE_ORDER.index)


def _rising(limits: tuple[float, ...]) -> tuple[float, ...]:
    if len(limits) != len(GRADES) - 1 or any(lower >= upper for lower, upper in pairwise((0, *limits))):
        raise Refusal(msg("must be four rising limits above 0"))
    return limits


# Where relatively_low, moderate, relatively_high and high begin.
Limits = Annotated[tuple[Number, ...], AfterValidator(_rising)]
Months = Annotated[int, Field(strict=True, ge=1, le=1200)]


class ProbabilityLimits(Document):
    plain: Limits
    bracketed: Limits

    def of(self, name: str) -> tuple[float, ...]:
        """The limits that a kind's `limits` names."""
        return self.plain if name == "plain" else self.bracketed

    @model_validator(mode="after")
    def _check(self) -> Self:
        if max(self.plain[-1], self.bracketed[-1]) > 1:
            raise Refusal(msg("a limit of P_R cannot be over 1"))
        return self


class Standard(Document):
    """`matrix[probability class]` lists the grades from the `low` consequence class to the `high` one."""

    format: Literal[1] = 1
    probability_limits: ProbabilityLimits
    consequence_limits: Limits
    matrix: dict[str, tuple[str, ...]]
    actions: dict[str, Text]
    inspection_months: dict[str, Months]
    works_inspection_months: Months
    mitigation_months: Months
    # The least visit that meets each grade's interval.
    visits_needed: dict[str, VisitKind] = Field(default_factory=_VISITS_NEEDED.copy)
    red_flags: tuple[RedFlag, ...] = ()

    def grade(self, probability_class: str, consequence_class: str) -> str:
        return self.matrix[probability_class][-1 - GRADES.index(consequence_class)]

    def is_enough(self, visit_kind: str | None, grade: str) -> bool:
        """A visit that does not say its kind counts as an inspection."""
        needed = self.visits_needed.get(grade, "inspection")
        return visit_kind is None or visit_kind in VISIT_KINDS[: VISIT_KINDS.index(needed) + 1]

    def next_due(
        self, inspected_on: date, grade: str, relies_on_works: bool, own_months: int | None = None
    ) -> date:
        """An unassessed point is due at once. In the two worst grades, its own interval can only be shorter."""
        if grade == UNASSESSED:
            return inspected_on
        months = self.inspection_months[grade]
        if relies_on_works:
            months = min(months, self.works_inspection_months)
        if own_months:
            months = min(months, own_months) if grade in GRADES[:2] else own_months
        return months_after(inspected_on, months)

    def mitigate_by(self, found_high_on: date) -> date:
        return months_after(found_high_on, self.mitigation_months)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_keys("matrix", set(self.matrix), GRADES)
        _check_keys("actions", set(self.actions), GRADE_ORDER)
        _check_keys("inspection_months", set(self.inspection_months), GRADES)
        _check_keys("visits_needed", set(self.visits_needed), GRADES)
        needed = [VISIT_KINDS.index(self.visits_needed[grade]) for grade in GRADES]
        if needed != sorted(needed):
            raise Refusal(msg("a higher grade must not need a lesser visit than a lower one"))
        flag_ids = [flag.id for flag in self.red_flags]
        if repeated := [each for each in flag_ids if flag_ids.count(each) > 1]:
            raise Refusal(msg("the id %(id)s is used twice", id=repeated[0]))
        if any(len(row) != len(GRADES) or not set(row) <= set(GRADES) for row in self.matrix.values()):
            raise Refusal(msg("each row of the matrix must hold five grades"))
        ranks = [[GRADES.index(self.grade(row, column)) for column in GRADES] for row in GRADES]
        if any(list(line) != sorted(line) for line in (*ranks, *zip(*ranks, strict=True))):
            raise Refusal(msg("the matrix must not give a lower grade to a higher class"))
        months = [self.inspection_months[grade] for grade in GRADES]
        if months != sorted(months):
            raise Refusal(msg("a higher grade must not be inspected less often than a lower one"))
        return self


@lru_cache(maxsize=32_768)
@lru_cache(maxsize=8192)
def months_after(day: date, months: int) -> date:
    """The same day some calendar months on, or the last day of a month that is too short."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    if year > date.max.year:
        return date.max
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def _check_keys(name: str, given: set[str], wanted: tuple[str, ...]) -> None:
    if given != set(wanted):
        raise Refusal(
            msg("%(name)s must have exactly these keys: %(keys)s", name=name, keys=", ".join(wanted))
        )
