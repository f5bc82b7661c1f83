"""What a set of answers leaves possible: the least and the most of each part and factor."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, repeat
from math import nan

import numpy as np
from numpy.typing import NDArray

from geohazard.common.arrays import Floats
from geohazard.features.rules.model.catalogue import FACTORS, PARTS, WORKS_PARTS, Catalogue, Index
from geohazard.features.rules.model.records import Answers
from geohazard.methods.index_scoring import FACTOR_RANGES, consequence, part_value, risk_probability

Flags = NDArray[np.bool_]


@dataclass(frozen=True, slots=True)
class Bounds:
    """Every array has one entry for each set of answers. `low` and `high` are keyed by part and factor."""

    low: dict[str, Floats]
    high: dict[str, Floats]
    assessed: Flags
    complete: Flags
    relies_on_works: Flags

    def p_r(self) -> Floats:
        return risk_probability(*((self.low if p in WORKS_PARTS else self.high)[p] for p in PARTS))

    def p_r_min(self) -> Floats:
        return risk_probability(*((self.high if p in WORKS_PARTS else self.low)[p] for p in PARTS))

    def e(self) -> Floats:
        return consequence(*(self.high[factor] for factor in FACTORS))

    def e_min(self) -> Floats:
        return consequence(*(self.low[factor] for factor in FACTORS))


def bounds_of(catalogue: Catalogue, kind_id: str, answers: Sequence[Answers]) -> Bounds:
    """Bounds for points of one kind. Whatever the catalogue does not know counts as unanswered."""
    kind = catalogue.kinds_by_id.get(kind_id)
    low: dict[str, Floats] = {}
    high: dict[str, Floats] = {}
    assessed = np.zeros(len(answers), dtype=bool)
    complete = ~assessed
    relies_on_works = assessed.copy()

    # A register holds either parts or indexes, and seldom both.
    asked = set().union(*answers)
    blank = np.full(len(answers), nan)
    numbers = {part: _numbers(answers, part, {}) if part in asked else blank for part in PARTS}
    scored_elsewhere = ~np.isnan(list(numbers.values())).all(axis=0)
    for part, number in numbers.items():
        indexes = kind.indexes_by_part[part] if kind else ()
        if asked.isdisjoint(index.id for index in indexes):
            scores = np.full((len(answers), len(indexes)), nan)
        else:
            scores = state_scores(answers, indexes)
        if part not in asked and indexes and not np.isnan(scores).any():  # whole forms leave no range
            low[part] = high[part] = part_value([index.weight for index in indexes], scores)
            assessed[:] = True
            if part in WORKS_PARTS:
                relies_on_works |= (scores > 0).any(axis=1)
            continue
        given, answered = ~np.isnan(number), ~np.isnan(scores)
        any_answered = answered.any(axis=1)
        least, most = _part_range(indexes, scores)
        # Another catalogue's states may have reached further than ours do.
        unbounded = scored_elsewhere & ~any_answered
        low[part] = np.where(given, number, np.where(unbounded, 0.0, least))
        high[part] = np.where(given, number, np.where(unbounded, 1.0, most))
        assessed |= given | any_answered
        complete &= given | (any_answered & answered.all(axis=1))
        if part in WORKS_PARTS:
            relies_on_works |= np.where(given, number > 0, (scores > 0).any(axis=1))

    for factor in catalogue.consequence:
        number = _numbers(answers, factor.id, {state.id: state.value for state in factor.states})
        given = ~np.isnan(number)
        low[factor.id], high[factor.id] = (np.where(given, number, end) for end in FACTOR_RANGES[factor.id])
        assessed |= given
        complete &= given
    return Bounds(low, high, assessed, complete, relies_on_works)


def _part_range(indexes: Sequence[Index], scores: Floats) -> tuple[Floats, Floats]:
    if not indexes:
        return np.zeros(len(scores)), np.ones(len(scores))
    ends = np.sort([(index.best_state.score, index.worst_state.score) for index in indexes]).T
    filled = np.where(np.isnan(scores), ends[:, None, :], scores)
    least, most = part_value([index.weight for index in indexes], filled)
    return least, most


def state_scores(answers: Sequence[Answers], indexes: Sequence[Index]) -> Floats:
    """Points × indexes, NaN where unanswered. `map` keeps the loop over a million cells out of Python."""
    columns = []
    for index in indexes:
        score_of: dict[object, float] = {state.id: state.score for state in index.states}
        columns.append(map(score_of.get, map(dict.get, answers, repeat(index.id)), repeat(nan)))
    cells = np.fromiter(chain.from_iterable(columns), np.float64, len(indexes) * len(answers))
    return cells.reshape(len(indexes), len(answers)).T


def _numbers(answers: Sequence[Answers], key: str, value_of_state: dict[str, float]) -> Floats:
    column = list(map(dict.get, answers, repeat(key), repeat(nan)))
    if set(map(type, column)) == {float}:
        return np.array(column)
    number_of = {v: value_of_state.get(v, nan) if isinstance(v, str) else v for v in set(column)}
    return np.fromiter(map(number_of.__getitem__, column), np.float64, len(column))
