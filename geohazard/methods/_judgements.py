"""Matrices of pairwise judgements: reading and checking them, and their principal eigenvector."""

import math
import unicodedata
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.refusal import Refusal, msg

Interval = tuple[float, float]

# Far beyond the 1-9 scale, and small enough that the eigenvector keeps its precision.
_LARGEST_JUDGEMENT = 1e6


def judgement(typed: object) -> float:
    """A positive number, which may be written as a fraction: 3, 0.33 or "1/3"."""
    value = math.nan
    try:
        if isinstance(typed, str):
            top, slash, bottom = unicodedata.normalize("NFKC", typed).replace("⁄", "/").partition("/")
            value = float(top) / float(bottom) if slash else float(top)
        elif isinstance(typed, Real) and not isinstance(typed, bool):
            value = float(typed)
    except (ValueError, ArithmeticError):
        pass
    if not 0 < value < math.inf:
        raise Refusal(msg("%(value)s is not a positive number or a fraction such as 1/3", value=str(typed)))
    if not 1 / _LARGEST_JUDGEMENT <= value <= _LARGEST_JUDGEMENT:
        raise Refusal(msg("%(value)s is far outside the scale of 1/9 to 9", value=str(typed)))
    return value


def square_matrix(matrix: Sequence[Any] | Floats, read_cell: Callable[[Any], object]) -> Floats:
    """`read_cell` gives a cell's number or numbers, or refuses it."""
    size = len(matrix)
    if size == 0:
        raise Refusal(msg("the matrix is empty"))
    cells: list[list[object]] = []
    for i, row in enumerate(matrix, 1):
        if isinstance(row, str) or not isinstance(row, Sequence | np.ndarray) or len(row) != size:
            raise Refusal(msg("the matrix is not square: row %(i)s must have %(size)s cells", i=i, size=size))
        cells.append([])
        for j, typed in enumerate(row, 1):
            try:
                cells[-1].append(read_cell(typed))
            except Refusal as refusal:
                raise Refusal(
                    msg("cell (%(i)s, %(j)s): %(cause)s", i=i, j=j, cause=refusal.message)
                ) from None
    return np.array(cells, dtype=np.float64)


def reciprocal_matrix(matrix: Sequence[Any] | Floats) -> Floats:
    return with_reciprocals(square_matrix(matrix, judgement)[..., None])[..., 0]


def with_reciprocals(cells: Floats) -> Floats:
    """Check reciprocals, and restore those that were rounded, so that 0.33 opposite 3 means 1/3.

    The last axis holds a cell's ends: one, or a low one that faces the high one opposite.
    """
    size, _, ends = cells.shape
    for i in range(size):
        if not np.allclose(cells[i, i], 1, rtol=1e-9, atol=0):
            raise Refusal(msg("cell (%(i)s, %(i)s) is on the diagonal and must be 1", i=i + 1))
        for j in range(i + 1, size):
            for end in range(ends):
                facing = ((i, j, end), (j, i, ends - 1 - end))
                (small, place), (large, _) = sorted((float(cells[at]), at) for at in facing)
                # Two decimals are enough, rounded or cut: 0.16 and 0.17 both stand for 1/6.
                if abs(small - 1 / large) > 0.01 or abs(small * large - 1) > 0.05:
                    raise Refusal(
                        msg("cells (%(i)s, %(j)s) and (%(j)s, %(i)s) are not reciprocal", i=i + 1, j=j + 1)
                    )
                cells[place] = 1 / large
    return cells


def principal(cells: Floats) -> tuple[float, tuple[float, ...]]:
    """The largest eigenvalue, and its vector scaled to sum to 1."""
    values, vectors = np.linalg.eig(cells)
    largest = int(np.argmax(values.real))
    vector = np.abs(vectors[:, largest])
    return float(values[largest].real), tuple((vector / vector.sum()).tolist())
