"""The risk of a pipeline repair job, from 18 indexes and interval weights (Yu et al. 2018).

Levels run from 1, best, to 5. Scores run the other way: a higher score is safer.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from numbers import Real
from types import MappingProxyType

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.methods._judgements import Interval
from geohazard.methods.interval_ahp import IntervalAhpResult, IntervalMatrix, interval_ahp
from geohazard.refusal import Refusal, msg

LEVELS = (1, 2, 3, 4, 5)
# The members of each judgement matrix. X weighs the parts of likelihood, and Y those of severity.
GROUPS: Mapping[str, tuple[str, ...]] = MappingProxyType(
    {
        "X": ("I1", "I2", "I3"),
        "I1": ("I11", "I12", "I13"),
        "I2": ("I21", "I22", "I23"),
        "I3": ("I31", "I32", "I33", "I34"),
        "Y": ("H1", "H2", "H3"),
        "H1": ("H11", "H12", "H13"),
        "H2": ("H21", "H22"),
        "H3": ("H31", "H32", "H33"),
    }
)
INDEXES = tuple(index for side in "XY" for part in GROUPS[side] for index in GROUPS[part])
_DANGEROUS_FROM = 4
# A midpoint on the limit between two levels takes the worse, whichever way its sum was rounded.
_LIMITS = np.array([0.8, 0.6, 0.4, 0.2]) + 1e-12


def _mirrored(size: int, *above_diagonal: Interval) -> tuple[tuple[Interval, ...], ...]:
    cells = [[(1.0, 1.0)] * size for _ in range(size)]
    for (i, j), (low, high) in zip(combinations(range(size), 2), above_diagonal, strict=True):
        cells[i][j], cells[j][i] = (low, high), (1 / high, 1 / low)
    return tuple(map(tuple, cells))


# Section 3.5 and Tables D.1 to D.7.
PAPER_MATRICES: Mapping[str, tuple[tuple[Interval, ...], ...]] = MappingProxyType(
    {
        "X": _mirrored(3, (1, 2), (3, 4), (2, 3)),
        "I1": _mirrored(3, (5, 6), (3, 4), (1 / 3, 1 / 2)),
        "I2": _mirrored(3, (1 / 5, 1 / 4), (1 / 8, 1 / 6), (1 / 3, 1 / 2)),
        "I3": _mirrored(4, (1, 1), *[(1 / 7, 1 / 5), (1 / 8, 1 / 7)] * 2, (1 / 3, 1 / 2)),
        "Y": _mirrored(3, (5, 6), (6, 7), (2, 3)),
        "H1": _mirrored(3, (1 / 7, 1 / 5), (1 / 4, 1 / 3), (2, 3)),
        "H2": _mirrored(2, (1 / 4, 1 / 3)),
        "H3": _mirrored(3, (1 / 4, 1 / 3), (1 / 7, 1 / 5), (1 / 3, 1 / 2)),
    }
)


@dataclass(frozen=True, slots=True)
class Side:
    """Likelihood or severity.

    `bounds` is Eqs. 18 and 19, with an unknown index scoring (0, 1). `expected` takes the middle third of
    each score. `level` is that of the midpoint of `bounds`. `distribution` is the exact share of levels 1 to
    5 over every way to fill in the unknown indexes, and `best_level` and `worst_level` are its ends.
    """

    bounds: Interval
    expected: Interval
    level: int
    distribution: tuple[float, ...]
    best_level: int
    worst_level: int


@dataclass(frozen=True, slots=True)
class MaintenanceResult:
    """`level` is the worse of the two sides, and `distribution` is that of the worse.

    `weights` are overall weights. `sensitivity` is the change of a side's midpoint from level 5 to level 1,
    and `gain` is the part of it that a known index has yet to win. `dangerous` lists levels 4 and 5.
    """

    likelihood: Side
    severity: Side
    level: int
    best_level: int
    worst_level: int
    distribution: tuple[float, ...]
    weights: dict[str, Interval]
    sensitivity: dict[str, float]
    gain: dict[str, float]
    dangerous: tuple[str, ...]
    missing: tuple[str, ...]
    groups: dict[str, IntervalAhpResult]


def maintenance(
    levels: Mapping[str, int | None], *, matrices: Mapping[str, IntervalMatrix] | None = None
) -> MaintenanceResult:
    """An index that is absent or None is unknown. `matrices` replace the paper's, by their key in GROUPS."""
    known = _known(levels)
    groups = _weighed(matrices or {})
    of_likelihood, of_severity = _overall_weights(groups, "X"), _overall_weights(groups, "Y")
    likelihood, severity = _side(of_likelihood, known), _side(of_severity, known)
    weights = of_likelihood | of_severity
    sensitivity = {index: 0.8 * (low + high) / 2 for index, (low, high) in weights.items()}
    # The sides share no index, so they are independent.
    worse = np.maximum.outer(range(5), range(5)).ravel()
    shares = np.bincount(worse, np.outer(likelihood.distribution, severity.distribution).ravel())
    return MaintenanceResult(
        likelihood=likelihood,
        severity=severity,
        level=max(likelihood.level, severity.level),
        best_level=max(likelihood.best_level, severity.best_level),
        worst_level=max(likelihood.worst_level, severity.worst_level),
        distribution=tuple(shares.tolist()),
        weights=weights,
        sensitivity=sensitivity,
        gain={index: sensitivity[index] * (level - 1) / 4 for index, level in known.items()},
        dangerous=tuple(index for index, level in known.items() if level >= _DANGEROUS_FROM),
        missing=tuple(index for index in INDEXES if index not in known),
        groups=groups,
    )


def _known(levels: Mapping[str, object]) -> dict[str, int]:
    _refuse_other_keys(levels, INDEXES)
    known = {}
    for index in INDEXES:
        if (level := levels.get(index)) is None:
            continue
        if isinstance(level, bool) or not isinstance(level, Real) or level not in LEVELS:
            raise Refusal(msg("%(index)s must be a level from 1 to 5", index=index))
        known[index] = int(float(level))
    return known


def _refuse_other_keys(given: Mapping[str, object], keys: Sequence[str]) -> None:
    for key in given:
        if key not in keys:
            raise Refusal(msg("%(key)s is not one of %(known)s", key=key, known=", ".join(keys)))


def _weighed(matrices: Mapping[str, IntervalMatrix]) -> dict[str, IntervalAhpResult]:
    _refuse_other_keys(matrices, list(GROUPS))
    groups = {}
    for group, members in GROUPS.items():
        try:
            groups[group] = interval_ahp(matrices.get(group, PAPER_MATRICES[group]))
            if len(groups[group].weights) != len(members):
                raise Refusal(msg("it needs a row for each of %(members)s", members=", ".join(members)))
        except Refusal as refusal:
            raise Refusal(msg("matrix %(number)s: %(cause)s", number=group, cause=refusal.message)) from None
    return groups


def _overall_weights(groups: Mapping[str, IntervalAhpResult], side: str) -> dict[str, Interval]:
    return {
        index: (part_low * low, part_high * high)
        for part, (part_low, part_high) in zip(GROUPS[side], groups[side].weights, strict=True)
        for index, (low, high) in zip(GROUPS[part], groups[part].weights, strict=True)
    }


def _score(level: int | None) -> Interval:
    return (0.0, 1.0) if level is None else ((5 - level) / 5, (6 - level) / 5)


def _side(weights: Mapping[str, Interval], known: Mapping[str, int]) -> Side:
    ends = np.array(list(weights.values()))
    scores = np.array([_score(known.get(index)) for index in weights])
    thirds = scores + np.diff(scores) / 3 * [1, -1]
    low, high = (ends * scores).sum(axis=0).tolist()
    expected_low, expected_high = (ends * thirds).sum(axis=0).tolist()
    terms = [
        np.array([_score(level) for level in ([known[index]] if index in known else LEVELS)]) @ weight / 2
        for index, weight in zip(weights, ends, strict=True)
    ]
    distribution = _distribution(terms)
    possible = [level for level, share in zip(LEVELS, distribution, strict=True) if share]
    level = 1 + int(((low + high) / 2 <= _LIMITS).sum())
    return Side((low, high), (expected_low, expected_high), level, distribution, possible[0], possible[-1])


def _distribution(terms: Sequence[Floats]) -> tuple[float, ...]:
    """The midpoint is a sum of one term an index, so two halves of 5⁵ sums count all 5¹⁰ cases."""
    first, second = _every_sum(terms[::2]), np.sort(_every_sum(terms[1::2]))
    cases = first.size * second.size
    at_or_under = np.searchsorted(second, _LIMITS[:, None] - first, side="right").sum(axis=1).tolist()
    return tuple((a - b) / cases for a, b in zip([cases, *at_or_under], [*at_or_under, 0], strict=True))


def _every_sum(terms: Sequence[Floats]) -> Floats:
    sums = np.zeros(1)
    for term in terms:
        sums = np.add.outer(sums, term).ravel()
    return sums
