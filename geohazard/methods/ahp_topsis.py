"""TOPSIS against fixed ideals, so that adding a segment never changes another. A higher Q is safer."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohazard.common.arrays import Floats
from geohazard.refusal import Message, Refusal, msg

# Levels of risk, from the worst to the best.
LEVELS = ("extremely_high", "high", "medium", "low", "extremely_low")
_LOWER_LIMITS = (0.2, 0.4, 0.6, 0.8)
# Weights that were rounded to two decimals may miss 1 by this much.
_WEIGHT_SUM_SLACK = 0.01
_HAIR = 1e-12


@dataclass(frozen=True, slots=True)
class Variable:
    """One measured value for each segment. `best` may lie above or below `worst`."""

    id: str
    best: float
    worst: float
    values: ArrayLike


@dataclass(frozen=True, slots=True)
class Attribute:
    """Only the ratios of the weights within a criterion matter."""

    id: str
    weight: float
    variables: Sequence[Variable]


@dataclass(frozen=True, slots=True)
class Criterion:
    """Has `attributes`, or a `closeness` for each segment that was worked out elsewhere."""

    id: str
    weight: float
    attributes: Sequence[Attribute] = ()
    closeness: ArrayLike | None = None


@dataclass(frozen=True, slots=True)
class TopsisResult:
    """Each array has one value for each segment.

    `normalised` and `gain` are by attribute: `gain` is the rise in Q if that attribute alone were at its
    best. `closeness` and the distances are by criterion, with the attributes' weights scaled to sum to 1.
    """

    q: Floats
    levels: tuple[str, ...]
    closeness: dict[str, Floats]
    distance_to_best: dict[str, Floats]
    distance_to_worst: dict[str, Floats]
    normalised: dict[str, Floats]
    gain: dict[str, Floats]
    warnings: tuple[Message, ...]

    def weakest(self, *, count: int = 3) -> list[list[str]]:
        """For each segment, the attributes that cost it most Q. One that costs nothing is left out."""
        if not self.gain:
            return [[] for _ in self.levels]
        ids, gains = list(self.gain), np.array(list(self.gain.values())).T.round(12)
        order = np.argsort(-gains, axis=1, kind="stable")[:, :count]
        costs = np.take_along_axis(gains, order, axis=1) > 0
        names = np.array(ids, dtype=object)[order].tolist()
        for row, costing in zip(names, costs.sum(axis=1).tolist(), strict=True):
            del row[costing:]
        return list(names)


def ahp_topsis(criteria: Sequence[Criterion]) -> TopsisResult:
    """Closeness by criterion, Q and the level of risk of each segment. The criteria's weights sum to 1."""
    _check_system(criteria)
    columns = _Columns()
    closeness, to_best, to_worst, normalised, gain = {}, {}, {}, {}, {}
    for criterion in criteria:
        if criterion.closeness is not None:
            closeness[criterion.id] = columns.closeness(criterion.id, criterion.closeness)
            continue
        scores = np.array([columns.normalised(attribute) for attribute in criterion.attributes])
        weights = np.array([[attribute.weight] for attribute in criterion.attributes], dtype=np.float64)
        weights /= weights.max()
        weights /= weights.sum()
        to_best[criterion.id], to_worst[criterion.id], closeness[criterion.id] = _closeness(scores, weights)
        for row, attribute in enumerate(criterion.attributes):
            mended = scores.copy()
            mended[row] = 1
            normalised[attribute.id] = scores[row]
            gain[attribute.id] = criterion.weight * (_closeness(mended, weights)[2] - closeness[criterion.id])
    q = np.sum([criterion.weight * closeness[criterion.id] for criterion in criteria], axis=0)
    warnings = tuple(columns.warnings)
    return TopsisResult(q, levels_of(q), closeness, to_best, to_worst, normalised, gain, warnings)


def levels_of(q: ArrayLike) -> tuple[str, ...]:
    """A band includes its lower limit, also where binary arithmetic lands a hair below it."""
    bands = np.searchsorted(_LOWER_LIMITS, _finite("q", q) + _HAIR, side="right")
    return tuple(LEVELS[band] for band in bands.tolist())


def _closeness(scores: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    to_best = np.linalg.norm(weights * (1 - scores), axis=0)
    to_worst = np.linalg.norm(weights * scores, axis=0)
    return to_best, to_worst, to_worst / (to_best + to_worst)


class _Columns:
    """Reads the lists of values, and holds them all to the length of the first."""

    def __init__(self) -> None:
        self.segments: int | None = None
        self.warnings: list[Message] = []

    def closeness(self, criterion_id: str, given: ArrayLike) -> Floats:
        place = f"{criterion_id}.closeness"
        values = self._read(place, given)
        outside = np.flatnonzero((values < 0) | (values > 1))
        if outside.size:
            cause = msg("must be from %(low)s to %(high)s", low=0, high=1)
            raise Refusal.at(f"{place}[{outside[0] + 1}]", cause)
        return values

    def normalised(self, attribute: Attribute) -> Floats:
        scores = [self._scaled(f"{attribute.id}.{each.id}", each) for each in attribute.variables]
        mean: Floats = np.mean(scores, axis=0)
        return mean

    def _scaled(self, place: str, variable: Variable) -> Floats:
        values = self._read(f"{place}.values", variable.values)
        span = variable.best - variable.worst
        if not np.isfinite(span):
            raise Refusal.at(place, msg("best and worst must be finite numbers"))
        if span == 0:
            self.warnings.append(msg("%(name)s: best equals worst, so every segment scores 0", name=place))
            return np.zeros_like(values)
        clipped = np.clip(values, min(variable.best, variable.worst), max(variable.best, variable.worst))
        if beyond := int(np.count_nonzero(clipped != values)):
            self.warnings.append(
                msg(
                    "%(name)s: values beyond best or worst count as that end (segments: %(count)s)",
                    name=place,
                    count=beyond,
                )
            )
        scaled: Floats = np.abs((clipped - variable.worst) / span)
        return scaled

    def _read(self, place: str, given: ArrayLike) -> Floats:
        values = _finite(place, given)
        self.segments = self.segments or len(values)
        if len(values) != self.segments:
            cause = msg(
                "needs one value for each segment: %(expected)s, not %(found)s",
                expected=self.segments,
                found=len(values),
            )
            raise Refusal.at(place, cause)
        return values


def _finite(place: str, given: ArrayLike) -> Floats:
    try:
        values = np.array(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise Refusal.at(place, msg("must be a list of numbers")) from None
    if values.ndim != 1:
        raise Refusal.at(place, msg("must be a list of numbers"))
    if values.size == 0:
        raise Refusal.at(place, msg("must not be empty"))
    faulty = np.flatnonzero(~np.isfinite(values))
    if faulty.size:
        raise Refusal.at(f"{place}[{faulty[0] + 1}]", msg("must be a finite number"))
    return values


def _check_system(criteria: Sequence[Criterion]) -> None:
    total = _weight_sum("criteria", criteria)
    if abs(total - 1) > _WEIGHT_SUM_SLACK + _HAIR:
        raise Refusal(msg("the weights of the criteria sum to %(total)s, not 1", total=f"{total:.6g}"))
    _check_unique(criterion.id for criterion in criteria)
    _check_unique(attribute.id for criterion in criteria for attribute in criterion.attributes)
    for criterion in criteria:
        if bool(criterion.attributes) == (criterion.closeness is not None):
            raise Refusal.at(criterion.id, msg("give either attributes or closeness"))
        if criterion.attributes and _weight_sum(criterion.id, criterion.attributes) == 0:
            raise Refusal.at(criterion.id, msg("the weights of its attributes are all 0"))
        for attribute in criterion.attributes:
            if not attribute.variables:
                raise Refusal.at(f"{attribute.id}.variables", msg("must not be empty"))


def _weight_sum(place: str, weighted: Sequence[Criterion] | Sequence[Attribute]) -> float:
    if not weighted:
        raise Refusal.at(place, msg("must not be empty"))
    for each in weighted:
        if not 0 <= each.weight < np.inf:
            raise Refusal.at(f"{each.id}.weight", msg("must be a finite number, 0 or more"))
    return sum(each.weight for each in weighted)


def _check_unique(ids: Iterable[str]) -> None:
    seen: set[str] = set()
    for name in ids:
        if name in seen:
            raise Refusal(msg("the id %(id)s is used more than once", id=name))
        seen.add(name)
