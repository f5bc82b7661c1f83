"""Interval weights from judgements given as ranges: the interval eigenvalue method of Yu et al. 2018."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.methods._judgements import Interval, judgement, principal, square_matrix, with_reciprocals
from geohazard.methods.ahp import CONSISTENT_BELOW, ahp
from geohazard.refusal import Refusal, msg

IntervalMatrix = Sequence[Sequence[Sequence[float | str] | float | str]] | Floats


@dataclass(frozen=True, slots=True)
class IntervalAhpResult:
    """`cr` is Saaty's consistency ratio of the ranges' geometric middles. The paper has no such check."""

    weights: tuple[Interval, ...]
    k: float
    m: float
    lower_vector: tuple[float, ...]
    upper_vector: tuple[float, ...]
    lower_lambda_max: float
    upper_lambda_max: float
    cr: float
    consistent: bool


def interval_ahp(matrix: IntervalMatrix) -> IntervalAhpResult:
    """Cell (i, j) is (low, high): how many times i outweighs j. One number is a range of no width."""
    cells = with_reciprocals(square_matrix(matrix, _range))
    lower, upper = cells[..., 0], cells[..., 1]
    k, m = (math.sqrt((1 / ends.sum(axis=0)).sum()) for ends in (upper, lower))
    (lower_lambda, lower_vector), (upper_lambda, upper_vector) = principal(lower), principal(upper)
    # k·X⁻ can exceed m·X⁺ for a light index, as it does in Table D.3.
    weights = tuple(
        (min(k * low, m * high), max(k * low, m * high))
        for low, high in zip(lower_vector, upper_vector, strict=True)
    )
    cr = ahp(np.sqrt(lower * upper)).cr
    return IntervalAhpResult(
        weights, k, m, lower_vector, upper_vector, lower_lambda, upper_lambda, cr, cr < CONSISTENT_BELOW
    )


def _range(typed: object) -> Interval:
    ends = list(typed) if isinstance(typed, list | tuple | np.ndarray) else [typed, typed]
    if len(ends) != 2:
        raise Refusal(msg("a range has two ends, low and high"))
    low, high = map(judgement, ends)
    if low > high:
        raise Refusal(msg("the interval is crossed: its low end is above its high end"))
    return low, high
