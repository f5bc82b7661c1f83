"""`evaluate fuzzy-ahp`: a `matrix` of complementary triangular judgements."""

from typing import Any

from geohazard.common.frozen_model import Document
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.fuzzy_ahp import fuzzy_ahp


class FuzzyAhpInput(Document):
    # The method checks the cells itself, and names them as (row, column).
    matrix: list[list[Any]]


def evaluate(document: object) -> dict[str, Any]:
    return plain(fuzzy_ahp(FuzzyAhpInput.read(document).matrix))
