"""An instrument's readings carried through its resets, and what is derived from them."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.arrays import Floats
from geohazard.features.monitoring.model.alarms import (
    HISTORY_DAYS,
    figures_of,
    forecast_json,
    judge_readings,
    moment_at,
)
from geohazard.features.monitoring.model.instruments import MOVEMENT, STRAIN, TYPES
from geohazard.features.monitoring.store import alarms, instruments, readings
from geohazard.features.monitoring.store.instruments import Instrument, Reset
from geohazard.features.monitoring.store.readings import FIRST_DAY, LAST_DAY, Summaries, day_of
from geohazard.methods._movement_rule import Trigger, Verdict
from geohazard.methods._movement_series import (
    DAY_S,
    HOUR_S,
    Series,
    bins,
    lengths,
    medians,
    recent_rate,
    through_steps,
    zeroings,
)

_CONTEXT_DAYS, _TREND_DAYS = 13, 366
_SILENT_INTERVALS = 3


def unbroken(raw: Series, resets: Sequence[Reset]) -> Series:
    steps = [each for each in resets if each.step]
    return through_steps(
        raw, np.array([each.at_s for each in steps]), np.array([each.step for each in steps])
    )


def position_at(
    connection: Connection, instrument: Instrument, resets: Sequence[Reset], at_s: float
) -> Floats:
    """Between the hourly medians on either side. It reads three days, however long the record."""
    day = day_of(max(at_s, FIRST_DAY * DAY_S))
    near = readings.between(connection, instrument, last_day=day, days=-2)
    near = near.then(readings.between(connection, instrument, day + 1, days=1))
    return np.asarray(medians(unbroken(near, resets), HOUR_S).at(np.array([max(at_s, near.times_s[0])]))[0])


def baseline_of(connection: Connection, instrument: Instrument, resets: Sequence[Reset]) -> Floats:
    if (given := instrument.settings.get("baseline")) is not None:
        return np.array([given * instrument.factor])
    return position_at(connection, instrument, resets, -np.inf)


class _Page(NamedTuple):
    first_day: int
    last_day: int
    raw: Series  # with some days from before the page
    starts_at: int  # the place in `raw` of the page's own first reading


def _pages(connection: Connection, instrument: Instrument, first_day: int) -> Iterator[_Page]:
    """Each repeats the last day of the one before, whose last reading may prove to be no zeroing."""
    while True:
        last_day = readings.page_end(connection, instrument, first_day)
        before = readings.between(connection, instrument, last_day=first_day - 1, days=-_CONTEXT_DAYS)
        own = readings.between(connection, instrument, first_day, last_day)
        yield _Page(first_day, last_day, before.then(own), len(before.times_s))
        if last_day == LAST_DAY:
            return
        first_day = last_day


def _judge_page(
    connection: Connection,
    instrument: Instrument,
    page: _Page,
    series: Series,
    limits: Mapping[str, Any],
    start: Floats,
    reviewed_s: float,
) -> tuple[Verdict, Series]:
    """Also gives the daily medians from before the page's readings."""
    before = day_of(series.times_s[0]) - 1
    earlier = readings.summaries(connection, instrument, last_day=before, days=-_TREND_DAYS).medians
    verdict = judge_readings(
        instrument.quantity, limits, series, start, instrument.angles_deg, reviewed_s, earlier
    )
    triggers = []
    for each in verdict.triggers:
        own = each.times_s >= page.first_day * DAY_S
        triggers.append(each._replace(times_s=each.times_s[own], figures=each.figures[own]))
    return verdict._replace(triggers=triggers), earlier


def replay(connection: Connection, instrument: Instrument, limits: Mapping[str, Any]) -> list[Trigger]:
    """The whole record under these limits, as if nobody had ever reviewed it."""
    if not instrument.latest:
        return []
    resets, found = instruments.resets(connection, instrument.id), []
    start = baseline_of(connection, instrument, resets)
    for page in _pages(connection, instrument, FIRST_DAY):
        series = unbroken(page.raw, resets)
        found += _judge_page(connection, instrument, page, series, limits, start, -np.inf)[0].triggers
    return found


def rework(
    connection: Connection, instrument: Instrument, from_s: float
) -> tuple[Instrument, list[Trigger], float]:
    """Derives all anew from this time on. Gives what the readings trigger, and after what time that counts."""
    now_s, triggers = clock.now().timestamp(), list[Trigger]()
    reviewed_s = alarms.reviewed_s(connection, instrument.id)
    after_s = max(now_s - HISTORY_DAYS * DAY_S, from_s - 0.0005, reviewed_s or -np.inf)
    first_day = day_of(max(from_s, FIRST_DAY * DAY_S))
    day_before = readings.between(connection, instrument, last_day=first_day - 1, days=-1).times_s
    latest = None
    for page in _pages(connection, instrument, day_of(day_before[0]) if len(day_before) else FIRST_DAY):
        resets = _settle_resets(connection, instrument, page)
        if not len(page.raw.times_s):
            readings.replace_summaries(connection, instrument, page.first_day, None)
            break
        series, baseline = unbroken(page.raw, resets), baseline_of(connection, instrument, resets)
        figures = figures_of(instrument.quantity, series.values, baseline, instrument.angles_deg)
        own = slice(page.starts_at, None)
        readings.replace_summaries(
            connection, instrument, page.first_day, _summarised(series.part(own), figures[own])
        )
        if series.times_s[-1] <= after_s and page.last_day != LAST_DAY:
            continue
        start = baseline
        if instrument.quantity is MOVEMENT and reviewed_s is not None:
            start = position_at(connection, instrument, resets, reviewed_s)
        verdict, earlier = _judge_page(
            connection, instrument, page, series, instrument.limits, start, reviewed_s or -np.inf
        )
        triggers += verdict.triggers
        daily, gaps_s = earlier.then(medians(series, DAY_S)), np.diff(series.times_s[-12:])
        rate = recent_rate(daily) if instrument.quantity is MOVEMENT else None
        latest = {
            "at_s": float(series.times_s[-1]),
            "reading": page.raw.values[-1].tolist(),
            "figure": float(figures[-1]),
            "baseline": baseline.tolist(),
            "position": medians(series.part(series.times_s > series.times_s[-1] - HOUR_S), np.inf)
            .values[0]
            .tolist(),
            "velocity_mm_day": verdict.velocity_mm_day,
            "rate_mm_year": rate and rate[0],
            "rate_days": rate and rate[1],
            "forecast": forecast_json(verdict.forecast),
            "usual_interval_s": float(np.median(gaps_s)) if len(gaps_s) >= 2 else None,
        }
    after = instrument._replace(latest=latest)
    if latest is None or latest["at_s"] != (instrument.latest or {}).get("at_s"):
        after = with_silence_from(after, now_s)
    instruments.save(connection, after)
    return after, triggers, after_s


def patience_s(instrument: Instrument) -> float | None:
    """How long it may go without a reading. An interval that nobody set is given at least a day."""
    if instrument.is_retired or not instrument.interval_s:
        return None
    return max(
        _SILENT_INTERVALS * instrument.interval_s, 0 if instrument.settings.get("interval_hours") else DAY_S
    )


def with_silence_from(instrument: Instrument, now_s: float) -> Instrument:
    """Silence counts from when the last reading arrived. A record that is all history is not waited for."""
    patience = patience_s(instrument)
    is_history = not instrument.latest or instrument.latest["at_s"] < now_s - HISTORY_DAYS * DAY_S
    is_awaited = instrument.settings.get("interval_hours") or not is_history
    return instrument._replace(silent_s=now_s + patience if patience and is_awaited else None)


def _settle_resets(connection: Connection, instrument: Instrument, page: _Page) -> list[Reset]:
    """Works out the step of each reset in the page, and finds the zeroings that nobody recorded."""
    times, values = page.raw
    settled_s = times[page.starts_at - 1] if page.starts_at else -np.inf
    found = set(zeroings(page.raw).tolist()) if TYPES[instrument.type].is_zeroed else set()
    is_relative = instrument.quantity is MOVEMENT or instrument.quantity is STRAIN
    stored, taken, has_changed = instruments.resets(connection, instrument.id), set(), False
    for reset in sorted(stored, key=lambda each: each.kind == "found"):
        if reset.at_s <= settled_s:
            continue
        at = int(np.searchsorted(times, reset.at_s))
        has_step = is_relative and 0 < at < len(times) and at not in taken and reset.kind != "denied"
        step = (values[at - 1] - values[at]).tolist() if has_step else None
        if reset.kind == "found" and not (has_step and at in found and times[at] == reset.at_s):
            instruments.remove_reset(connection, reset.id)
            has_changed = True
            continue
        taken.add(at)
        if step != reset.step:
            instruments.put_reset(connection, reset._replace(step=step))
            has_changed = True
    for at in sorted(at for at in found - taken if at >= page.starts_at):
        step = (values[at - 1] - values[at]).tolist()
        instruments.put_reset(
            connection, Reset(0, instrument.id, float(times[at]), "found", None, None, step)
        )
        has_changed = True
    return instruments.resets(connection, instrument.id) if has_changed else stored


def _summarised(series: Series, figures: Floats) -> Summaries | None:
    if not len(figures):
        return None
    starts, counts = bins(series.times_s, DAY_S)
    ends = []
    for extreme in (np.minimum, np.maximum):
        places = np.flatnonzero(figures == np.repeat(extreme.reduceat(figures, starts), counts))
        ends.append(series.part(places[np.searchsorted(places, starts)]))
    return Summaries(medians(series, DAY_S), *ends)


class Movement(NamedTuple):
    moved_mm: float
    rate_mm_year: float | None
    read_on: date
    rate_days: int | None  # over which the rate was measured


def movement_since(connection: Connection, point_id: int, day: date) -> Movement | None:
    """The most that any instrument has moved since that day began, and the fastest rate of those still read."""
    since_s, found = clock.moment_on(day).timestamp(), []
    for each in instruments.of_points(connection, [point_id]):
        if each.quantity is MOVEMENT and each.latest and each.latest["at_s"] >= since_s:
            start = position_at(connection, each, instruments.resets(connection, each.id), since_s)
            mm_year = None if each.is_retired else each.latest["rate_mm_year"]
            rate = mm_year or 0, each.latest.get("rate_days") or 0
            found.append((float(lengths(each.latest["position"] - start)), rate, each.latest["at_s"]))
    if not found:
        return None
    moved_mm, (mm_year, days), at_s = map(max, zip(*found, strict=True))
    return Movement(moved_mm, mm_year or None, clock.on_site(moment_at(at_s)).date(), days or None)
