"""The charts of a strain check, laid out for SVG: the pipe's shape, its strain, and strain against movement."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from geohazard.refusal import Message, msg
from geohazard.web.axes import round_step, ticks_around, ticks_within

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 420, 230, 48, 12, 10, 38


class Series(NamedTuple):
    label: Message
    look: str  # a class of integrity.css, which differ by dash as well as by colour
    x: Sequence[float]
    y: Sequence[float]


class Chart(NamedTuple):
    title: Message
    x_label: Message
    y_label: Message
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    lines: list[tuple[Series, str]]  # each with its SVG points


def strain_charts(variants: Mapping[str, Any], length_m: float) -> list[Chart]:
    own = variants["described"]
    charts = [_against_movement(variants)]
    if profile := own["profile"]:
        along = profile["distance_m"]
        reach_m = min(along[-1], length_m / 2 + max(30, length_m / 2))
        axis, ends = msg("Distance from the middle of the slide (m)"), (-reach_m, reach_m)
        if any(profile["ground_m"]):
            shape = [
                Series(msg("Ground"), "ground", along, profile["ground_m"]),
                Series(msg("Pipe"), "first", along, profile["pipe_m"]),
            ]
            charts.append(_chart(msg("Shape of the pipe"), axis, msg("Movement across (m)"), shape, ends))
        capacity = own["capacity"]
        strains = [
            Series(msg("Greatest"), "first", along, profile["greatest_pct"]),
            Series(msg("Least"), "second", along, profile["least_pct"]),
            Series(msg("Tensile limit"), "first limit", ends, [capacity["tensile_pct"]] * 2),
            Series(msg("Wrinkling limit"), "second limit", ends, [-capacity["compressive_pct"]] * 2),
        ]
        charts.append(
            _chart(msg("Strain along the pipe"), axis, msg("Strain (%%), tension up"), strains, ends)
        )
    return charts


def _against_movement(variants: Mapping[str, Any]) -> Chart:
    own = variants["described"]
    curve, capacity, now_m = own["curve"], own["capacity"], own["movement_m"]
    ends = (0.0, max(curve["movement_m"][-1], now_m, 0.01))
    top = max(
        *curve["tensile_pct"], *curve["compressive_pct"], capacity["tensile_pct"], capacity["compressive_pct"]
    )
    series = [
        Series(msg("Tension"), "first", curve["movement_m"], curve["tensile_pct"]),
        Series(msg("Compression"), "second", curve["movement_m"], curve["compressive_pct"]),
        Series(msg("Tensile limit"), "first limit", ends, [capacity["tensile_pct"]] * 2),
        Series(msg("Wrinkling limit"), "second limit", ends, [capacity["compressive_pct"]] * 2),
        Series(msg("Movement so far"), "ground", [now_m] * 2, [0, top]),
    ]
    return _chart(
        msg("Strain against movement"), msg("Ground movement (m)"), msg("Peak strain (%%)"), series, ends
    )


def _chart(
    title: Message, x_label: Message, y_label: Message, series: list[Series], ends: Sequence[float]
) -> Chart:
    shown = [
        [(x, y) for x, y in zip(each.x, each.y, strict=True) if ends[0] <= x <= ends[1]] for each in series
    ]
    heights = [0, *(y for line in shown for _, y in line)]
    x_ticks = ticks_within(ends[0], ends[1], round_step((ends[1] - ends[0]) / 6))
    y_ticks = ticks_around(min(heights), max(heights), 6)
    y_ends = y_ticks[0], y_ticks[-1]

    def across(x: float) -> float:
        return round(float(np.interp(x, ends, (LEFT, WIDTH - RIGHT))), 1)

    def down(y: float) -> float:
        return round(float(np.interp(y, y_ends, (HEIGHT - BOTTOM, TOP))), 1)

    return Chart(
        title,
        x_label,
        y_label,
        [(across(x), f"{x:zg}") for x in x_ticks],
        [(down(y), f"{y:zg}") for y in y_ticks],
        [
            (each, " ".join(f"{across(x)},{down(y)}" for x, y in line))
            for each, line in zip(series, shown, strict=True)
        ],
    )
