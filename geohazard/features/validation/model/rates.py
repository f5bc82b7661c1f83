"""Events for each point-year, with exact intervals, and how well an order of points foretold them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

ENOUGH_EVENTS = 10
_TAIL = 0.025


class Rate(NamedTuple):
    """No events is not a rate of zero: it has only an upper end. Without point-years there is neither."""

    events: int
    point_years: float
    rate_per_year: float | None
    low: float | None
    high: float | None


class Expected(NamedTuple):
    events: float
    low: float
    high: float


def rate(events: int, point_years: float) -> Rate:
    """Garwood's exact Poisson interval, at 95%."""
    if point_years <= 0:
        return Rate(events, 0, None, None, None)
    low = float(gammaincinv(events, _TAIL)) if events else 0.0
    high = float(gammaincinv(events + 1, 1 - _TAIL))
    return Rate(events, point_years, events / point_years or None, low / point_years, high / point_years)


def expected(rates: Mapping[str, Rate], points_by_grade: Mapping[str, int]) -> Expected | None:
    """In a year, with Fay and Feuer's gamma interval for a weighted sum. None if a grade has no record."""
    counted = [
        (rates[grade], points) for grade, points in points_by_grade.items() if points and grade in rates
    ]
    if not counted or any(not each.point_years for each, _ in counted):
        return None
    weights = np.array([points / each.point_years for each, points in counted])
    events = np.array([each.events for each, _ in counted])
    mean, variance, heaviest = float(weights @ events), float(weights**2 @ events), float(weights.max())

    def end(mean: float, variance: float, share: float) -> float:
        return variance / mean * float(gammaincinv(mean**2 / variance, share)) if mean else 0.0

    return Expected(mean, end(mean, variance, _TAIL), end(mean + heaviest, variance + heaviest**2, 1 - _TAIL))


def auc(risks: Sequence[float], years: Sequence[float], events: Sequence[int]) -> float | None:
    """The chance that an event met a higher risk than a point-year taken at random did. Ties count a half."""
    levels, level_of = np.unique(np.asarray(risks, dtype=float), return_inverse=True)
    years_at, events_at = (np.bincount(level_of, each, len(levels)) for each in (years, events))
    if not events_at.sum() or not years_at.sum():
        return None
    return float(events_at @ (np.cumsum(years_at) - years_at / 2) / (events_at.sum() * years_at.sum()))
