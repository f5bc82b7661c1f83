"""Where segments stand within a study, and how far studies of the same segments agree.

A higher score is safer, so rank 1 is the lowest score: the segment to look at first.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geohazard.common.arrays import Floats

Integers = NDArray[np.int64]
SegmentKey = tuple[str, float, float]  # code, from_km, to_km

APART_SHARE = 0.25  # of the way from first to last
_TIE_DIGITS = 10  # sums that differ only by their order are a tie


class Agreement(NamedTuple):
    ranks: list[list[int]]  # by study, then by segment
    spreads: list[float]  # by segment: the widest gap between its mean ranks
    disputed: list[bool]
    correlations: dict[tuple[int, int], float | None]  # Spearman's; None where it is undefined


def ranks_of(scores: Sequence[float]) -> list[int]:
    """Tied scores share the worse rank."""
    ranks: list[int] = _tied_ranks(scores)[0].tolist()
    return ranks


def shared_segments(studies: Sequence[Sequence[SegmentKey]]) -> list[list[int]]:
    """For each study, the positions of the segments that all have, in the order of the first.

    A code alone is no match: a line that is cut again gives the same codes to other stretches.
    """
    positions = [{_to_the_metre(key): position for position, key in enumerate(keys)} for keys in studies]
    shared = [key for key in positions[0] if all(key in others for others in positions[1:])]
    return [[each[key] for key in shared] for each in positions]


def agreement_of(scores: Sequence[Sequence[float]]) -> Agreement:
    """`scores` holds each study's scores of the same segments."""
    means = np.array([_mean_ranks(each) for each in scores])
    spreads = np.ptp(means, axis=0)
    disputed = (spreads >= 1) & (spreads > APART_SHARE * (means.shape[1] - 1))
    pairs = combinations(range(len(scores)), 2)
    correlations = {(one, other): _correlation(means[one], means[other]) for one, other in pairs}
    return Agreement([ranks_of(each) for each in scores], spreads.tolist(), disputed.tolist(), correlations)


def _tied_ranks(scores: Sequence[float]) -> tuple[Integers, Integers]:
    """The first and the last rank of each score's tie."""
    values = np.array([float(f"{score:.{_TIE_DIGITS}g}") for score in scores])
    ordered = np.sort(values)
    return np.searchsorted(ordered, values, "left") + 1, np.searchsorted(ordered, values, "right")


def _mean_ranks(scores: Sequence[float]) -> Floats:
    first, last = _tied_ranks(scores)
    return (first + last) / 2


def _correlation(one: Floats, other: Floats) -> float | None:
    if len(one) < 2 or not np.ptp(one) or not np.ptp(other):
        return None
    return float(np.corrcoef(one, other)[0, 1])


def _to_the_metre(key: SegmentKey) -> tuple[object, ...]:
    return (key[0], *(round(km * 1000) for km in key[1:]))
