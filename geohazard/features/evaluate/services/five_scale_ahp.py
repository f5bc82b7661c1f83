"""`evaluate five-scale-ahp`: a `matrix` of judgements from 1/5 to 5, or its `row_sums`."""

from typing import Any, Self

import numpy as np
from pydantic import model_validator

from geohazard.common.frozen_model import Document, Number
from geohazard.methods._judgements import reciprocal_matrix
from geohazard.methods.ahp import Matrix, ahp
from geohazard.methods.five_scale_ahp import STRONGEST_JUDGEMENT, five_scale_ahp, from_row_sums
from geohazard.refusal import Refusal, msg


class FiveScaleInput(Document):
    # The method checks the cells itself, and names them as (row, column).
    matrix: list[list[Any]] | None = None
    row_sums: list[Number] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.matrix is None) == (self.row_sums is None):
            raise Refusal(msg("give either matrix or row_sums"))
        return self


def evaluate(document: object) -> dict[str, Any]:
    given = FiveScaleInput.read(document)
    result = from_row_sums(given.row_sums or []) if given.matrix is None else five_scale_ahp(given.matrix)
    return {
        "weights": list(result.weights),
        "row_sums": list(result.row_sums),
        "k_m": result.k_m,
        "judgement_matrix": result.judgement_matrix.tolist(),
        "transfer_matrix": result.transfer_matrix.tolist(),
        "consistent_matrix": result.consistent_matrix.tolist(),
        "warnings": [] if given.matrix is None else _warnings(given.matrix),
    }


def _warnings(matrix: Matrix) -> list[str]:
    warnings: list[str] = [
        msg("cell (%(i)s, %(j)s) is beyond the scale of 1/5 to 5", i=i + 1, j=j + 1)
        for i, j in np.argwhere(reciprocal_matrix(matrix) > STRONGEST_JUDGEMENT).tolist()
    ]
    # The method makes any matrix consistent, so a contradiction would otherwise pass unseen.
    if odd := ahp(matrix).most_at_odds:
        warnings.append(
            msg(
                "the judgements contradict each other, which this method hides: check cell (%(i)s, %(j)s)",
                i=odd.row,
                j=odd.column,
            )
        )
    return warnings
