"""What an instrument's charts show, for any span of time. A long span is read from the daily summaries."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection

from geohazard.common import clock, geodesy
from geohazard.common.arrays import Floats
from geohazard.features.events.store import rain
from geohazard.features.monitoring.model.alarms import figures_of, moment_at
from geohazard.features.monitoring.model.inclinometer import Profile
from geohazard.features.monitoring.model.instruments import HEAD, MOVEMENT
from geohazard.features.monitoring.services import inclinometers, series
from geohazard.features.monitoring.store import instruments, readings
from geohazard.features.monitoring.store.instruments import Instrument
from geohazard.features.monitoring.store.readings import FIRST_DAY, LAST_DAY, day_of
from geohazard.features.register.store import inspections
from geohazard.features.register.store.rows import PointRow
from geohazard.features.remediation.store import work
from geohazard.methods._movement_rule import velocities
from geohazard.methods._movement_series import DAY_S, HOUR_S, Series, lengths, medians

Span = tuple[float, float]
WHOLE_RECORD: Span = (FIRST_DAY * DAY_S, LAST_DAY * DAY_S)
_MOST_RAW_DAYS, _MOST_RAW_READINGS, _HOURLY_UP_TO_DAYS = 200, 50_000, 15
_PROFILES_DRAWN = 6
_WORK_BEGUN = ("in_progress", "done", "verified")


class Curve(NamedTuple):
    times_s: Floats
    figures: Floats


class ChartData(NamedTuple):
    instrument: Instrument
    span: Span
    own: Curve
    velocity: Curve | None  # mm a day
    rain: tuple[str, Curve] | None  # with its gauge's name
    head: tuple[str, Curve] | None
    marks: list[tuple[str, float]]  # visit, work or reset, and when
    profiles: list[Profile]


def _record(connection: Connection, instrument: Instrument, span: Span) -> tuple[Curve, Series]:
    """Its figures with every spike, and the medians that its velocity is taken from."""
    first, last = day_of(span[0]), day_of(span[1])
    sizes = readings.sizes(connection, instrument, first, last, _MOST_RAW_DAYS + 1)
    if len(sizes) <= 2 or (
        len(sizes) <= _MOST_RAW_DAYS and sum(size for _, size in sizes) <= _MOST_RAW_READINGS
    ):
        raw = readings.between(connection, instrument, first, last)
        drawn = series.unbroken(raw, instruments.resets(connection, instrument.id))
        smooth = medians(drawn, HOUR_S if len(sizes) <= _HOURLY_UP_TO_DAYS else DAY_S)
    else:
        smooth, lowest, highest = readings.summaries(connection, instrument, first, last)
        both = lowest.then(highest)
        drawn = both.part(np.argsort(both.times_s, kind="stable"))
    baseline = np.array((instrument.latest or {})["baseline"])
    figures = figures_of(instrument.quantity, drawn.values, baseline, instrument.angles_deg)
    return _within(Curve(drawn.times_s, figures), span), smooth


def _within(curve: Curve, span: Span) -> Curve:
    kept = (curve.times_s >= span[0]) & (curve.times_s <= span[1])
    return Curve(curve.times_s[kept], curve.figures[kept])


def chart_data(
    connection: Connection, point: PointRow, instrument: Instrument, others: Sequence[Instrument], span: Span
) -> ChartData | None:
    if not instrument.latest:
        return None
    own, smooth = _record(connection, instrument, span)
    if span == WHOLE_RECORD:
        span = own.times_s[0] - HOUR_S, instrument.latest["at_s"] + HOUR_S
    velocity = head = None
    if instrument.quantity is MOVEMENT:
        middles, vectors = velocities(smooth)
        velocity = _within(Curve(middles, lengths(vectors)), span)
    piezometers = [each for each in others if each.quantity is HEAD and each.latest]
    if piezometers and instrument.quantity is not HEAD:
        nearest = min(piezometers, key=lambda each: each.is_retired)
        head = nearest.name, _record(connection, nearest, span)[0]
    profiles = inclinometers.profiles(connection, instrument) if instrument.type == "inclinometer" else []
    profiles = [each for each in profiles[1:] if span[0] <= each.at_s <= span[1]]
    drawn = np.unique(
        np.linspace(0, len(profiles) - 1, min(len(profiles), _PROFILES_DRAWN)).round().astype(int)
    )
    marks = [mark for mark in _marks(connection, point, instrument) if span[0] <= mark[1] <= span[1]]
    return ChartData(
        instrument,
        span,
        own,
        velocity,
        _rain(connection, point, span),
        head,
        marks,
        [profiles[at] for at in drawn],
    )


def _noon_s(day: date) -> float:
    return clock.moment_on(day).timestamp() + DAY_S / 2


def _marks(connection: Connection, point: PointRow, instrument: Instrument) -> Iterator[tuple[str, float]]:
    for visit in inspections.of_points(connection, [point.id])[point.id]:
        if visit.status == "accepted" and visit.inspected_on and visit.visit_kind != "desk_review":
            yield "visit", _noon_s(visit.inspected_on)
    for order in work.of_points(connection, [point.id], _WORK_BEGUN):
        yield from (("work", _noon_s(day)) for day in (order.started_on, order.done_on) if day)
    for reset in instruments.resets(connection, instrument.id):
        if reset.kind != "denied":
            yield "reset", reset.at_s


def _rain(connection: Connection, point: PointRow, span: Span) -> tuple[str, Curve] | None:
    """From the nearest gauge that serves the point. One without a position serves the whole pipeline."""

    def away_km(gauge: rain.GaugeRow) -> float:
        if gauge.lon is None:
            return gauge.radius_km
        return float(geodesy.ELLIPSOID.inv(point.lon, point.lat, gauge.lon, gauge.lat)[2]) / 1000

    serving = [
        each for each in rain.of_pipeline(connection, point.pipeline_id) if away_km(each) <= each.radius_km
    ]
    if not serving:
        return None
    gauge, (first, last) = min(serving, key=away_km), (moment_at(end).date() for end in span)
    days = sorted(
        (day, mm) for day, mm in rain.series(connection, gauge.id).items() if mm and first <= day <= last
    )
    table = np.reshape([(_noon_s(day), mm) for day, mm in days], (-1, 2))
    return gauge.name, _within(Curve(table[:, 0], table[:, 1]), span)
