"""Two-level fuzzy comprehensive evaluation of a pipeline's safety. A higher score is safer.

Equations are numbered as in the paper.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geohazard.common.arrays import Floats
from geohazard.methods.ahp import AhpResult, Matrix, ahp
from geohazard.refusal import Refusal, msg

# Best first, which is the order of every row of memberships.
LEVELS = ("good", "fairly_good", "moderate", "fairly_poor", "poor")
LEVEL_VALUES = (95.0, 80.0, 65.0, 45.0, 30.0)
# Three shares typed as 0.33 stand for thirds.
_ROUNDED_SUM = 0.01
_HAIR = 1e-9


@dataclass(frozen=True, slots=True)
class CriterionWeights:
    """`from_failures` is W1 and `from_judgements` holds W2. `weights` is their blend."""

    weights: Floats
    from_failures: Floats
    from_judgements: AhpResult


@dataclass(frozen=True, slots=True)
class IndexWeights:
    """`contradiction` is three indexes, counted from 1, whose priorities fit no order."""

    weights: Floats
    consistent_matrix: Floats
    contradiction: tuple[int, int, int] | None


@dataclass(frozen=True, slots=True)
class FuzzyEvaluation:
    """Where many segments were given, all but the weights have a first axis of segments."""

    criterion_weights: CriterionWeights
    index_weights: tuple[IndexWeights, ...]
    criterion_memberships: Floats
    criterion_scores: Floats
    memberships: Floats
    score: Floats
    level: NDArray[np.str_]


def fuzzy_evaluation(
    failure_probabilities: ArrayLike,
    matrix: Matrix,
    priorities: Sequence[ArrayLike],
    memberships: Sequence[ArrayLike],
    *,
    alpha: float = 0.5,
) -> FuzzyEvaluation:
    """Each criterion has one priority matrix, and memberships as (indexes, 5) or (segments, indexes, 5)."""
    criteria = criterion_weights(failure_probabilities, matrix, alpha=alpha)
    if not len(priorities) == len(memberships) == len(criteria.weights):
        raise Refusal(
            msg(
                "the matrix compares %(count)s criteria, and each needs its priorities and its memberships",
                count=len(criteria.weights),
            )
        )
    indexes: list[IndexWeights] = []
    rows: list[Floats] = []
    for number, (priority, shares) in enumerate(zip(priorities, memberships, strict=True), 1):
        with _in_criterion(number):
            indexes.append(index_weights(priority))
            weights = indexes[-1].weights
            rows.append(weights @ _checked_memberships(shares, len(weights)))  # Eq. 12
            if rows[-1].shape != rows[0].shape:
                raise Refusal(msg("its number of segments differs from that of criterion 1"))
    by_criterion = np.stack(rows, axis=-2)  # Eq. 13
    overall = criteria.weights @ by_criterion  # Eq. 14
    values = np.array(LEVEL_VALUES)
    score = overall @ values  # Eq. 15
    return FuzzyEvaluation(
        criteria, tuple(indexes), by_criterion, by_criterion @ values, overall, score, level_of(score)
    )


def criterion_weights(
    failure_probabilities: ArrayLike, matrix: Matrix, *, alpha: float = 0.5
) -> CriterionWeights:
    """Eqs. 3 and 4. At `alpha` 1 the failure history alone counts, and at 0 the judgements alone."""
    if not 0 <= alpha <= 1:
        raise Refusal.at("alpha", msg("must be a number from 0 to 1"))
    judged = ahp(matrix)
    count = len(judged.weights)
    probabilities = _array(failure_probabilities)
    if probabilities.shape != (count,):
        cause = msg("must hold one number for each of the %(count)s criteria", count=count)
        raise Refusal.at("failure_probabilities", cause)
    if place := _first(~((probabilities >= 0) & (probabilities <= 1))):
        raise Refusal.at(f"failure_probabilities[{place[0]}]", msg("must be a number from 0 to 1"))
    total = probabilities.sum()
    if total == 0 and alpha > 0:
        raise Refusal(msg("every failure probability is 0, which gives no weights. Give some, or set α to 0"))
    from_failures = probabilities / total if total else probabilities
    blend = alpha * from_failures + (1 - alpha) * np.array(judged.weights)
    return CriterionWeights(blend, from_failures, judged)


def index_weights(priority: ArrayLike) -> IndexWeights:
    """Eqs. 5 to 10. Cell (i, j) is 1 where i matters more than j, 0 where less, and 0.5 where equally."""
    cells = _checked_priority(priority)
    size = len(cells)
    row_sums = cells.sum(axis=1)
    consistent = (row_sums[:, None] - row_sums[None, :]) / (2 * size) + 0.5
    # Eq. 10 is 0/0 for a lone index.
    shares = consistent.sum(axis=1) - 0.5 if size > 1 else np.ones(1)
    return IndexWeights(shares / shares.sum(), consistent, _contradiction(cells))


def memberships_from_votes(votes: ArrayLike) -> Floats:
    """The share of the votes that each level got, along the last axis."""
    counts = _array(votes)
    if counts.ndim not in (2, 3) or counts.shape[-1] != len(LEVELS):
        raise Refusal(msg("votes must be rows of five numbers, from good to poor"))
    _refuse_row(~(np.isfinite(counts) & (counts >= 0)).all(axis=-1), msg("votes must be numbers from 0 up"))
    most = counts.max(axis=-1, keepdims=True)
    _refuse_row(most[..., 0] == 0, msg("there is no vote"))
    scaled = counts / most  # so that the sum cannot overflow
    shares: Floats = scaled / scaled.sum(axis=-1, keepdims=True)
    return shares


def level_of(score: ArrayLike) -> NDArray[np.str_]:
    """The highest level whose value the score reaches, also where binary arithmetic lands a hair below."""
    scores = _array(score)
    if not np.isfinite(scores).all():
        raise Refusal.at("score", msg("must be a number"))
    missed = (scores[..., None] < np.array(LEVEL_VALUES[:-1]) - _HAIR).sum(axis=-1)
    levels: NDArray[np.str_] = np.array(LEVELS)[missed]
    return levels


def _checked_priority(priority: ArrayLike) -> Floats:
    cells = _array(priority)
    if cells.ndim != 2 or cells.shape[0] != cells.shape[1] or cells.size == 0:
        raise Refusal(msg("the priority matrix must be a square of numbers"))
    if place := _first(~np.isin(cells, (0, 0.5, 1))):
        raise Refusal(msg("priority (%(i)s, %(j)s) must be 0, 0.5 or 1", i=place[0], j=place[1]))
    if place := _first(np.diag(cells) != 0.5):
        raise Refusal(msg("priority (%(i)s, %(i)s) is on the diagonal and must be 0.5", i=place[0]))
    if place := _first(cells + cells.T != 1):
        raise Refusal(
            msg("priorities (%(i)s, %(j)s) and (%(j)s, %(i)s) must sum to 1", i=place[0], j=place[1])
        )
    return cells


def _contradiction(cells: Floats) -> tuple[int, int, int] | None:
    """i is at least j, and j at least k, and yet k is above i."""
    at_least = cells >= 0.5
    if place := _first(at_least @ at_least & ~at_least):
        i, k = place
        return i, int(np.argmax(at_least[i - 1] & at_least[:, k - 1])) + 1, k
    return None


def _checked_memberships(memberships: ArrayLike, indexes: int) -> Floats:
    shares = _array(memberships)
    if shares.ndim not in (2, 3) or shares.shape[-2:] != (indexes, len(LEVELS)):
        raise Refusal(
            msg(
                "expected a row of five numbers, from good to poor, for each of %(count)s indexes",
                count=indexes,
            )
        )
    _refuse_row(~((shares >= 0) & (shares <= 1)).all(axis=-1), msg("memberships must be from 0 to 1"))
    totals = shares.sum(axis=-1, keepdims=True)
    _refuse_row(np.abs(totals[..., 0] - 1) > _ROUNDED_SUM + _HAIR, msg("memberships must sum to 1"))
    exact: Floats = shares / totals
    return exact


def _refuse_row(faulty: NDArray[np.bool_] | np.bool_, cause: str) -> None:
    if place := _first(faulty):
        cause = msg("index %(number)s: %(cause)s", number=place[-1], cause=cause)
        if len(place) > 1:
            cause = msg("segment %(number)s: %(cause)s", number=place[0], cause=cause)
        raise Refusal(cause)


def _first(faulty: NDArray[np.bool_] | np.bool_) -> tuple[int, ...]:
    """The first place that is true, counted from 1; empty where there is none."""
    return tuple((np.argwhere(faulty)[0] + 1).tolist()) if faulty.any() else ()


def _array(values: ArrayLike) -> Floats:
    """What is ragged or is not numbers becomes one NaN, which every check of a shape refuses."""
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        return np.array(np.nan)


@contextmanager
def _in_criterion(number: int) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise Refusal(msg("criterion %(number)s: %(cause)s", number=number, cause=refusal.message)) from None
