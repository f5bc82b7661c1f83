"""The strain that moving ground puts in a buried pipe, from a nonlinear beam on soil springs.

The pipe is straight and perfect, bends in one plane, and is fixed far from the slide. Its steel is bilinear. The
springs are elastic-plastic and keep their directions. Displacements may be large.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from math import hypot, sqrt
from typing import Literal

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.common.ranges import check_range
from geohazard.methods._physical_ranges import check_ranges
from geohazard.methods._pipe_beam import Beam, Spring, State
from geohazard.methods._pipe_section import EXPANSION_PER_C, Section, checked_section
from geohazard.methods.soil_springs import Springs
from geohazard.refusal import Refusal, msg

_FIRST_STEP_M = 0.01
_STEP_GROWTH = 0.3
_FINEST_STEP = 0.004  # of the movement so far
_FARTHEST_M = 10  # that the search for a limit goes
_MODEL_HOLDS_TO_PCT = 4


@dataclass(frozen=True, slots=True)
class Ground:
    """A `block` moves whole, and a `raised_cosine` most at its middle. `length_m` is measured along the pipe."""

    shape: Literal["block", "raised_cosine"]
    length_m: float
    along_m: float = 0
    across_m: float = 0
    up_m: float = 0


@dataclass(frozen=True, slots=True)
class StrainCurve:
    """The peak strains as the ground moves on in the same direction."""

    movement_m: tuple[float, ...]
    tensile_pct: tuple[float, ...]
    compressive_pct: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class PipeProfile:
    """By distance from the middle of the slide. Movements are across the pipe, and tension is positive."""

    distance_m: tuple[float, ...]
    ground_m: tuple[float, ...]
    pipe_m: tuple[float, ...]
    greatest_pct: tuple[float, ...]
    least_pct: tuple[float, ...]


@dataclass(frozen=True, slots=True)
class PipeStrainResult:
    """Peaks are at the outer fibre, and both are positive. Unless the outcome is `solved`, there are none.

    `limit_movement_m` is where a limit that was given is first reached, or the pipe buckles if that comes sooner.
    """

    outcome: Literal["solved", "buckles", "no_convergence"]
    tensile_pct: float | None
    compressive_pct: float | None
    movement_m: float
    first_limit: Literal["tension", "compression", "buckling"] | None
    limit_movement_m: float | None
    curve: StrainCurve
    profile: PipeProfile | None
    warnings: tuple[str, ...]


def pipe_strain(
    *,
    diameter_mm: float,
    wall_mm: float,
    yield_mpa: float,
    springs: Springs,
    ground: Ground,
    modulus_mpa: float = 207_000,
    post_yield_modulus_mpa: float = 2070,
    pressure_mpa: float = 0,
    warming_c: float = 0,
    tensile_limit_pct: float | None = None,
    compressive_limit_pct: float | None = None,
) -> PipeStrainResult:
    """`warming_c` is how much warmer the pipe runs than when it was laid.

    With a limit, the ground is moved on past its given movement until the limit is reached, or to 10 m.
    """
    section = checked_section(diameter_mm, wall_mm, modulus_mpa, yield_mpa, pressure_mpa, warming_c)
    check_ranges(
        post_yield_modulus_mpa=post_yield_modulus_mpa,
        tensile_limit_pct=tensile_limit_pct,
        compressive_limit_pct=compressive_limit_pct,
    )
    _check(springs, ground)
    limits = np.array([tensile_limit_pct or np.inf, compressive_limit_pct or np.inf])
    run = _Run(section, post_yield_modulus_mpa * 1000, springs, ground)
    if run.beam.yields_at_rest:
        raise Refusal.at("warming_c", msg("pressure and temperature alone would yield the steel"))
    states = dict(run.push(limits))
    movements, peaks = np.array(list(states)), np.array([run.peaks_pct(each) for each in states.values()])
    asked = None if run.buckles_at_rest else states.get(run.movement_m)
    first_limit, limit_m = _first_limit(movements, peaks, limits)
    if run.has_buckled and limit_m is None:
        first_limit, limit_m = "buckling", float(movements[-1])
    tensile, compressive = run.peaks_pct(asked).tolist() if asked else (None, None)
    return PipeStrainResult(
        outcome="solved" if asked else "buckles" if run.has_buckled else "no_convergence",
        tensile_pct=tensile,
        compressive_pct=compressive,
        movement_m=run.movement_m,
        first_limit=first_limit,
        limit_movement_m=limit_m,
        curve=StrainCurve(tuple(movements.tolist()), *map(tuple, peaks.T.tolist())),
        profile=run.profile(asked) if asked else None,
        warnings=tuple(_warnings(run, ground, asked, float(movements[-1]))),
    )


def _check(springs: Springs, ground: Ground) -> None:
    for name in (each.name for each in fields(Springs)):
        least, most = (0.1, 2000) if name.endswith("_mm") else (0.01, 1_000_000)
        check_range(f"springs.{name}", getattr(springs, name), least, most)
    if ground.shape not in ("block", "raised_cosine"):
        raise Refusal.at("ground.shape", msg("must be one of: %(choices)s", choices="block, raised_cosine"))
    check_range("ground.length_m", ground.length_m, 1, 5000)
    check_ranges("ground.", along_m=ground.along_m, across_m=ground.across_m, up_m=ground.up_m)


class _Run:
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

    def profile(self, state: State) -> PipeProfile:
        across = state.moves[1::3]
        columns = (
            (self._nodes_m[:-1] + self._nodes_m[1:]) / 2,
            self.movement_m * self._ground[1].mean(axis=1),
            (across[:-1] + across[1:]) / 2,
            *self._strains_pct(state),
        )
        return PipeProfile(*(tuple(column.round(5).tolist()) for column in columns))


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


def _first_limit(
    movements_m: Floats, peaks_pct: Floats, limits_pct: Floats
) -> tuple[Literal["tension", "compression", "buckling"] | None, float | None]:
    shares = peaks_pct / limits_pct
    used = shares.max(axis=1)
    if used.max() < 1:
        return None, None
    past = int(np.argmax(used >= 1))
    around = slice(max(0, past - 1), past + 1)
    limit_m = float(np.interp(1, used[around], movements_m[around]))
    return "tension" if shares[past].argmax() == 0 else "compression", limit_m


def _warnings(run: _Run, ground: Ground, asked: State | None, reached_m: float) -> Iterator[str]:
    reached = f"{reached_m:.2f}"
    if run.buckles_at_rest:
        yield msg("pressure and temperature alone buckle the pipe in this soil, so no strain is given")
    elif asked is None and run.has_buckled:
        yield msg("the pipe buckles after %(moved)s m of movement, so no strain is given", moved=reached)
    elif asked is None:
        yield msg(
            "the solution did not converge past %(moved)s m of movement, so no strain is given", moved=reached
        )
    elif run.peaks_pct(asked).max() > _MODEL_HOLDS_TO_PCT:
        yield msg(
            "a pipe would have wrinkled or broken before this strain, which shows only how far past that it is"
        )
    if asked is not None and run.unstable_from_m is not None and run.unstable_from_m <= run.movement_m:
        yield msg(
            "from %(moved)s m of movement the steel has yielded in compression, and a real pipe may buckle",
            moved=f"{run.unstable_from_m:.2f}",
        )
    if ground.across_m and ground.up_m:
        yield msg("the ground moves both across and up or down, which is solved in one tilted plane")
