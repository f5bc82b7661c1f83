"""How far two sets of grades agree. A grade is its rank: 0 is high and 4 is low."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

ENOUGH_GRADES = 30
_GRADES = 5


class Agreement(NamedTuple):
    pairs: int
    exact: float | None
    within_one: float | None
    kappa: float | None  # quadratic-weighted; None where everything has one grade
    table: list[list[int]]  # a row for each of the first grades, and a column for each of the second


def agreement(first: Sequence[int], second: Sequence[int]) -> Agreement:
    table = np.zeros((_GRADES, _GRADES), dtype=int)
    np.add.at(table, (np.asarray(first, dtype=int), np.asarray(second, dtype=int)), 1)
    if not (pairs := int(table.sum())):
        return Agreement(0, None, None, None, table.tolist())
    apart = np.abs(np.subtract.outer(np.arange(_GRADES), np.arange(_GRADES)))
    by_chance = float((apart**2 * np.outer(table.sum(axis=1), table.sum(axis=0))).sum()) / pairs
    return Agreement(
        pairs,
        float(table[apart == 0].sum()) / pairs,
        float(table[apart <= 1].sum()) / pairs,
        1 - float((apart**2 * table).sum()) / by_chance if by_chance else None,
        table.tolist(),
    )


def consensus(ranks: Sequence[int]) -> int:
    """The median, or the worse of the two in the middle."""
    return sorted(ranks)[(len(ranks) - 1) // 2]
