"""`evaluate budget`: the best choice among the `options` of `points`."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any, Self

from pydantic import Field, StrictBool, model_validator

from geohazard.common.frozen_model import Document, Number
from geohazard.features.remediation.model.plan_solver import stopped_early
from geohazard.methods.budget import Candidate, allocate, down_the_list
from geohazard.refusal import Refusal, msg

Amount = Annotated[Number, Field(ge=0)]
Name = Annotated[str, Field(coerce_numbers_to_str=True)]


def _check_unique(ids: Iterable[str]) -> None:
    for name, count in Counter(ids).items():
        if count > 1:
            raise Refusal(msg("the id %(id)s is used more than once", id=name))


class OptionInput(Document):
    id: Name
    cost: Amount
    risk_reduction: Amount


class PointInput(Document):
    id: Name
    options: list[OptionInput]
    must_treat: StrictBool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_unique(option.id for option in self.options)
        if self.must_treat and not self.options:
            raise Refusal(msg("a point that must be treated has no option"))
        return self


class BudgetInput(Document):
    budget: Amount
    points: list[PointInput]
    time_limit_s: Amount = 600

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_unique(point.id for point in self.points)
        return self


def evaluate(document: object) -> dict[str, Any]:
    given = BudgetInput.read(document)
    candidates = [
        Candidate([(option.cost, option.risk_reduction) for option in point.options], point.must_treat)
        for point in given.points
    ]
    best = allocate(candidates, given.budget, given.time_limit_s)
    chosen = zip(given.points, best.chosen, strict=True)
    return {
        "risk_reduction": best.risk_reduction,
        "cost": best.cost,
        "chosen": {point.id: point.options[at].id for point, at in chosen if at is not None},
        "optimal": best.is_optimal,
        "gap": best.gap,
        "risk_reduction_down_the_list": down_the_list(candidates, given.budget),
        "warnings": [] if best.is_optimal else [stopped_early(best.gap)],
    }
