"""Saaty's analytic hierarchy process: weights from pairwise judgements, and their consistency."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.methods._judgements import principal, reciprocal_matrix
from geohazard.refusal import Refusal, msg

Matrix = Sequence[Sequence[float | str]] | Floats

CONSISTENT_BELOW = 0.1
_SAATY_RANDOM_INDEX = (0, 0, 0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)


@dataclass(frozen=True, slots=True)
class OddJudgement:
    """A cell, counted from 1, with what it holds and what the other judgements imply."""

    row: int
    column: int
    given: float
    suggested: float


@dataclass(frozen=True, slots=True)
class AhpResult:
    """`most_at_odds` is None where the matrix is consistent."""

    weights: tuple[float, ...]
    lambda_max: float
    ci: float
    ri: float
    ri_table: str
    cr: float
    consistent: bool
    most_at_odds: OddJudgement | None


def ahp(matrix: Matrix) -> AhpResult:
    """The principal eigenvector of a reciprocal matrix. Cell (i, j) is how many times i outweighs j."""
    cells = reciprocal_matrix(matrix)
    size = len(cells)
    eigenvalue, weights = principal(cells)
    # The eigenvalue is never under n, and equals n for two criteria, but for rounding.
    lambda_max = max(eigenvalue, float(size)) if size > 2 else float(size)
    ci = (lambda_max - size) / (size - 1) if size > 2 else 0.0
    ri, ri_table = random_index(size)
    cr = ci / ri if ri else 0.0
    consistent = cr < CONSISTENT_BELOW
    odd = None if consistent else _most_at_odds(cells)
    return AhpResult(weights, lambda_max, ci, ri, ri_table, cr, consistent, odd)


def combine(matrices: Sequence[Matrix]) -> Floats:
    """One matrix for several experts: the geometric mean of each cell."""
    if len(matrices) == 0:
        raise Refusal(msg("there is no matrix to combine"))
    checked = []
    for number, matrix in enumerate(matrices, 1):
        try:
            checked.append(reciprocal_matrix(matrix))
        except Refusal as refusal:
            cause = refusal.message
            raise Refusal(msg("matrix %(number)s: %(cause)s", number=number, cause=cause)) from None
        if len(checked[-1]) != len(checked[0]):
            raise Refusal(msg("matrix %(number)s is not the same size as matrix 1", number=number))
    mean: Floats = np.exp(np.log(checked).mean(axis=0))
    return mean


def random_index(size: int) -> tuple[float, str]:
    """The mean consistency index of random matrices of this size, and the table that it is from."""
    if size <= len(_SAATY_RANDOM_INDEX):
        return float(_SAATY_RANDOM_INDEX[size - 1]), "Saaty"
    return (1.7699 * size - 4.3513) / (size - 1), "Alonso and Lamata"


def _most_at_odds(cells: Floats) -> OddJudgement:
    """The cell furthest from the geometric mean of its indirect comparisons a_ik × a_kj."""
    size = len(cells)
    logs = np.log(cells)
    row_sums = logs.sum(axis=1)
    implied = (row_sums[:, None] - row_sums[None, :] - 2 * logs) / (size - 2)
    rows, columns = np.triu_indices(size, 1)
    # Three criteria are all equally at odds; rounding lets the first win on every machine.
    worst = int(np.argmax(np.abs(logs - implied)[rows, columns].round(9)))
    i, j = int(rows[worst]), int(columns[worst])
    return OddJudgement(i + 1, j + 1, float(cells[i, j]), math.exp(implied[i, j]))
