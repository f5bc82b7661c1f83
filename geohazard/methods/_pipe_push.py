"""Pushing a pipe step by step with its ground, until it reaches a limit or buckles."""

from __future__ import annotations

from collections.abc import Iterator
from math import hypot, sqrt
from typing import TYPE_CHECKING

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.methods._pipe_beam import Beam, Spring, State
from geohazard.methods._pipe_section import EXPANSION_PER_C, Section
from geohazard.methods.soil_springs import Springs

if TYPE_CHECKING:
    from geohazard.methods.pipe_strain import Ground

_FIRST_STEP_M = 0.01
_STEP_GROWTH = 0.3
_FINEST_STEP = 0.004  # of the movement so far
_FARTHEST_M = 10  # that the search for a limit goes


class Push:
    """One pipe in one slide, pushed from rest."""

    def __init__(self, section: Section, hardening_kpa: float, springs: Springs, ground: Ground) -> None:
        self._section = section
        sideways_m = hypot(ground.across_m, ground.up_m) * (-1 if ground.up_m < 0 else 1)
        self.movement_m = hypot(ground.along_m, sideways_m)
        self._stays_straight = sideways_m == 0
        across = _springs_across(springs, ground)
        self._sway_m = max(section.diameter_m / 2, *(2 * each.yield_m for each in across))
        self._nodes_m = _nodes_m(section, springs, ground)
        direction = np.array([ground.along_m, sideways_m]) / (self.movement_m or 1)
        self._ground = direction[:, None, None] * _ground_shape(self._nodes_m, ground)
        along = Spring(springs.axial_kn_m, springs.axial_yield_mm / 1000)
        self.beam = Beam(section, hardening_kpa, self._nodes_m, self._ground, along, across)
        self._critical_kn = _buckling_force_kn(section, springs)
        self.has_buckled = self.buckles_at_rest = -section.effective_force_kn >= self._critical_kn
        self.unstable_from_m: float | None = None

    def push(self, limits_pct: Floats) -> Iterator[tuple[float, State]]:
        """States by the ground's movement. It ends early where the pipe buckles, or no balance is found."""
        moved_m, state = 0.0, self.beam.at_rest()
        yield moved_m, state
        pace, step_m, used = 0 * state.moves, _FIRST_STEP_M, 0.0
        seeks_limit = self.movement_m > 0 and np.isfinite(limits_pct).any()
        while not self.has_buckled:
            if moved_m < self.movement_m:
                end_m = self.movement_m
            elif seeks_limit and used < 1 and moved_m < _FARTHEST_M:
                end_m = _FARTHEST_M
            else:
                return
            next_m = end_m if moved_m + 1.2 * step_m > end_m else moved_m + step_m
            step_m = next_m - moved_m
            can_halve = step_m > _FINEST_STEP * max(moved_m, _FIRST_STEP_M)
            found = self.beam.balance(state, next_m, state.moves + pace * step_m)
            if found is None or self._buckles(found, next_m):
                if not can_halve:
                    self.has_buckled = found is not None or not state.is_stable
                    return
                step_m /= 2
                continue
            now_used = float((self.peaks_pct(found) / limits_pct).max())
            if (
                used < 1 and now_used - used > 0.15 and can_halve
            ):  # so that the curve may be read between steps
                step_m /= 2
                continue
            if not found.is_stable and self.unstable_from_m is None:
                self.unstable_from_m = next_m
            pace, moved_m, state, used = (
                (found.moves - state.moves) / step_m,
                next_m,
                found,
                max(used, now_used),
            )
            yield moved_m, state
            step_m = min(max(2 * step_m, _FINEST_STEP * moved_m), max(_FIRST_STEP_M, _STEP_GROWTH * moved_m))

    def _buckles(self, state: State, moved_m: float) -> bool:
        if self._stays_straight:
            # Nothing bends a perfect pipe here, so it is judged as an elastic strut in the weakest direction.
            section = self._section
            squeeze = (
                min(-state.axial_strain.min() * section.modulus_kpa, section.yield_kpa) * section.steel_m2
            )
            return bool(squeeze - section.effective_force_kn >= self._critical_kn)
        ground, pipe = moved_m * self._ground[1], state.moves[1::3]
        # A pipe that ploughs on, well past the ground that pushed it, is driven by its own compression.
        return not state.is_stable or max(pipe.max() - ground.max(), ground.min() - pipe.min()) > self._sway_m

    def _strains_pct(self, state: State) -> tuple[Floats, Floats]:
        """The greatest and the least in each element. Warming that is held back counts as compression."""
        axial = state.axial_strain - EXPANSION_PER_C * self._section.warming_c
        bending = np.abs(state.curvature).max(axis=1) * self._section.diameter_m / 2
        return 100 * (axial + bending), 100 * (axial - bending)

    def peaks_pct(self, state: State) -> Floats:
        greatest, least = self._strains_pct(state)
        return np.array([max(0, greatest.max()), max(0, -least.min())])

    def profile(self, state: State) -> Iterator[tuple[float, ...]]:
        """The columns of a `PipeProfile`."""
        across = state.moves[1::3]
        columns = (
            (self._nodes_m[:-1] + self._nodes_m[1:]) / 2,
            self.movement_m * self._ground[1].mean(axis=1),
            (across[:-1] + across[1:]) / 2,
            *self._strains_pct(state),
        )
        return (tuple(column.round(5).tolist()) for column in columns)


def _springs_across(springs: Springs, ground: Ground) -> tuple[Spring, Spring]:
    """For a pipe that moves down and up through the soil. In a tilted plane, the two springs act together."""
    sideways_m = hypot(ground.across_m, ground.up_m)
    level, upright = (ground.across_m / sideways_m, ground.up_m / sideways_m) if sideways_m else (1, 0)
    down, up = (
        Spring(
            hypot(level * springs.lateral_kn_m, upright * force_kn_m),
            hypot(level * springs.lateral_yield_mm, upright * yield_mm) / 1000,
        )
        for force_kn_m, yield_mm in (
            (springs.bearing_kn_m, springs.bearing_yield_mm),
            (springs.uplift_kn_m, springs.uplift_yield_mm),
        )
    )
    return down, up


def _buckling_force_kn(section: Section, springs: Springs) -> float:
    """Of an elastic beam on an elastic bed: 2·√(k·EI)."""
    bed_kpa = 1000 * min(
        springs.lateral_kn_m / springs.lateral_yield_mm, springs.uplift_kn_m / springs.uplift_yield_mm
    )
    return 2 * sqrt(bed_kpa * section.modulus_kpa * section.inertia_m4)


def _nodes_m(section: Section, springs: Springs, ground: Ground) -> Floats:
    """Close together where the pipe bends most, and ever wider out to where the soil alone anchors it."""
    diameter_m, half_m = section.diameter_m, ground.length_m / 2
    anchor_m = min(2 * section.yield_kpa * section.steel_m2 / springs.axial_kn_m + 200 * diameter_m, 20_000)
    bent_m = 12 * diameter_m if ground.across_m or ground.up_m else 0

    def spaced(length_m: float, *, is_inside: bool) -> Floats:
        """Distances from the slide's edge."""
        distances = [0.0]
        while (at_m := distances[-1]) < length_m:
            is_smooth = is_inside and ground.shape == "raised_cosine"
            clear_m = min(at_m, length_m - at_m) if is_smooth or (is_inside and bent_m) else at_m
            size_m = 0.4 * diameter_m + 0.03 * clear_m + 0.12 * max(0, clear_m - bent_m)
            distances.append(at_m + min(size_m, length_m / (25 if is_smooth else 6)))
        return np.interp(distances, [0, distances[-1]], [0, length_m])

    inside, outside = spaced(half_m, is_inside=True), spaced(anchor_m, is_inside=False)
    right = np.concatenate([half_m - inside[::-1], half_m + outside[1:]])
    return np.concatenate([-right[:0:-1], [0], right[1:]])


def _ground_shape(nodes_m: Floats, ground: Ground) -> Floats:
    """The share of the movement at each end of each element."""
    ends = np.column_stack([nodes_m[:-1], nodes_m[1:]])
    is_inside = np.abs(ends.mean(axis=1, keepdims=True)) < ground.length_m / 2
    shape = (
        np.cos(np.pi * ends / ground.length_m) ** 2 if ground.shape == "raised_cosine" else np.ones_like(ends)
    )
    return np.where(is_inside, shape, 0)
