"""The strain that moving ground puts in a buried pipe, from a nonlinear beam on soil springs.

The pipe is straight and perfect, bends in one plane, and is fixed far from the slide. Its steel is bilinear. The
springs are elastic-plastic and keep their directions. Displacements may be large.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Literal

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.common.ranges import check_range
from geohazard.methods._physical_ranges import check_ranges
from geohazard.methods._pipe_beam import State
from geohazard.methods._pipe_push import Push
from geohazard.methods._pipe_section import checked_section
from geohazard.methods.soil_springs import Springs
from geohazard.refusal import Refusal, msg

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
    run = Push(section, post_yield_modulus_mpa * 1000, springs, ground)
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
        profile=PipeProfile(*run.profile(asked)) if asked else None,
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


def _warnings(run: Push, ground: Ground, asked: State | None, reached_m: float) -> Iterator[str]:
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
