"""Arithmetic on a series of readings. Times are rising seconds, and values have one column for each axis."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geohazard.common.arrays import Floats

HOUR_S, DAY_S, YEAR_DAYS = 3600, 86_400, 365.25
Places = NDArray[np.intp]

_NOISE_READINGS = 48
_LEAST_ZEROING_MM = 5


class Series(NamedTuple):
    times_s: Floats
    values: Floats

    def part(self, which: slice | Places | NDArray[np.bool_]) -> "Series":
        return Series(self.times_s[which], self.values[which])

    def then(self, later: "Series") -> "Series":
        return Series(np.r_[self.times_s, later.times_s], np.vstack([self.values, later.values]))

    def at(self, times_s: Floats) -> Floats:
        """Linear between readings, and level beyond the ends."""
        return np.column_stack([np.interp(times_s, self.times_s, axis) for axis in self.values.T])


def lengths(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.square(vectors).sum(axis=-1)))


def bins(times_s: Floats, bin_s: float) -> tuple[Places, Places]:
    """Where each period that holds readings starts, and how many it holds."""
    starts = np.flatnonzero(np.diff(np.floor(times_s / bin_s), prepend=-np.inf))
    return starts, np.diff(starts, append=len(times_s))


def medians(series: Series, bin_s: float) -> Series:
    """One reading for each period. Unlike a mean, a median is not moved by a wild reading."""
    starts, counts = bins(series.times_s, bin_s)
    if len(starts) == len(series.times_s):
        return series
    middle = starts + (counts - 1) // 2, starts + counts // 2
    ordered = np.array(series.values)
    for count in np.unique(counts):  # periods of one size are sorted together, as the rows of a table
        places = starts[counts == count, None] + np.arange(count)
        ordered[places] = np.sort(ordered[places], axis=1)
    return Series(*((each[middle[0]] + each[middle[1]]) / 2 for each in (series.times_s, ordered)))


def scatter_before(series: Series, places: Places) -> Floats:
    """The median distance of a reading from the line through its neighbours, in the readings up to each place."""
    times, values = series
    if len(times) < 3:
        return np.zeros(len(places))
    share = ((times[1:-1] - times[:-2]) / (times[2:] - times[:-2]))[:, None]
    misses = lengths(values[1:-1] - values[:-2] * (1 - share) - values[2:] * share)
    padded = np.r_[np.full(_NOISE_READINGS + 1, np.inf), misses]
    windows = np.sort(padded[places[:, None] + np.arange(_NOISE_READINGS)], axis=1)
    counts = np.clip(places - 1, 0, _NOISE_READINGS)
    return np.where(counts > 0, windows[np.arange(len(places)), np.maximum(counts - 1, 0) // 2], 0)


def zeroings(series: Series) -> Places:
    """The first reading after each zeroing: a sudden and lasting fall to near zero, far beyond the noise."""
    raw = series.values[:, 0]
    size = np.abs(raw)
    at = 1 + np.flatnonzero((size[1:] <= 0.25 * size[:-1]) & (size[:-1] - size[1:] >= _LEAST_ZEROING_MM))
    before, after = raw[at - 1], raw[at]
    earlier, later = raw[np.maximum(at - 2, 0)], raw[np.minimum(at + 1, len(raw) - 1)]
    step, last_step = after - before, before - earlier
    is_no_spike = (np.abs(earlier - after) > np.abs(last_step)) & (
        np.abs(later - after) < np.abs(later - before)
    )
    is_sudden = (step * last_step <= 0) | (np.abs(step) > 5 * np.abs(last_step))
    is_zeroing = is_no_spike & is_sudden
    at, step = at[is_zeroing], step[is_zeroing]
    return at[np.abs(step) > 8 * scatter_before(series, at - 1)] if len(at) else at


def through_steps(series: Series, times_s: Floats, steps: Floats) -> Series:
    """With each step added to the readings from its time on. The times rise."""
    if not len(times_s):
        return series
    offsets = np.vstack([np.zeros_like(steps[:1]), np.cumsum(steps, axis=0)])
    return Series(series.times_s, series.values + offsets[np.searchsorted(times_s, series.times_s, "right")])


class Trends(NamedTuple):
    mm_year: Floats
    is_clear: NDArray[np.bool_]  # of the scatter about the line
    is_steady: NDArray[np.bool_]  # clear, and not the work of one jump
    span_days: Floats  # from the first reading on the line to the last


def trends(daily: Series, days: float) -> Trends:
    """At each reading, the least-squares line through the days before it, or else through five readings."""
    years = (daily.times_s - daily.times_s[0])[:, None] / DAY_S / YEAR_DAYS
    moved, ends = daily.values - daily.values[0], np.arange(1, len(years) + 1)
    starts = np.clip(np.searchsorted(daily.times_s, daily.times_s - days * DAY_S), 0, np.maximum(ends - 5, 0))
    counts = ends - starts

    def mean(of: Floats, first: Places = starts, last: Places = ends) -> Floats:
        sums = np.vstack([np.zeros_like(of[:1]), np.cumsum(of, axis=0)])
        return np.asarray((sums[last] - sums[first]) / (last - first)[:, None])

    with np.errstate(divide="ignore", invalid="ignore"):
        spread = mean(years**2) - mean(years) ** 2
        slope = (mean(years * moved) - mean(years) * mean(moved)) / spread
        left = np.maximum(mean(moved**2) - mean(moved) ** 2 - slope**2 * spread, 0).sum(axis=1)
        scatter, rate = np.sqrt(left * counts / (counts - 2)), lengths(slope)
        span = (years[ends - 1] - years[starts])[:, 0]
        is_clear = (counts >= 4) & (rate * span >= np.maximum(3 * scatter, 1))
        is_clear &= rate * np.sqrt(spread[:, 0] * counts) >= (4 + 20 / counts) * scatter
        is_steady = is_clear & (span * YEAR_DAYS >= 7) & (rate * span >= 3)
        cuts = [starts + counts * quarter // 4 for quarter in range(5)]
        for first, middle, last in zip(cuts, cuts[1:], cuts[2:], strict=False):
            gain, took = (mean(each, middle, last) - mean(each, first, middle) for each in (moved, years))
            is_steady &= (gain * slope).sum(axis=1) >= 0.25 * rate**2 * took[:, 0]
    return Trends(rate, is_clear, is_steady, span * YEAR_DAYS)


def recent_rate(daily: Series) -> tuple[float, int] | None:
    """In mm a year, and the days that it spans.

    Over the last month, quarter or year: the shortest in which it stands clear of the noise.
    """
    for days in (30, 90, 365):
        if (found := trends(daily, days)).is_clear[-1]:
            return float(found.mm_year[-1]), round(float(found.span_days[-1]))
    return None
