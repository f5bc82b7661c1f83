"""A layered section in a frame of its own, which is the same however it was shifted or mirrored."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.refusal import Refusal, msg

Line = Sequence[Sequence[float]]

WATER_KN_M3 = 9.81
TOUCH_M = 1e-5
_DECIMALS = 6  # Micrometres: coarse enough to drop the rounding error of a shift.
_MAX_POINTS = 1000
_FARTHEST_M = 1e8


@dataclass(frozen=True)
class Frame:
    x_m: float
    y_m: float
    sign: float

    def inward(self, points: Floats) -> Floats:
        local: Floats = np.round((points - (self.x_m, self.y_m)) * (self.sign, 1), _DECIMALS)
        return local

    def outward(self, x: float, y: float) -> tuple[float, float]:
        return float(self.x_m + self.sign * x), float(self.y_m + y)


@dataclass(frozen=True)
class Section:
    """Between two neighbouring `breaks` every line is straight and none crosses another."""

    frame: Frame
    base: float
    breaks: Floats
    heights: Floats  # [line, interval] at the left end: each layer's top, then any water table
    gradients: Floats
    tops: tuple[Floats, ...]  # as polylines; the first is the ground
    along: Floats  # the length of ground up to each of its vertices
    has_water: bool
    pond_kpa: Floats  # the pressure of standing water at each vertex of the ground
    layers_cross: bool

    def ground_at(self, along: Floats) -> tuple[Floats, Floats]:
        ground = self.tops[0]
        return np.interp(along, self.along, ground[:, 0]), np.interp(along, self.along, ground[:, 1])


def build_section(tops: Sequence[Line], water_table: Line | None, base_m: float) -> Section:
    fields = [f"layers[{index + 1}].top" for index in range(len(tops))] + ["water_table"]
    given = [*tops] if water_table is None else [*tops, water_table]
    lines = [_polyline(line, field) for line, field in zip(given, fields, strict=False)]
    frame = _frame(lines)
    lines = [frame.inward(line)[:: int(frame.sign)] for line in lines]
    width = lines[0][-1, 0]
    for line, field in zip(lines, fields, strict=False):
        if line[0, 0] > TOUCH_M or line[-1, 0] < width - TOUCH_M:
            raise Refusal.at(field, msg("The line must reach both ends of the ground"))
    base = round(base_m - frame.y_m, _DECIMALS)
    if not -_FARTHEST_M <= base <= 0:
        raise Refusal.at("base_m", msg("The base must lie at or below the lowest point of the ground"))

    breaks = _breaks(lines, width)
    ends = np.array([_interval_ends(line, breaks) for line in lines])
    count = len(tops)
    drawn = np.minimum(ends[:count], ends[0])
    # A lower layer that rises through an upper one pinches it out.
    ends[:count] = np.maximum.accumulate(drawn[::-1])[::-1]
    for index in range(count - 1):
        if (ends[index] - ends[index + 1]).max() < TOUCH_M:
            raise Refusal.at(
                fields[index + 1], msg("This layer hides the one before it: list layers from the ground down")
            )
    outlines = [_outline(breaks, top) for top in ends[:count]]
    pond_kpa = np.zeros(len(outlines[0]))
    if water_table is not None:
        outlines[0], pond_kpa = _flooded(breaks, ends[0], ends[-1])
    return Section(
        frame=frame,
        base=base,
        breaks=breaks,
        heights=ends[:, :, 0],
        gradients=(ends[:, :, 1] - ends[:, :, 0]) / np.diff(breaks),
        tops=tuple(outlines),
        along=np.append(0, np.cumsum(np.hypot(*np.diff(outlines[0], axis=0).T))),
        has_water=water_table is not None,
        pond_kpa=pond_kpa,
        layers_cross=bool((ends[:count] - drawn).max() > 0.01),
    )


def _polyline(line: Line, field: str) -> Floats:
    if not 2 <= len(line) <= _MAX_POINTS or any(len(point) != 2 for point in line):
        raise Refusal.at(
            field, msg("Give 2 to %(most)s points, each a distance and a height", most=_MAX_POINTS)
        )
    points = np.array(line, dtype=float)
    if not (np.abs(points) <= _FARTHEST_M).all():
        raise Refusal.at(field, msg("Distances and heights must be finite numbers of metres"))
    if points[0, 0] > points[-1, 0]:
        points = points[::-1]
    if (np.diff(points[:, 0]) < 0).any() or points[-1, 0] - points[0, 0] < 1e-3:
        raise Refusal.at(field, msg("The line must run one way along the section, without turning back"))
    return points


def _frame(lines: list[Floats]) -> Frame:
    """Of the section and its mirror image, the one whose coordinates sort first."""
    ground = lines[0]
    lowest = float(ground[:, 1].min())
    return min(
        Frame(float(ground[0, 0]), lowest, 1),
        Frame(float(ground[-1, 0]), lowest, -1),
        key=lambda frame: [frame.inward(line)[:: int(frame.sign), ::-1].tolist() for line in lines],
    )


def _interval_ends(line: Floats, breaks: Floats) -> Floats:
    """Heights at both ends of each interval, seen from inside it, so that a vertical step is kept."""
    runs = np.flatnonzero(np.diff(line[:, 0]) > 0)
    middles = (breaks[:-1] + breaks[1:]) / 2
    run = runs[np.maximum(np.searchsorted(line[runs, 0], middles) - 1, 0)]
    (x0, y0), (x1, y1) = line[run].T, line[run + 1].T
    ends: Floats = (y0 + (np.array([breaks[:-1], breaks[1:]]) - x0) * (y1 - y0) / (x1 - x0)).T
    return ends


def _breaks(lines: list[Floats], width: float) -> Floats:
    breaks = np.unique(np.clip(np.concatenate([line[:, 0] for line in lines]), 0, width))
    ends = [_interval_ends(line, breaks) for line in lines]
    found = [breaks]
    for index, upper in enumerate(ends):
        for lower in ends[:index]:
            left, right = (upper - lower).T
            crossed = (left * right < 0) & (np.minimum(abs(left), abs(right)) > TOUCH_M)
            share = left[crossed] / (left - right)[crossed]
            found.append(breaks[:-1][crossed] + share * np.diff(breaks)[crossed])
    return np.unique(np.round(np.concatenate(found), 9))


def _outline(breaks: Floats, ends: Floats) -> Floats:
    points = np.column_stack([np.repeat(breaks, 2)[1:-1], ends.ravel()])
    outline: Floats = points[np.append(True, np.hypot(*np.diff(points, axis=0).T) > 1e-8)]
    return outline


def _flooded(breaks: Floats, ground: Floats, water: Floats) -> tuple[Floats, Floats]:
    """The ground, with a vertex where water stands partway up a step, and the pressure at each vertex."""
    rows: list[tuple[float, float, float]] = []
    for x, y, depth in zip(np.repeat(breaks, 2)[1:-1], ground.ravel(), (water - ground).ravel(), strict=True):
        if rows and x == rows[-1][0]:
            _, last_y, last_depth = rows[-1]
            if abs(y - last_y) < 1e-8:
                continue
            if depth * last_depth < 0 and min(abs(depth), abs(last_depth)) > TOUCH_M:
                rows.append((x, last_y + (y - last_y) * last_depth / (last_depth - depth), 0))
        rows.append((x, y, depth))
    table = np.array(rows)
    return table[:, :2], WATER_KN_M3 * np.where(table[:, 2] > TOUCH_M, table[:, 2], 0)
