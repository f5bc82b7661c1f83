"""Alarms on a slope's displacement, with Fukuzono's forecast of failure from inverse velocity."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np

from geohazard.methods import _movement_rule as _rule
from geohazard.methods import _movement_series as _series
from geohazard.refusal import Refusal, msg


@dataclass(frozen=True, slots=True)
class FailureForecast:
    """About half of real failures fell outside such a window. It never begins before the last reading."""

    earliest: datetime
    likeliest: datetime
    latest: datetime
    r_squared: float


@dataclass(frozen=True, slots=True)
class MovementAlarm:
    level: str
    cause: str
    raised_at: datetime


@dataclass(frozen=True, slots=True)
class MovementResult:
    """Nobody closes an alarm in a replay, so `level` is the worst reached, and `alarms` are its rises.

    `episodes` are the separate spells in which a part of the rule held.
    """

    velocity_mm_day: float | None
    level: str
    forecast: FailureForecast | None
    alarms: tuple[MovementAlarm, ...]
    episodes: tuple[MovementAlarm, ...]
    zeroed_at: tuple[datetime, ...]
    warnings: tuple[str, ...]


def replay_movement(*, times: Sequence[datetime], displacement_mm: Sequence[float | None]) -> MovementResult:
    """The default rules, reading by reading. The times may come in any order, and None is a missing reading."""
    series = _checked(times, displacement_mm)
    zone = times[0].tzinfo

    def moment(at_s: float) -> datetime:
        found = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(at_s, 3))
        return found.astimezone(zone) if zone else found.replace(tzinfo=None)

    at = _series.zeroings(series)
    series = _series.through_steps(series, series.times_s[at], series.values[at - 1] - series.values[at])
    start = _series.medians(series, _series.HOUR_S).values[0]
    triggers, velocity, window = _rule.judge(series, _rule.MovementLimits(), start)
    alarms = [MovementAlarm(each.level, each.cause, moment(each.at_s)) for each in _rule.rises(triggers)]
    warnings, forecast = [], None
    if len(at):
        warnings.append(
            msg("sudden falls to zero were taken as zeroings, not movement: %(count)s", count=len(at))
        )
    if window:
        ends = (moment(round(each)) for each in (window.earliest_s, window.likeliest_s, window.latest_s))
        forecast = FailureForecast(next(ends), next(ends), next(ends), window.r_squared)
        warnings.append(
            msg("about half of real failures fall outside such a window, and a slope may also slow and stop")
        )
    return MovementResult(
        velocity,
        alarms[-1].level if alarms else "none",
        forecast,
        tuple(alarms),
        tuple(
            MovementAlarm(level, cause, moment(first)) for level, cause, first, _ in _rule.episodes(triggers)
        ),
        tuple(map(moment, series.times_s[at])),
        tuple(warnings),
    )


def _checked(times: Sequence[datetime], displacement_mm: Sequence[float | None]) -> _series.Series:
    if len(times) != len(displacement_mm):
        raise Refusal.at("displacement_mm", msg("give one value for each time"))
    if len({each.tzinfo is None for each in times}) > 1:
        raise Refusal.at("times", msg("give every time its offset from UTC, or none of them"))
    if not all(1900 <= each.year < 9000 for each in times):
        raise Refusal.at("times", msg("must be from %(least)s to %(most)s", least=1900, most=9000))
    by_time: dict[float, float] = {}
    for time, value in zip(times, displacement_mm, strict=True):
        if value is None:
            continue
        if not abs(value) <= 1e9:
            raise Refusal.at(
                "displacement_mm", msg("must be from %(least)s to %(most)s", least="-1e9", most="1e9")
            )
        if by_time.setdefault(time.replace(tzinfo=time.tzinfo or UTC).timestamp(), value) != value:
            raise Refusal.at("times", msg("%(time)s has two different values", time=time.isoformat()))
    if not by_time:
        raise Refusal.at("displacement_mm", msg("there are no readings"))
    table = np.array(sorted(by_time.items()), dtype=float)
    return _series.Series(table[:, 0], table[:, 1:])
