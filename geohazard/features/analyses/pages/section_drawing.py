"""A slope's section laid out for SVG, at one scale across and up. Page and paper share it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geohazard.features.analyses.model.results import Drawing
from geohazard.web.axes import round_step, ticks_within

Place = Sequence[float]  # distance and height, in metres
Line = Sequence[Place]

WIDTH = 720
_MAX_HEIGHT = 400
_LEFT, _TOP, _RIGHT, _BOTTOM = 72, 14, 18, 52
_TICK_GAP = 64
_SMALLEST_PIPE = 4.0
_LABEL_WIDTH = 14
_FILLS = ("#efe6d2", "#dccfb0", "#e3e0d6", "#c9bd9f", "#d3d6cc", "#bfb8ab")


class Label(NamedTuple):
    x: float
    y: float
    text: str


class Layout(NamedTuple):
    width: int
    height: int
    frame: tuple[float, float, float, float]  # left, top, right, bottom
    distances: list[Label]
    heights: list[Label]
    soils: list[tuple[str, str]]  # points and fill, each painted over the one before
    lines: dict[str, list[str]]  # points, by part
    base: str
    mass: str
    block_numbers: list[Label]
    pipe: tuple[float, float, float] | None


def lay_out(section: Drawing, scenario: str = "natural") -> Layout | None:
    """The slip surface of `scenario` stands out. None until there is something to draw."""
    ground = section.ground or (section.layers[0] if section.layers else [])
    slip = section.slips.get(scenario) or next(iter(section.slips.values()), [])
    water, rain_water = section.waters.get("natural", []), section.waters.get("rainstorm", [])
    base = [] if section.base_m is None else [(x, section.base_m) for x, _ in (*ground[:1], *ground[-1:])]
    pipe = (section.pipe["x_m"], section.pipe["y_m"]) if section.pipe else None
    parts: dict[str, Sequence[Line]] = {
        "layer": [_under(ground, top) for top in section.layers[1:] if top and ground],
        "base": [base],
        "rock": [[*section.outline, *section.outline[:1]]],
        "edge": [[*block, *block[:1]] for block in section.blocks],
        "ground": [ground],
        "water": [water],
        "rain_water": [rain_water] if rain_water != water else [],
        "other_slip": [other for other in section.slips.values() if other != slip],
        "slip": [slip],
        "reach": [section.energy_line],
    }
    places = [place for lines in parts.values() for line in lines for place in line]
    if not places:
        return None
    radius_m = section.pipe["radius_m"] if section.pipe else 0.0
    if pipe:
        places += [(pipe[0] + side, pipe[1] + side) for side in (-radius_m, radius_m)]
    xs, ys = zip(*places, strict=True)
    span = max(max(xs) - min(xs), max(ys) - min(ys))
    if not (span > 1e-3 and max(map(abs, xs + ys)) < 1e9):
        return None
    low, high = min(ys) - span * 0.06, max(ys) + span * 0.04
    room = WIDTH - _LEFT - _RIGHT
    scale = min(room / max(max(xs) - min(xs), span / 100), _MAX_HEIGHT / (high - low))
    start = (min(xs) + max(xs) - room / scale) / 2
    bottom = _TOP + (high - low) * scale

    def at(place: Place) -> tuple[float, float]:
        return round(_LEFT + (place[0] - start) * scale, 1), round(_TOP + (high - place[1]) * scale, 1)

    def points(line: Line) -> str:
        return " ".join("{},{}".format(*at(place)) for place in line)

    tops = [top for top in (ground, *parts["layer"]) if top]
    soils = [points([*top, (top[-1][0], low), (top[0][0], low)]) for top in tops]
    step = round_step(_TICK_GAP / scale * (1.5 if max(map(abs, xs)) >= 1e4 else 1))
    return Layout(
        WIDTH,
        math.ceil(bottom + _BOTTOM),
        (_LEFT, _TOP, WIDTH - _RIGHT, round(bottom, 1)),
        [Label(*at((x, low)), f"{x:.10g}") for x in ticks_within(start, start + room / scale, step)],
        [
            Label(*at((start, y)), f"{y:.10g}")
            for y in ticks_within(low, high, round_step(_TICK_GAP / 2 / scale))
        ],
        [(soil, _FILLS[number % len(_FILLS)]) for number, soil in enumerate(soils)],
        {
            part: drawn
            for part, lines in parts.items()
            if (drawn := [points(each) for each in lines if len(each) > 1])
        },
        points([*base, (base[1][0], low), (base[0][0], low)]) if base else "",
        points(_mass(ground, slip)),
        [Label(*at(place), text) for place, text in _block_numbers(section.blocks, _LABEL_WIDTH / scale)],
        (*at(pipe), max(round(radius_m * scale, 1), _SMALLEST_PIPE)) if pipe else None,
    )


def _height_at(line: Line, distance_m: float) -> float:
    xs, ys = zip(*sorted(line, key=lambda place: place[0]), strict=True)
    return float(np.interp(distance_m, xs, ys))


def _under(ground: Line, top: Line) -> list[Place]:
    """A layer's top across the section, following the ground where it would lie above it."""
    even = np.linspace(ground[0][0], ground[-1][0], 200).tolist()
    inner = [
        (x, _height_at(ground, x)) for x in (*even, *(x for x, _ in top)) if ground[0][0] < x < ground[-1][0]
    ]
    corners = {x for x, _ in ground}
    places = sorted([*ground, *(place for place in inner if place[0] not in corners)], key=lambda p: p[0])
    return [(x, min(y, _height_at(top, x))) for x, y in places]


def _mass(ground: Line, slip: Line) -> list[Place]:
    if len(slip) < 2 or not ground:
        return []
    slip = slip if slip[0][0] < slip[-1][0] else slip[::-1]
    ends = [(x, _height_at(ground, x)) for x in (slip[0][0], slip[-1][0])]
    above = [place for place in ground if slip[0][0] <= place[0] <= slip[-1][0]]
    return [*slip, ends[1], *reversed(above), ends[0]]


def _block_numbers(blocks: Sequence[Line], narrowest_m: float) -> list[tuple[Place, str]]:
    return [
        (np.mean(block, axis=0).tolist(), str(number))
        for number, block in enumerate(blocks, 1)
        if np.ptp([x for x, _ in block]) >= narrowest_m
    ]
