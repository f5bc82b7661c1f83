"""Kent's relative risk, with the factors' scores adjusted by weights. A higher value is safer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohazard.common.arrays import Floats
from geohazard.refusal import Refusal, msg

FULL_SCORE = 100
# Weights copied from a table of three decimals may miss 1 by this much.
_WEIGHT_SUM_TOLERANCE = 0.005


@dataclass(frozen=True, slots=True, eq=False)
class KentResult:
    """Arrays have a row for each section. `overall` is the mean of `relative_risk` by length."""

    max_scores: Floats
    adjusted_scores: Floats
    index_sum: Floats
    leak_impact: Floats
    relative_risk: Floats
    overall: float
    equal_index_sum: Floats
    equal_relative_risk: Floats
    equal_overall: float


def kent(
    weights: ArrayLike,
    scores: ArrayLike,
    *,
    length_km: ArrayLike,
    product_hazard: ArrayLike,
    leak_score: ArrayLike,
    population_score: ArrayLike,
) -> KentResult:
    """`scores` has a row of 0 to 100 for each section; each keyword has one value for each section.

    The `equal_` results are those of Kent's own method, in which every factor counts the same.
    """
    shares = _checked_weights(weights)
    table = _checked_scores(scores, len(shares))
    lengths = _positive("length_km", length_km, len(table))
    hazard = _positive("product_hazard", product_hazard, len(table))
    leak = _positive("leak_score", leak_score, len(table))
    population = _positive("population_score", population_score, len(table))
    adjusted = len(shares) * shares * table
    index_sum, equal_sum = adjusted.sum(axis=1), table.sum(axis=1)
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            impact = hazard / (leak / population)
            risk, equal_risk = index_sum / impact, equal_sum / impact
            overall, equal_overall = (float(np.average(each, weights=lengths)) for each in (risk, equal_risk))
    except FloatingPointError:
        raise Refusal(msg("the numbers are too large or too small to calculate with")) from None
    max_scores = FULL_SCORE * len(shares) * shares
    return KentResult(
        max_scores, adjusted, index_sum, impact, risk, overall, equal_sum, equal_risk, equal_overall
    )


def _floats(place: str, values: ArrayLike) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise Refusal.at(place, msg("expected a list of numbers")) from None


def _checked_weights(weights: ArrayLike) -> Floats:
    shares = _floats("weights", weights)
    if shares.ndim != 1:
        raise Refusal.at("weights", msg("expected a list of numbers"))
    if len(wrong := np.flatnonzero(~(np.isfinite(shares) & (shares >= 0)))):
        raise Refusal.at(f"weights[{wrong[0] + 1}]", msg("must be a number, 0 or more"))
    if abs(shares.sum() - 1) > _WEIGHT_SUM_TOLERANCE:
        raise Refusal.at("weights", msg("must sum to 1, not %(total)s", total=f"{shares.sum():.4g}"))
    return shares


def _checked_scores(scores: ArrayLike, factors: int) -> Floats:
    if not isinstance(scores, list | tuple):
        scores = np.atleast_1d(_floats("scores", scores))
    if len(scores) == 0:
        raise Refusal.at("sections", msg("give at least one section"))
    for number, row in enumerate(scores, 1):
        if not isinstance(row, list | tuple | np.ndarray) or len(row) != factors:
            cause = msg("must be %(count)s scores, one for each weight", count=factors)
            raise Refusal.at(f"sections[{number}].scores", cause)
    table = _floats("scores", scores)
    if table.ndim != 2:
        raise Refusal.at("scores", msg("expected a list of numbers"))
    if len(wrong := np.argwhere(~((table >= 0) & (table <= FULL_SCORE)))):
        section, factor = wrong[0] + 1
        raise Refusal.at(f"sections[{section}].scores[{factor}]", msg("must be a score from 0 to 100"))
    return table


def _positive(name: str, values: ArrayLike, sections: int) -> Floats:
    column = _floats(name, values)
    if column.shape != (sections,):
        raise Refusal.at(name, msg("must be %(count)s numbers, one for each section", count=sections))
    if len(wrong := np.flatnonzero(~(np.isfinite(column) & (column > 0)))):
        raise Refusal.at(f"sections[{wrong[0] + 1}].{name}", msg("must be a number above 0"))
    return column
