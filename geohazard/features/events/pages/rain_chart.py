"""A year of a gauge's record as bars, in days across and percent down."""

import math
from datetime import date, timedelta
from typing import NamedTuple

from geohazard.features.events.model.rain import Series, Spell, Threshold, antecedent_index, spells

CHART_DAYS = 366


class Bar(NamedTuple):
    day: date
    mm: float | None
    height: float
    fired: bool


class RainChart(NamedTuple):
    bars: list[Bar]
    top_mm: int
    limit_y: float | None
    index_line: str  # SVG points of the LHASA index, where that is the rule


def rain_chart(series: Series, threshold: Threshold | None, year: int | None) -> RainChart:
    """Without a year, the record's last twelve months."""
    first, last = min(series), max(series)
    if year:
        first, last = max(first, date(year, 1, 1)), min(last, date(year, 12, 31))
    else:
        first = last - timedelta(min((last - first).days, CHART_DAYS - 1))
    days = Spell(first, last).days
    fired = {day for spell in spells(series, threshold) for day in spell.days} if threshold else set()
    indexes = [
        antecedent_index(series, day, threshold.window_days)[0]
        for day in days
        if threshold and threshold.rule == "lhasa"
    ]
    most_mm = max(threshold.limit_mm if threshold else 1, *indexes, *(series.get(day) or 0 for day in days))
    top_mm = 10 * math.ceil(most_mm * 1.05 / 10)

    def height(mm: float | None) -> float:
        return round(100 * (mm or 0) / top_mm, 2)

    return RainChart(
        [Bar(day, series.get(day), height(series.get(day)), day in fired) for day in days],
        top_mm,
        100 - height(threshold.limit_mm) if threshold else None,
        " ".join(f"{x + 0.5},{100 - height(index):.2f}" for x, index in enumerate(indexes)),
    )
