"""Comparisons of pairs in words, and the matrix that a scale makes of them."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

from geohazard.refusal import Message, msg

Pair = tuple[int, int]  # places in the list of items, from 0, the lesser first


class Degree(NamedTuple):
    """`value` goes to the item that matters more, and `opposite` to the other."""

    words: Message
    value: float
    opposite: float


class Comparison(NamedTuple):
    """A step is 0 for equal, n if the first item matters more by the nth degree, and -n if the second."""

    step: int
    low: int | None = None
    high: int | None = None

    @property
    def span(self) -> tuple[int, int, int]:
        """Low, likeliest and high. An end that was not given is the step itself."""
        low, high = (self.step if end is None else end for end in (self.low, self.high))
        return low, self.step, high


@dataclass(frozen=True)
class Scale:
    equal: float
    degrees: tuple[Degree, ...]  # weakest first

    @property
    def steps(self) -> range:
        return range(-len(self.degrees), len(self.degrees) + 1)

    def value(self, step: int) -> float:
        if step == 0:
            return self.equal
        degree = self.degrees[abs(step) - 1]
        return degree.value if step > 0 else degree.opposite

    def matrix(self, size: int, steps: Mapping[Pair, int]) -> list[list[float]]:
        """Needs every pair."""
        cells = [[self.equal] * size for _ in range(size)]
        for i, j in pairs_of(size):
            cells[i][j], cells[j][i] = self.value(steps[i, j]), self.value(-steps[i, j])
        return cells


def pairs_of(size: int) -> list[Pair]:
    return list(combinations(range(size), 2))


_SAATY_WORDS = (
    msg("slightly more"),
    msg("moderately more"),
    msg("moderately to strongly more"),
    msg("strongly more"),
    msg("strongly to very strongly more"),
    msg("very strongly more"),
    msg("very strongly to extremely more"),
    msg("extremely more"),
)
SAATY = Scale(1.0, tuple(Degree(words, float(n), 1 / n) for n, words in enumerate(_SAATY_WORDS, 2)))
