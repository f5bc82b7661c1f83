"""Charts as figures that a template draws. Across is in per cent of the width, and down in pixels."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
from flask import request

from geohazard.common import clock
from geohazard.common.arrays import Floats
from geohazard.features.monitoring.model.alarms import moment_at
from geohazard.features.monitoring.model.inclinometer import Profile
from geohazard.features.monitoring.services.charting import WHOLE_RECORD, ChartData, Curve, Span
from geohazard.features.monitoring.store.instruments import Instrument
from geohazard.methods._movement_series import DAY_S, bins, lengths
from geohazard.refusal import Message, msg
from geohazard.web.axes import ticks_around

_COLUMNS, _MOST_DOTS = 500, 120
_TITLE_PX, _MAIN_PX, _MINOR_PX = 34, 150, 70
_PROFILE_PX, _PLAN_PX = 260, 100
_LIMITS_S = (-2.2e9, 5e9)


class Strip(NamedTuple):
    title: Message
    top: int
    height: int
    path: str  # in a box of 1000 by `height`
    dots: str
    is_bars: bool
    ticks: list[tuple[float, str]]


class TimeChart(NamedTuple):
    strips: list[Strip]
    height: int
    ticks: list[tuple[float, str]]
    marks: list[tuple[str, float]]
    span: Span


def span_asked() -> Span:
    """`from` and `to` are seconds since 1970. Anything else shows the whole record."""
    first, last = (request.args.get(name, math.nan, type=float) for name in ("from", "to"))
    return (first, last) if _LIMITS_S[0] < first <= last - 1 < _LIMITS_S[1] else WHOLE_RECORD


def thinned(curve: Curve, span: Span) -> Curve:
    """The lowest and highest figure in each column of the chart, so that no spike is lost."""
    if len(curve.times_s) <= 2 * _COLUMNS:
        return curve
    starts, counts = bins(curve.times_s, (span[1] - span[0]) / _COLUMNS)
    order = np.lexsort((curve.figures, np.repeat(starts, counts)))
    kept = np.unique(np.r_[order[starts], order[starts + counts - 1]])
    return Curve(curve.times_s[kept], curve.figures[kept])


def _strip(
    title: Message, curve: Curve, span: Span, top: int, height: int, *, from_zero: bool, is_bars: bool
) -> Strip:
    times_s, figures = thinned(curve, span)
    low, high = (figures.min(), figures.max()) if len(figures) else (0, 1)
    axis = ticks_around(0 if from_zero else low, high, 4 if height == _MAIN_PX else 2)

    def down(values: Floats | Sequence[float]) -> Floats:
        return np.asarray(height * (axis[-1] - np.asarray(values)) / (axis[-1] - axis[0])).round(1)

    across = (1000 * (times_s - span[0]) / (span[1] - span[0])).round(1)
    places = [f"{x} {y}" for x, y in zip(across.tolist(), down(figures).tolist(), strict=True)]
    path = (
        "".join(f"M{each}V{height}" for each in places) if is_bars else "M" * bool(places) + "L".join(places)
    )
    dots = "".join(f"M{each}h0" for each in places) if len(places) <= _MOST_DOTS and not is_bars else ""
    ticks = [(y, f"{value:.7g}") for y, value in zip(down(axis).tolist(), axis, strict=True)]
    return Strip(title, top, height, path, dots, is_bars, ticks)


def time_chart(data: ChartData) -> TimeChart:
    own, span, strips = data.instrument, data.span, list[Strip]()

    def add(title: Message, curve: Curve, *, from_zero: bool = True, is_bars: bool = False) -> None:
        top = _TITLE_PX + (strips[-1].top + strips[-1].height if strips else 0)
        strips.append(
            _strip(
                title,
                curve,
                span,
                top,
                _MINOR_PX if strips else _MAIN_PX,
                from_zero=from_zero,
                is_bars=is_bars,
            )
        )

    add(
        msg("%(what)s (%(unit)s)", what=own.quantity.label, unit=own.quantity.unit), data.own, from_zero=False
    )
    if data.velocity and len(speeds := data.velocity.figures):
        add(msg("Velocity (mm a day)"), data.velocity)
        # The inverse of a standstill is off any scale, and would flatten the part that matters.
        moving = (speeds > 1e-6) & (speeds >= speeds.max() / 30)
        add(msg("Inverse velocity (days per mm)"), Curve(data.velocity.times_s[moving], 1 / speeds[moving]))
    if data.head:
        add(msg("Head of water at %(name)s (m)", name=data.head[0]), data.head[1], from_zero=False)
    if data.rain:
        add(msg("Rain at %(name)s (mm a day)", name=data.rain[0]), data.rain[1], is_bars=True)
    form = "%Y-%m-%d" if span[1] - span[0] > 4 * DAY_S else "%Y-%m-%d %H:%M"
    ticks = [
        (
            share,
            format(
                clock.on_site(datetime.fromtimestamp(span[0] + share * (span[1] - span[0]) / 100, UTC)), form
            ),
        )
        for share in (0.0, 50.0, 100.0)
    ]
    marks = [(kind, round(100 * (at_s - span[0]) / (span[1] - span[0]), 2)) for kind, at_s in data.marks]
    return TimeChart(strips, strips[-1].top + strips[-1].height, ticks, marks, span)


class ProfileChart(NamedTuple):
    """In a box of 260 pixels each way."""

    lines: list[tuple[str, str]]  # a day, and its points
    depths: list[tuple[float, str]]
    shifts: list[tuple[float, str]]
    shear_zone_m: tuple[float, float] | None
    pipe_depth_m: float | None
    px_per_m: float


def profile_chart(profiles: Sequence[Profile], pipe_depth_m: float | None) -> ProfileChart | None:
    """A segment's displacement is that of its top."""
    if not profiles:
        return None
    depths_m, sizes = profiles[0].depths_m, [lengths(each.displacement_mm) for each in profiles]
    depths = ticks_around(0, max(depths_m[0], pipe_depth_m or 0), 5)
    shifts = ticks_around(0, np.nan_to_num(sizes).max(), 4)
    px_per_m, px_per_mm = _PROFILE_PX / depths[-1], _PROFILE_PX / shifts[-1]
    tops_m, lines = np.r_[depths_m, max(2 * depths_m[-1] - depths_m[-2], 0)], []
    for profile, size in zip(profiles, sizes, strict=True):
        corners = zip(np.r_[0, size] * px_per_mm, tops_m * px_per_m, strict=True)
        day = clock.on_site(moment_at(profile.at_s)).date().isoformat()
        lines.append((day, " ".join(f"{x:.1f},{y:.1f}" for x, y in corners if not math.isnan(x))))
    return ProfileChart(
        lines,
        [(each * px_per_m, f"{each:g}") for each in depths],
        [(each * px_per_mm, f"{each:g}") for each in shifts],
        profiles[-1].shear_zone_m(),
        pipe_depth_m,
        px_per_m,
    )


class Arrow(NamedTuple):
    name: str
    x: float
    y: float
    level_mm: float
    bearing_deg: float
    up_mm: float


def plan_of_vectors(instruments: Sequence[Instrument]) -> list[Arrow]:
    """Each instrument's movement since its first reading, from one origin, with north up."""
    moved = [
        (each.name, np.subtract(each.latest["position"], each.latest["baseline"]).tolist())
        for each in instruments
        if each.latest and each.type in ("gnss", "prism")
    ]
    scale = _PLAN_PX / max([math.hypot(east, north) for _, (east, north, _) in moved] + [1])
    return [
        Arrow(
            name,
            east * scale,
            -north * scale,
            math.hypot(east, north),
            math.degrees(math.atan2(east, north)) % 360,
            up,
        )
        for name, (east, north, up) in moved
    ]
