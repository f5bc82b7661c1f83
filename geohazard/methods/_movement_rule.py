"""The alarm rule for ground movement. What it says of a reading depends on no later one."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from geohazard.common.arrays import Floats
from geohazard.methods._movement_series import (
    DAY_S,
    HOUR_S,
    Series,
    bins,
    lengths,
    medians,
    scatter_before,
    trends,
)

LEVELS = ("none", "watch", "warning", "critical")
_PERIODS_S = (HOUR_S, 6 * HOUR_S, DAY_S)
_INTERVALS, _FITTED = 3, 5
_CLEAR_OF_SCATTER = 8  # times the median miss: about 4.7 standard deviations of a difference
_FARTHEST_FORECAST_DAYS = 365
QUIET_DAYS = 10  # so long without a trigger ends an episode


class MovementLimits(NamedTuple):
    watch_mm: float = 25
    watch_mm_year: float = 16
    warning_mm: float = 100
    warning_mm_day: float = 10
    critical_mm_day: float = 10
    critical_r_squared: float = 0.9
    critical_days: float = 10


class Trigger(NamedTuple):
    """The readings at which one part of a rule held, each with the figure that passed the limit."""

    level: str
    cause: str
    times_s: Floats
    figures: Floats


class Window(NamedTuple):
    made_s: float
    earliest_s: float
    likeliest_s: float
    latest_s: float
    r_squared: float


class Verdict(NamedTuple):
    triggers: list[Trigger]
    velocity_mm_day: float | None = None
    forecast: Window | None = None


def velocities(series: Series) -> Series:
    """In mm a day over three intervals, dated at their middle."""
    times, values = series
    days = (times[_INTERVALS:] - times[:-_INTERVALS]) / DAY_S
    middles = (times[_INTERVALS:] + times[:-_INTERVALS]) / 2
    return Series(middles, (values[_INTERVALS:] - values[:-_INTERVALS]) / days[:, None])


def averaged(series: Series, period_s: float) -> tuple[Series, Floats]:
    """The medians, and when each was known. A period that has hardly begun is too noisy to count."""
    starts, counts = bins(series.times_s, period_s)
    has_hardly_begun = len(counts) > 1 and counts[-2] >= 4 and counts[-1] < counts[-2] / 2
    kept = slice(-1 if has_hardly_begun else None)
    return medians(series, period_s).part(kept), series.times_s[starts + counts - 1][kept]


class _Pace:
    """Velocity and forecast at each averaged reading from the fourth on."""

    def __init__(self, series: Series, known_s: Floats, longest_s: float, limits: MovementLimits) -> None:
        middles, velocity = velocities(series)
        later = series.part(slice(_INTERVALS, None))
        spans_s = 2 * (later.times_s - middles)
        self.known_s, self.speed = known_s[_INTERVALS:], lengths(velocity)
        scatter = scatter_before(series, np.arange(len(middles)))
        # Sparse readings are left to the longer period, which has more of their past.
        self.is_clear = (self.speed * spans_s / DAY_S > _CLEAR_OF_SCATTER * scatter) & (spans_s < longest_s)
        # The sun swings a gauge to and fro, so a rate over a few hours must show in the whole day too.
        in_a_day = lengths(later.values - series.at(later.times_s - DAY_S))
        self._sustained = np.where(spans_s < DAY_S, np.minimum(self.speed, in_a_day), self.speed)
        self.zero_s, self.r_squared = np.full((2, len(middles)), np.nan)
        if len(middles) >= _FITTED:
            self._fit(middles, velocity)
        self.lead_days = (self.zero_s - self.known_s) / DAY_S
        self.has_forecast = self.is_clear & (self.r_squared >= limits.critical_r_squared)
        self.has_forecast &= self.lead_days <= _FARTHEST_FORECAST_DAYS
        near = (
            self.has_forecast
            & self.reaches(limits.critical_mm_day)
            & (self.lead_days <= limits.critical_days)
        )
        self.is_critical = near & np.r_[False, near[:-1]]

    def reaches(self, mm_day: float) -> NDArray[np.bool_]:
        return np.asarray(self.is_clear & (self._sustained >= mm_day * (1 - 1e-9)))

    def _fit(self, middles: Floats, velocity: Floats) -> None:
        """Fukuzono: a line through the last five values of 1/v, where all five go the same way."""
        times, ways = sliding_window_view(middles, _FITTED), sliding_window_view(velocity, _FITTED, axis=0)
        is_one_way = ((ways * ways[:, :, -1:]).sum(axis=1) > 0).all(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            inverse = 1 / sliding_window_view(self.speed, _FITTED)
            across, up = times - times.mean(axis=1)[:, None], inverse - inverse.mean(axis=1)[:, None]
            slope = (across * up).sum(axis=1) / (across**2).sum(axis=1)
            zero_s = times.mean(axis=1) - inverse.mean(axis=1) / slope
            self.r_squared[_FITTED - 1 :] = slope * (across * up).sum(axis=1) / (up**2).sum(axis=1)
        self.zero_s[_FITTED - 1 :] = np.where(is_one_way & (slope < 0), zero_s, np.nan)

    def forecast(self, now_s: float) -> Window | None:
        """At the last reading, or else at a critical one shortly before: a rule may go quiet just before the end."""
        recent = np.flatnonzero(self.is_critical & (self.known_s >= now_s - QUIET_DAYS * DAY_S))
        if not self.has_forecast[-1] and not len(recent):
            return None
        at = -1 if self.has_forecast[-1] else recent[-1]
        # The median error on real failures was 0.8 days at two days' lead, and 8.6 at ten.
        error_s = DAY_S * max(0.8, min(0.8 + 0.975 * (self.lead_days[at] - 2), 0.86 * self.lead_days[at]))
        zero_s = max(float(self.zero_s[at]), now_s)
        fit = min(float(self.r_squared[at]), 1)
        return Window(float(self.known_s[at]), max(zero_s - error_s, now_s), zero_s, zero_s + error_s, fit)


def judge(
    series: Series,
    limits: MovementLimits,
    start: Floats,
    reviewed_s: float = -np.inf,
    earlier_days: Series | None = None,
) -> Verdict:
    """`start` is the position at the last review, and `earlier_days` are daily medians from before `series`."""
    scales = [averaged(series, period_s) for period_s in _PERIODS_S]
    if earlier_days is not None:
        scales[-1] = earlier_days.then(scales[-1][0]), np.r_[earlier_days.times_s, scales[-1][1]]
    longest_s = [2.5 * period_s for period_s in _PERIODS_S[1:]] + [np.inf]
    paces = [
        _Pace(each, known_s, longest, limits)
        for (each, known_s), longest in zip(scales, longest_s, strict=True)
        if len(known_s) > _INTERVALS
    ]
    triggers = list(_of_distance(*scales[0], limits, start))
    daily, known_s = scales[-1]
    if (since := known_s >= reviewed_s).any():
        creep = trends(daily.part(since), 365)
        held = creep.is_steady & (creep.mm_year >= limits.watch_mm_year * (1 - 1e-9))
        triggers.append(Trigger("watch", "creep", known_s[since][held], creep.mm_year[held]))
    for pace in paces:
        for level, cause, held in (
            ("warning", "rate", pace.reaches(limits.warning_mm_day)),
            ("critical", "acceleration", pace.is_critical),
        ):
            triggers.append(Trigger(level, cause, pace.known_s[held], pace.speed[held]))
    if not paces:
        return Verdict(triggers)
    clearest = next((pace for pace in paces if pace.is_clear[-1]), paces[-1])
    windows = list(filter(None, (pace.forecast(float(series.times_s[-1])) for pace in paces)))
    return Verdict(
        triggers, float(clearest.speed[-1]), max(windows, key=lambda each: each.made_s, default=None)
    )


def _of_distance(hourly: Series, known_s: Floats, limits: MovementLimits, start: Floats) -> Iterator[Trigger]:
    moved = lengths(hourly.values - start)
    for level, limit in (("watch", limits.watch_mm), ("warning", limits.warning_mm)):
        held = moved >= limit * (1 - 1e-9)
        yield Trigger(level, "total", known_s[held], moved[held])


class Rise(NamedTuple):
    at_s: float
    level: str
    cause: str
    figure: float


def rises(triggers: Sequence[Trigger], after_s: float = -np.inf, level: str = "none") -> list[Rise]:
    """Each time that an alarm, which stands at `level` and which nobody closes, goes higher."""
    firsts = [
        Rise(float(each.times_s[at]), each.level, each.cause, float(each.figures[at]))
        for each in triggers
        if (at := np.searchsorted(each.times_s, after_s, "right")) < len(each.times_s)
    ]
    found = []
    for rise in sorted(firsts, key=lambda each: (each.at_s, -LEVELS.index(each.level))):
        if LEVELS.index(rise.level) > LEVELS.index(level):
            found.append(rise)
            level = rise.level
    return found


def episodes(triggers: Sequence[Trigger]) -> list[tuple[str, str, float, float]]:
    """Level, cause, first and last time of each separate spell, oldest first."""
    found = []
    for level, cause in dict.fromkeys((each.level, each.cause) for each in triggers):
        own = [each.times_s for each in triggers if (each.level, each.cause) == (level, cause)]
        if len(times := np.unique(np.concatenate(own))):
            gaps_s = np.diff(times)
            quiet_s = max(QUIET_DAYS * DAY_S, 3 * np.median(gaps_s) if len(gaps_s) > 2 else 0)
            spells = np.split(times, 1 + np.flatnonzero(gaps_s > quiet_s))
            found += [(level, cause, float(spell[0]), float(spell[-1])) for spell in spells]
    return sorted(found, key=lambda each: (each[2], LEVELS.index(each[0])))
