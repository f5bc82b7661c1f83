"""`evaluate fuzzy-ahp`: a `matrix` of complementary triangular judgements."""

from typing import Any

from geohazard.common.frozen_model import Document
from geohazard.methods.fuzzy_ahp import fuzzy_ahp


class FuzzyAhpInput(Document):
    # The method checks the cells itself, and names them as (row, column).
    matrix: list[list[Any]]


def evaluate(document: object) -> dict[str, Any]:
    result = fuzzy_ahp(FuzzyAhpInput.read(document).matrix)
    return {
        "row_sums": [list(row) for row in result.row_sums],
        "fuzzy_weights": [list(row) for row in result.fuzzy_weights],
        "possibility": [list(row) for row in result.possibility],
        "weights": list(result.weights),
        "order_only": result.order_only,
        "warnings": list(result.warnings),
    }
