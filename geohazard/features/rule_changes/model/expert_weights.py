"""What several experts' comparisons on Saaty's scale come to."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from geohazard.common.pairwise import SAATY, Pair, pairs_of
from geohazard.methods.ahp import AhpResult, ahp, combine

Steps = Mapping[Pair, int]

# Two experts disagree on a pair when one's ratio is at least this many times the other's.
DISAGREEMENT_RATIO = 3.0


class AtOdds(NamedTuple):
    pair: Pair
    given: int
    implied: int


class Opinion(NamedTuple):
    result: AhpResult
    at_odds: AtOdds | None


class Disagreement(NamedTuple):
    """`steps` has one for each expert. `opposed` means that they differ on which matters more."""

    pair: Pair
    steps: tuple[int, ...]
    ratio: float
    opposed: bool


class Combined(NamedTuple):
    matrix: list[list[float]]
    result: AhpResult
    disagreements: list[Disagreement]


def opinion_of(size: int, steps: Steps) -> Opinion | None:
    """None until every pair is compared."""
    if any(pair not in steps for pair in pairs_of(size)):
        return None
    result = ahp(SAATY.matrix(size, steps))
    if (odd := result.most_at_odds) is None:
        return Opinion(result, None)
    pair = (odd.row - 1, odd.column - 1)
    implied = min(SAATY.steps, key=lambda step: abs(math.log(SAATY.value(step) / odd.suggested)))
    return Opinion(result, AtOdds(pair, steps[pair], implied))


def combined(size: int, experts: Sequence[Steps]) -> Combined:
    matrix = combine([SAATY.matrix(size, steps) for steps in experts])
    disagreements = []
    for pair in pairs_of(size):
        given = tuple(steps[pair] for steps in experts)
        ratio = round(SAATY.value(max(given)) / SAATY.value(min(given)), 9)
        if ratio >= DISAGREEMENT_RATIO:
            disagreements.append(Disagreement(pair, given, ratio, min(given) < 0 < max(given)))
    return Combined(matrix.tolist(), ahp(matrix), sorted(disagreements, key=lambda each: -each.ratio))
