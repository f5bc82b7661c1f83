"""Fuzzy AHP: weights from complementary triangular judgements, through their degrees of possibility."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.methods._judgements import square_matrix
from geohazard.refusal import Refusal, msg

_Rows = tuple[tuple[float, ...], ...]

_COMPLEMENT_TOLERANCE = 1e-6
# Sums of the same judgements in another order differ by less, and must still tie.
_ROUNDING = 1e-12


@dataclass(frozen=True, slots=True)
class FuzzyAhpResult:
    """`possibility[i][j]` is P(i ≥ j). `order_only` says that no two `fuzzy_weights` overlap."""

    row_sums: _Rows
    fuzzy_weights: _Rows
    possibility: _Rows
    weights: tuple[float, ...]
    order_only: bool
    warnings: tuple[str, ...]


def fuzzy_ahp(matrix: Sequence[Sequence[Sequence[float]]] | Floats) -> FuzzyAhpResult:
    """Cell (i, j) is the lowest, likeliest and highest share of i against j, from 0 to 1; 0.5 is a tie."""
    row_sums = _complementary(matrix).sum(axis=1)
    triples = np.sort(row_sums / row_sums.sum(axis=0), axis=1)
    low, middle, high = triples.T
    possibility = (_at_least(low, middle) + _at_least(middle, high)) / 2
    weights = possibility.sum(axis=1) / possibility.sum()
    apart = np.abs(possibility - 0.5) > 0.5 - 1e-9
    order_only = len(weights) > 1 and int(apart.sum()) == apart.size - len(weights)
    return FuzzyAhpResult(
        _rows(row_sums),
        _rows(triples),
        _rows(possibility),
        tuple(weights.tolist()),
        order_only,
        _warnings(int(apart.sum()) // 2, len(weights) * (len(weights) - 1) // 2),
    )


def _at_least(lower: Floats, upper: Floats) -> Floats:
    """For each pair of intervals, the possibility that the row's is at least the column's."""
    reach = upper[None, :] - lower[:, None]
    spread = (upper - lower)[:, None] + (upper - lower)[None, :]
    crisp = spread < _ROUNDING
    compared = np.where(np.abs(reach) < _ROUNDING, 0.5, reach < 0)
    return np.where(crisp, compared, np.clip(1 - reach / np.where(crisp, 1, spread), 0, 1))


def _warnings(pairs_apart: int, pairs: int) -> tuple[str, ...]:
    if pairs_apart == 0:
        return ()
    warning = msg(
        "the fuzzy weights do not overlap in %(apart)s of %(pairs)s pairs. There the weights depend on the "
        "order of the factors alone, and not on how far one outweighs the other",
        apart=pairs_apart,
        pairs=pairs,
    )
    return (warning,)


def _complementary(matrix: Sequence[Sequence[Sequence[float]]] | Floats) -> Floats:
    cells = square_matrix(matrix, _triangular)
    size = len(cells)
    for i in range(size):
        if np.abs(cells[i, i] - 0.5).max() > _COMPLEMENT_TOLERANCE:
            raise Refusal(msg("cell (%(i)s, %(i)s) is on the diagonal and must be 0.5, 0.5, 0.5", i=i + 1))
        for j in range(i + 1, size):
            if np.abs(cells[i, j] + cells[j, i, ::-1] - 1).max() > _COMPLEMENT_TOLERANCE:
                raise Refusal(
                    msg(
                        "cells (%(i)s, %(j)s) and (%(j)s, %(i)s) are not complementary: "
                        "opposite (l, m, u) stands (1 − u, 1 − m, 1 − l)",
                        i=i + 1,
                        j=j + 1,
                    )
                )
    return cells


def _triangular(cell: object) -> list[float]:
    if not isinstance(cell, Sequence | np.ndarray) or len(cell) != 3 or not all(map(_is_share, cell)):
        raise Refusal(msg("must be three numbers from 0 to 1"))
    if cell[0] > cell[1] + _ROUNDING or cell[1] > cell[2] + _ROUNDING:
        raise Refusal(msg("must be in the order lowest, likeliest, highest"))
    return list(cell)


def _is_share(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= 1


def _rows(table: Floats) -> _Rows:
    return tuple(map(tuple, table.tolist()))
