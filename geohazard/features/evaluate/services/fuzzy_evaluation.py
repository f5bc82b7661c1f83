"""`evaluate fuzzy-evaluation`: one score from the `memberships`, or the `votes`, of all `criteria`."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services.ahp import Rows, inconsistency_warnings
from geohazard.methods.fuzzy_evaluation import LEVELS, fuzzy_evaluation, memberships_from_votes
from geohazard.refusal import Refusal, msg


class CriterionInput(Document):
    id: Annotated[str, Field(coerce_numbers_to_str=True)] | None = None
    priority: list[list[Number]]
    memberships: list[list[Number]] | None = None
    votes: list[list[Number]] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.memberships is None) == (self.votes is None):
            raise Refusal(msg("give either memberships or votes"))
        self.shares()
        return self

    def shares(self) -> Any:
        return self.memberships if self.votes is None else memberships_from_votes(self.votes)


class FuzzyEvaluationInput(Document):
    alpha: Number = 0.5
    failure_probabilities: list[Number]
    matrix: Rows
    criteria: list[CriterionInput]


def evaluate(document: object) -> dict[str, Any]:
    given = FuzzyEvaluationInput.read(document)
    result = fuzzy_evaluation(
        given.failure_probabilities,
        given.matrix,
        [criterion.priority for criterion in given.criteria],
        [criterion.shares() for criterion in given.criteria],
        alpha=given.alpha,
    )
    criteria, judged = result.criterion_weights, result.criterion_weights.from_judgements
    names = [criterion.id or str(number) for number, criterion in enumerate(given.criteria, 1)]
    return {
        "score": float(result.score),
        "level": str(result.level),
        "levels": list(LEVELS),
        "memberships": result.memberships.tolist(),
        "criteria": names,
        "weights": criteria.weights.tolist(),
        "failure_weights": criteria.from_failures.tolist(),
        "ahp_weights": list(judged.weights),
        "cr": judged.cr,
        "consistent": judged.consistent,
        "sub_weights": [indexes.weights.tolist() for indexes in result.index_weights],
        "consistent_matrices": [indexes.consistent_matrix.tolist() for indexes in result.index_weights],
        "criterion_memberships": result.criterion_memberships.tolist(),
        "criterion_scores": result.criterion_scores.tolist(),
        "warnings": inconsistency_warnings(judged)
        + [
            _contradiction_warning(name, indexes.contradiction)
            for name, indexes in zip(names, result.index_weights, strict=True)
            if indexes.contradiction
        ],
    }


def _contradiction_warning(criterion: str, indexes: tuple[int, int, int]) -> str:
    return msg(
        "%(criterion)s: the priorities of %(first)s, %(second)s and %(third)s contradict each other",
        criterion=criterion,
        first=indexes[0],
        second=indexes[1],
        third=indexes[2],
    )
