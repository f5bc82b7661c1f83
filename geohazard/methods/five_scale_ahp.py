"""Weights from pairwise judgements on a scale of 1 to 5, through a matrix that is made consistent."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.methods._judgements import reciprocal_matrix
from geohazard.methods.ahp import Matrix
from geohazard.refusal import Refusal, msg

STRONGEST_JUDGEMENT = 5
# Far beyond any matrix on the scale, and small enough that no step overflows.
_LARGEST_RATIO = 1e15


@dataclass(frozen=True, slots=True)
class FiveScaleResult:
    """The paper's r, k_m, and matrices B (`judgement_matrix`), C (`transfer_`) and D (`consistent_`)."""

    weights: tuple[float, ...]
    row_sums: tuple[float, ...]
    k_m: float
    judgement_matrix: Floats
    transfer_matrix: Floats
    consistent_matrix: Floats


def five_scale_ahp(matrix: Matrix) -> FiveScaleResult:
    """Weights from a reciprocal matrix. Cell (i, j) is how far i outweighs j, from 1/5 to 5."""
    return from_row_sums(reciprocal_matrix(matrix).sum(axis=1))


def from_row_sums(row_sums: Sequence[float] | Floats) -> FiveScaleResult:
    """Weights from the sums of a matrix's rows, which are all that the method takes from it."""
    sums = _checked(row_sums)
    # (k_m − 1)/(r_max − r_min) is 1/r_min, which also holds where all the sums are equal.
    gaps = (sums[:, None] - sums[None, :]) / sums.min()
    judgements = (np.abs(gaps) + 1) ** np.sign(gaps)
    mean_logs = np.log10(judgements).mean(axis=1)
    transfer = mean_logs[:, None] - mean_logs[None, :]
    consistent = 10.0**transfer
    # Every column of a consistent matrix is its principal eigenvector.
    weights = consistent[:, 0] / consistent[:, 0].sum()
    k_m = float(sums.max() / sums.min())
    return FiveScaleResult(
        tuple(weights.tolist()), tuple(sums.tolist()), k_m, judgements, transfer, consistent
    )


def _checked(row_sums: Sequence[float] | Floats) -> Floats:
    if len(row_sums) == 0:
        raise Refusal.at("row_sums", msg("must not be empty"))
    for number, value in enumerate(row_sums, 1):
        if not isinstance(value, Real) or not 0 < float(value) < math.inf:
            raise Refusal.at(f"row_sums[{number}]", msg("must be a finite number above 0"))
    sums = np.array(row_sums, dtype=np.float64)
    if sums.max() / _LARGEST_RATIO > sums.min():
        raise Refusal.at("row_sums", msg("are too far apart to come from one matrix"))
    return sums
