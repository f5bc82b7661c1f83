"""The search for the critical circle: a coarse grid, then a pattern search from its best distinct trials.

A trial is (start, end, depth, floor). Its arc joins two lengths along the ground. Depth runs from 0, the
flattest arc that stays under the ground, to 1, the arc that touches the floor: the base (0) or the top of a
layer. Minima lie on such limits and at toes, so the search can slide along them.
"""

from itertools import pairwise, product

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.methods._bishop_section import TOUCH_M, Section
from geohazard.methods._bishop_slices import Arcs, Loading, balance, cut

_FLATTEST = np.radians(0.5)
_COARSE_SLICES = 10
_MAX_CORNERS = 24
_MAX_ROUNDS = 80
_FINEST_STEP = 0.001
_CELLS_AT_ONCE = 200_000
_MOVES = np.array([(*move, 0) for move in product((0, -1, 1), repeat=3)], dtype=float)


def critical_arc(section: Section, loading: Loading, slices: int) -> tuple[Arcs | None, int]:
    """The arc of least factor, if any is admissible, and the number of trials."""
    corners = _corners(section)
    grid = _grid(section, corners)
    factors = _factors(section, loading, grid, _COARSE_SLICES)
    tried = len(grid)
    seeds = _seeds(grid, factors, per_floor=min(len(corners) - 1, 12))
    if not len(seeds):
        return None, tried
    best = np.full(len(seeds), np.inf)
    steps = np.full(len(seeds), 0.12)
    drift = np.zeros_like(seeds)
    for _ in range(_MAX_ROUNDS):
        # A seed is dropped once its step is too short to make up what it lags by.
        live = np.flatnonzero((steps > _FINEST_STEP) & (best <= best.min() * (1 + 6 * steps)))
        if not len(live):
            break
        scale = np.full((len(live), 4), 1.5)
        scale[:, :2] = (seeds[live, 1] - seeds[live, 0])[:, None]
        moves = _MOVES * (scale * steps[live, None])[:, None]
        onward = drift[live, None] * np.array([0.5, 1, 2, 4])[:, None]
        trials = seeds[live, None] + np.concatenate([moves, onward], axis=1)
        trials[..., :3] = np.clip(trials[..., :3], 0, (section.along[-1], section.along[-1], 1))
        _snap(trials[..., :2], corners, (scale[:, 0] * steps[live] / 3)[:, None, None])
        trials[:, 0] = seeds[live]
        factors = _factors(section, loading, trials.reshape(-1, 4), slices).reshape(len(live), -1)
        tried += factors.size
        winners, lowest = trials[np.arange(len(live)), factors.argmin(axis=1)], factors.min(axis=1)
        gained = lowest < factors[:, 0] * (1 - 2e-5)
        drift[live] = drift[live] / 2 + winners - seeds[live]
        steps[live] *= np.where(gained, 1, 0.35)
        seeds[live], best[live] = winners, lowest
    return (_arcs(section, seeds[[best.argmin()]])[0] if np.isfinite(best.min()) else None), tried


def _snap(lengths: Floats, corners: Floats, reach: Floats) -> None:
    nearest = corners[np.searchsorted((corners[:-1] + corners[1:]) / 2, lengths)]
    np.copyto(lengths, nearest, where=np.abs(nearest - lengths) < reach)


def _corners(section: Section) -> Floats:
    """Lengths along the ground of its ends, its sharpest toes and crests, and the layers' outcrops."""
    (x, y), along = section.tops[0].T, section.along
    kept = [0, len(x) - 1]
    while len(kept) < _MAX_CORNERS:
        gap = np.hypot(*(values - np.interp(along, along[kept], values[kept]) for values in (x, y)))
        if gap.max() <= 0.002 * y.max() + TOUCH_M:
            break
        kept = sorted([*kept, int(gap.argmax())])
    corners = [along[kept]]
    for top in section.tops[1:]:
        is_bare = np.abs(np.interp(x, *top.T) - y) < TOUCH_M
        edges = np.flatnonzero(is_bare[1:] != is_bare[:-1])[:4]
        corners.append(along[edges + is_bare[edges + 1]])
        for step in np.flatnonzero(np.diff(x) == 0)[:_MAX_CORNERS]:
            rises = (top[top[:, 0] == x[step], 1] - y[step]) / (y[step + 1] - y[step])
            corners.append(along[step] + rises[(rises > 0) & (rises < 1)] * (along[step + 1] - along[step]))
    return np.unique(np.concatenate(corners))


def _grid(section: Section, corners: Floats) -> Floats:
    """Pairs over the whole section, and around each face at its own scale, however small it is."""
    total = section.along[-1]
    nodes = np.union1d(np.linspace(0, total, 9 + 4 * min(len(section.tops) - 1, 4)), corners)
    pairs = [np.array(np.meshgrid(nodes, nodes)).reshape(2, -1).T]
    outward = np.array([-0.35, 0, 0.15, 0.5, 1.2])
    around = np.array(list(product(-outward, outward)))
    heights = section.ground_at(corners)[1]
    for (start, end), rise in zip(pairwise(corners), np.diff(heights), strict=True):
        if abs(rise) > TOUCH_M:
            pairs.append((start, end) + (end - start) * around)
    ends = np.unique(np.clip(np.concatenate(pairs), 0, total), axis=0)
    ends = ends[ends[:, 0] < ends[:, 1]]
    kinds = np.array(list(product((0.02, 0.35, 0.7, 1), range(len(section.tops)))))
    return np.column_stack([np.repeat(ends, len(kinds), axis=0), np.tile(kinds, (len(ends), 1))])


def _seeds(grid: Floats, factors: Floats, per_floor: int) -> Floats:
    seeds = []
    for floor in np.unique(grid[:, 3]):
        left = np.where(grid[:, 3] == floor, factors, np.inf)
        for _ in range(max(per_floor, 3)):
            if not np.isfinite(left.min()):
                break
            seed = grid[left.argmin()]
            seeds.append(seed)
            apart = np.abs(grid[:, :2] - seed[:2]).sum(axis=1) / (seed[1] - seed[0])
            left[(apart < 0.4) & (np.abs(grid[:, 2] - seed[2]) < 0.5)] = np.inf
    return np.array(seeds)


def _factors(section: Section, loading: Loading, trials: Floats, slices: int) -> Floats:
    factors = np.full(len(trials), np.inf)
    batch = max(_CELLS_AT_ONCE // (len(section.tops) * (slices + len(section.breaks))), 1)
    for first in range(0, len(trials), batch):
        arcs, possible = _arcs(section, trials[first : first + batch])
        if len(possible):
            factors[first + possible] = balance(cut(section, arcs, slices), loading).admissible_factor
    return factors


class _Chords:
    """Circles through two points differ only in `offset`, from the chord's middle up to the centre."""

    def __init__(self, section: Section, trials: Floats) -> None:
        (self.left, self.right), (y0, y1) = (v[:, :, None] for v in section.ground_at(trials[:, :2].T))
        self.x, self.y = (self.left + self.right) / 2, (y0 + y1) / 2
        self.half = np.hypot(self.right - self.left, y1 - y0) / 2
        self.cos, self.sin = (self.right - self.left) / (2 * self.half), (y1 - y0) / (2 * self.half)

    def through(self, points: Floats) -> Floats:
        """The offset of the arc through each point; infinite for a point on or above the chord."""
        dx, dy = points[:, 0] - self.x, points[:, 1] - self.y
        above = dy * self.cos - dx * self.sin
        return np.where(above < -1e-7, (dx * dx + dy * dy - self.half**2) / (2 * above), np.inf)

    def tangent(self, height: Floats, cos: Floats, sin: Floats) -> Floats:
        """To a line `height` under the chord's middle, given the angle between them."""
        root = np.sqrt(np.maximum(height**2 - (self.half * sin) ** 2, 0))
        offset: Floats = (self.half**2 - height**2) / (height * cos + root)
        return offset

    def touching(self, line: Floats) -> Floats:
        """The offset of the first arc to reach a polyline from above."""
        dx, dy = np.diff(line, axis=0).T
        cos, sin = dx / np.hypot(dx, dy), dy / np.hypot(dx, dy)
        height = (self.y - line[:-1, 1]) * cos - (self.x - line[:-1, 0]) * sin
        tilt = self.sin * cos - self.cos * sin
        offset = self.tangent(height, self.cos * cos + self.sin * sin, tilt)
        x = self.x - offset * self.sin + np.hypot(offset, self.half) * sin
        meets = (x >= np.maximum(line[:-1, 0], self.left)) & (x <= np.minimum(line[1:, 0], self.right))
        meets &= height >= self.half * np.abs(tilt) - 1e-9
        vertices = self.through(line)
        between = (line[:, 0] > self.left) & (line[:, 0] < self.right) & np.isfinite(vertices)
        offsets = np.hstack([np.where(meets, offset, 0), np.where(between, vertices, 0)])
        first: Floats = offsets.max(axis=1, keepdims=True)
        return first


def _arcs(section: Section, trials: Floats) -> tuple[Arcs, np.ndarray[tuple[int, ...], np.dtype[np.intp]]]:
    """The arcs of the possible trials, and which trials those are."""
    chords = _Chords(section, trials)
    start, end, depth, floor = trials.T[:, :, None]
    between = (section.along > start) & (section.along < end)
    under_ground = np.where(between, chords.through(section.tops[0]), np.inf).min(axis=1, keepdims=True)
    flattest = np.maximum(np.arctan2(chords.half, under_ground), _FLATTEST)
    no_overhang = chords.half * np.abs(chords.sin) / chords.cos
    offset = np.maximum(no_overhang, chords.tangent(chords.y - section.base, chords.cos, chords.sin))
    for index, top in enumerate(section.tops[1:], 1):
        offset = np.where(floor == index, np.maximum(offset, chords.touching(top)), offset)
    deepest = np.arctan2(chords.half, offset)
    angle = flattest + depth * (deepest - flattest)
    offset = chords.half / np.tan(angle)
    shortest = 0.01 * section.tops[0][:, 1].max() + TOUCH_M
    possible = np.flatnonzero((deepest >= flattest) & (end - start > shortest))
    x, y = chords.x - offset * chords.sin, chords.y + offset * chords.cos
    return Arcs(*np.hstack([x, y, chords.half / np.sin(angle), start, end])[possible].T), possible
