"""Slices and Bishop's equation for many arcs at once. Arrays are [arc, slice] or [layer, arc, slice]."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.methods._bishop_section import WATER_KN_M3, Section

LEAST_M_ALPHA = 0.2
_MAX_ITERATIONS = 40


class Arcs(NamedTuple):
    """Circles, each with the two lengths along the ground between which it is the slip surface."""

    x: Floats
    y: Floats
    radius: Floats
    start: Floats
    end: Floats


class Loading(NamedTuple):
    """Soil is [layer, 1, 1], or [layer, sample, 1] to try many soils on one arc."""

    unit_weight: Floats
    cohesion: Floats
    tan_friction: Floats
    ru: float | Floats
    kh: float


@dataclass(frozen=True)
class Slices:
    """Angles and moments are positive when they drive the mass to the left."""

    edge_x: Floats
    edge_y: Floats
    width: Floats
    sin: Floats
    cos: Floats
    thickness: Floats
    seismic_arm: Floats  # (y_c - y_g) / R of each layer's part
    layer: np.ndarray[tuple[int, ...], np.dtype[np.intp]]
    pore_kpa: Floats | float
    pond_kpa: Floats | float
    pond_driving: Floats | float


class Balance(NamedTuple):
    factor: Floats  # NaN where the equation has no root
    driving: Floats
    direction: Floats
    weight: Floats
    pore_kpa: Floats
    strength: Floats
    m_alpha: Floats

    @property
    def admissible_factor(self) -> Floats:
        return np.where(self.m_alpha.min(axis=1) >= LEAST_M_ALPHA, self.factor, np.inf)


def crossings(line: Floats, x: Floats, y: Floats, radius: Floats) -> Floats:
    """Where circles meet each segment's line, as shares of it: [root, circle, segment], NaN for none."""
    dx, dy = np.diff(line, axis=0).T
    from_x, from_y = line[:-1, 0] - x, line[:-1, 1] - y
    squared = dx * dx + dy * dy
    nearest = -(from_x * dx + from_y * dy) / squared
    half = np.sqrt(radius**2 * squared - (from_x * dy - from_y * dx) ** 2) / squared
    return np.array([nearest - half, nearest + half])


def cut(section: Section, arcs: Arcs, count: int) -> Slices:
    """`count` equal angles, cut again at each break and layer. Rows end in slices of no width."""
    x, y, radius = arcs.x[:, None], arcs.y[:, None], arcs.radius[:, None]
    left, right = section.ground_at(np.array([arcs.start, arcs.end]))[0][:, :, None]
    first, last = np.arcsin(np.clip((np.array([left, right]) - x) / radius, -1, 1))
    even = x + radius * np.sin(first + (last - first) * (np.arange(1, count) / count))
    cuts = [even, np.broadcast_to(section.breaks, (len(x), len(section.breaks)))]
    for top in section.tops[1:]:
        share = crossings(top, x, y, radius)
        cuts.extend(np.where((share >= 0) & (share <= 1), top[:-1, 0] + share * np.diff(top[:, 0]), np.inf))
    inner = np.concatenate(cuts, axis=1)
    is_inside = (inner > left + 1e-7) & (inner < right - 1e-7)
    inner = np.sort(np.where(is_inside, inner, right), axis=1)[:, : is_inside.sum(axis=1).max()]
    edge_x = np.concatenate([left, inner, right], axis=1)
    edge_y = y - np.sqrt(np.maximum(radius**2 - (edge_x - x) ** 2, 0))

    width, rise = edge_x[:, 1:] - edge_x[:, :-1], edge_y[:, 1:] - edge_y[:, :-1]
    is_real = width > 1e-8
    width, rise = width * is_real, rise * is_real
    run = np.where(is_real, width, 1)
    chord = np.sqrt(run * run + rise * rise)
    cos = run / chord
    middle = edge_x[:, :-1] + width / 2
    # The mean height of the arc: the chord's, less the sliver between the two.
    floor = edge_y[:, :-1] + rise / 2 - chord * chord / (12 * radius * cos)

    interval = np.searchsorted(section.breaks[1:-1], middle)
    beyond = middle - section.breaks[interval]
    lines = section.heights.take(interval, axis=1) + section.gradients.take(interval, axis=1) * beyond
    tops = np.maximum(lines[: len(section.tops)], floor)
    bottoms = np.concatenate([tops[1:], floor[None]])
    return Slices(
        edge_x=edge_x,
        edge_y=edge_y,
        width=width,
        sin=rise / chord,
        cos=cos,
        thickness=tops - bottoms,
        seismic_arm=(y - (tops + bottoms) / 2) / radius,
        layer=(tops[1:] > floor + 1e-7).sum(axis=0),
        pore_kpa=WATER_KN_M3 * np.maximum(lines[-1] - floor, 0) if section.has_water else 0.0,
        pond_kpa=WATER_KN_M3 * np.maximum(lines[-1] - lines[0], 0) if section.has_water else 0.0,
        pond_driving=_pond_moment(section, arcs) / arcs.radius if section.pond_kpa.any() else 0.0,
    )


def _pond_moment(section: Section, arcs: Arcs) -> Floats:
    """Of standing water pressing on the ground. Simpson's rule is exact on each straight piece."""
    limits = np.clip(section.along, arcs.start[:, None], arcs.end[:, None])
    x, y = section.ground_at(limits)
    x, y = x - arcs.x[:, None], y - arcs.y[:, None]
    pressure = np.interp(limits, section.along, section.pond_kpa)
    dx, dy = np.diff(x), np.diff(y)
    near, far = x[:, :-1] * dx + y[:, :-1] * dy, x[:, 1:] * dx + y[:, 1:] * dy
    moment: Floats = (pressure[:, :-1] * (2 * near + far) + pressure[:, 1:] * (near + 2 * far)).sum(axis=1)
    return moment / 6


def balance(slices: Slices, loading: Loading) -> Balance:
    stresses = loading.unit_weight * slices.thickness
    stress = stresses.sum(axis=0)
    weight = stress * slices.width
    turning = (weight * slices.sin).sum(axis=1) + slices.pond_driving
    direction = np.where(turning < 0, -1.0, 1.0)
    driving = np.abs(turning)
    if loading.kh:
        driving += loading.kh * ((stresses * slices.seismic_arm).sum(axis=0) * slices.width).sum(axis=1)
    driving[driving <= 1e-6 * weight.sum(axis=1) + 1e-12] = np.nan

    cohesion, tan_friction = loading.cohesion[0], loading.tan_friction[0]
    for index in range(1, len(loading.cohesion)):
        cohesion = np.where(slices.layer == index, loading.cohesion[index], cohesion)
        tan_friction = np.where(slices.layer == index, loading.tan_friction[index], tan_friction)
    pore_kpa = slices.pore_kpa + loading.ru * stress
    # Water that would lift a slice takes its friction away, but cannot make it negative.
    strength = (cohesion + np.maximum(stress + slices.pond_kpa - pore_kpa, 0) * tan_friction) * slices.width
    lean = slices.sin * (direction[:, None] * tan_friction)
    factor = _solve(strength / slices.cos, lean / slices.cos, driving)
    m_alpha = slices.cos + lean / factor[:, None]
    return Balance(factor, driving, direction, weight, pore_kpa, strength, m_alpha)


def _solve(strength: Floats, lean: Floats, driving: Floats) -> Floats:
    """The F with sum(strength / (F + lean)) = driving.

    Where every m is positive the sum's reciprocal rises, is concave and is nearly straight, so there is
    at most one root and Newton's method finds it in a few steps. Plain substitution crawls on steep arcs.
    """
    pole = np.maximum(-lean.min(axis=1), 0)
    factor: Floats = pole + strength.sum(axis=1) / driving
    for _ in range(_MAX_ITERATIONS):
        shifted = factor[:, None] + lean
        terms = strength / shifted
        total = terms.sum(axis=1)
        step = total * (total / driving - 1) / (terms / shifted).sum(axis=1)
        factor = np.maximum(factor + step, pole + (factor - pole) / 10)
        factor[factor - pole < 1e-6] = np.nan
        is_moving = np.abs(step) > 1e-6 * factor
        if not is_moving.any():
            break
    factor[is_moving] = np.nan
    return factor
