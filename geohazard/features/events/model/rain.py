"""Rain thresholds, and the spells of consecutive days that reach them. A missing day is never dry."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Literal, NamedTuple

import numpy as np

from geohazard.refusal import Refusal, msg

Rule = Literal["daily", "lhasa"]
Unit = Literal["mm", "in"]
Series = Mapping[date, float | None]  # millimetres

MM_PER_UNIT: dict[str, float] = {"mm": 1.0, "in": 25.4}
MAX_DAILY_MM = 2000  # above any day ever measured
FEWEST_LHASA_DAYS = 365
DEFAULT_RADIUS_KM = 25.0
_DAY = timedelta(days=1)


class Reading(NamedTuple):
    row: int
    gauge: str | None
    day: date
    mm: float | None
    lon: float | None = None
    lat: float | None = None


class Threshold(NamedTuple):
    rule: Rule
    limit_mm: float
    window_days: int = 7  # of the index


class Spell(NamedTuple):
    first_day: date
    last_day: date

    @property
    def days(self) -> list[date]:
        return [self.first_day + _DAY * n for n in range((self.last_day - self.first_day).days + 1)]

    def overlaps(self, other: "Spell") -> bool:
        return self.first_day <= other.last_day and other.first_day <= self.last_day

    def readings_mm(self, series: Series) -> list[float]:
        return [mm for day in self.days if (mm := series.get(day)) is not None]


class KnownSpell(NamedTuple):
    source_id: str
    spell: Spell
    withdrawn: bool


def in_mm(amount: float, mm_per_unit: float) -> float:
    """Rounded, so that 1.5 inches reaches a threshold of 38.1 mm."""
    mm = round(amount * mm_per_unit, 6)
    if not 0 <= mm <= MAX_DAILY_MM:
        raise Refusal(msg("a day's rain must lie between 0 and %(most)s mm", most=MAX_DAILY_MM))
    return mm


def antecedent_index(series: Series, day: date, window_days: int = 7) -> tuple[float, bool]:
    """NASA LHASA's index, and whether its week is complete. If not, the index is at least this."""
    weights = [1 / (days_ago + 1) ** 2 for days_ago in range(window_days)]
    week = [series.get(day - _DAY * days_ago) for days_ago in range(window_days)]
    weighted = sum(mm * weight for mm, weight in zip(week, weights, strict=True) if mm is not None)
    return round(weighted / sum(weights), 6), None not in week


def daily_threshold(limit_mm: float | None) -> Threshold:
    if limit_mm is None or not 0 < limit_mm <= MAX_DAILY_MM:
        cause = msg("a daily threshold must be over 0 and at most %(most)s mm", most=MAX_DAILY_MM)
        raise Refusal.at("daily_mm", cause)
    return Threshold("daily", limit_mm)


def lhasa_threshold(series: Series, window_days: int = 7, percentile: float = 95) -> Threshold:
    """A percentile of the index, over the days whose week is complete."""
    indexes = [
        index
        for index, complete in (antecedent_index(series, day, window_days) for day in series)
        if complete
    ]
    if len(indexes) < FEWEST_LHASA_DAYS:
        raise Refusal(
            msg(
                "the LHASA index needs %(fewest)s days that end a week without gaps; the gauge has %(count)s",
                fewest=FEWEST_LHASA_DAYS,
                count=len(indexes),
            )
        )
    if not (limit_mm := round(float(np.percentile(indexes, percentile)), 6)):
        raise Refusal(msg("this record is so dry that its percentile is 0: use a daily threshold"))
    return Threshold("lhasa", limit_mm, window_days)


def spells(series: Series, threshold: Threshold) -> list[Spell]:
    """In order of date. The index can reach its limit on a missing day, from the days before it."""
    values = series
    if threshold.rule == "lhasa" and series:
        values = {
            day: antecedent_index(series, day, threshold.window_days)[0]
            for day in Spell(min(series), max(series)).days
        }
    found: list[Spell] = []
    for day in sorted(day for day, mm in values.items() if mm is not None and mm >= threshold.limit_mm):
        first_day = found.pop().first_day if found and found[-1].last_day == day - _DAY else day
        found.append(Spell(first_day, day))
    return found


def identify(found: Sequence[Spell], known: Sequence[KnownSpell], prefix: str) -> dict[str, Spell]:
    """Each spell under the source id of the event that it continues, or under a new one.

    Joined spells continue the later event, and a split one continues in its first part. Either way, a
    visit made for earlier rain never comes to name an event of later rain.
    """
    taken = {each.source_id for each in known}
    by_day: dict[date, list[KnownSpell]] = {}
    for each in known:
        for day in each.spell.days:
            by_day.setdefault(day, []).append(each)
    named: dict[str, Spell] = {}
    for spell in found:
        free = [each for day in spell.days for each in by_day.get(day, ()) if each.source_id not in named]
        if free:
            source_id = max(free, key=lambda each: (not each.withdrawn, each.spell.last_day)).source_id
        else:
            source_id, number = f"{prefix}/{spell.first_day}", 1
            while source_id in taken:
                number += 1
                source_id = f"{prefix}/{spell.first_day}/{number}"
        named[source_id] = spell
    return named
