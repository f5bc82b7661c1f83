"""Strain demand against OpenSeesPy: agreement on made-up pipes and soils, and time at equal accuracy."""

import random
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from typing import Any

from benchmarks.bench import Bench
from benchmarks.measuring import Row, median_seconds, versus
from benchmarks.peers.opensees_pipe import even_nodes_m, peaks_pct
from geohazard.features.evaluate.services import evaluate
from geohazard.methods.soil_springs import soil_springs

_ACCURACY_PERCENT = 3
_SOILS = ((33, 0), (0, 40), (25, 10))  # friction and cohesion
_DIRECTIONS = ((0, 1, 0), (0, 0, -1), (0.7, 0.7, 0), (0.3, 0, -1))
# OpenSees's element length in diameters, and its steps, cheapest first.
_SETTINGS = [(size, steps) for size in (3.2, 2.4, 1.6, 1.2, 0.8, 0.4) for steps in (5, 10, 20)]


def made_up_cases(count: int) -> Iterator[dict[str, Any]]:
    draw = random.Random(2001)
    for turn in range(count):
        diameter_mm, yield_mpa = draw.choice([324, 508, 762, 1016]), draw.choice([290, 360, 450, 485])
        wall_mm, moved_m = round(diameter_mm / draw.uniform(35, 80), 1), draw.uniform(0.2, 0.9)
        friction_deg, cohesion_kpa = draw.choice(_SOILS)
        springs = soil_springs(
            diameter_mm=diameter_mm,
            axis_depth_m=draw.uniform(1, 2) + diameter_mm / 2000,
            effective_unit_weight_kn_m3=18,
            unit_weight_kn_m3=18,
            friction_deg=friction_deg,
            cohesion_kpa=cohesion_kpa,
            coating_factor=0.7,
        ).springs
        along_m, across_m, up_m = (round(share * moved_m, 2) for share in _DIRECTIONS[turn % 4])
        yield {
            "diameter_mm": diameter_mm,
            "wall_mm": wall_mm,
            "modulus_mpa": 207_000,
            "yield_mpa": yield_mpa,
            "post_yield_modulus_mpa": 2070,
            "pressure_mpa": round((0.6, 0, 0.4)[turn % 3] * 2 * yield_mpa * wall_mm / diameter_mm, 1),
            "warming_c": (30, 0, -15, 45, 15)[turn % 5],
            "springs": {name: round(value, 1) for name, value in asdict(springs).items()},
            "ground": {
                "shape": draw.choice(["block", "raised_cosine"]),
                "length_m": draw.choice([15, 30, 60]),
                "along_m": along_m,
                "across_m": across_m,
                "up_m": up_m,
            },
        }


def _ours(case: dict[str, Any]) -> tuple[float, float] | None:
    result = evaluate("pipe-strain", case)
    return (result["tensile_pct"], result["compressive_pct"]) if result["outcome"] == "solved" else None


def theirs(case: dict[str, Any], size: float = 0.4, steps: int = 40) -> tuple[float, float] | None:
    return peaks_pct(case, even_nodes_m(case, size * case["diameter_mm"] / 1000), steps)


def _percent_off(found: tuple[float, float] | None, reference: tuple[float, float]) -> float:
    """A peak under a tenth of the other is judged against that tenth."""
    if found is None:
        return 100
    return max(100 * abs(a - b) / max(b, max(reference) / 10) for a, b in zip(found, reference, strict=True))


def rows(bench: Bench) -> Iterator[Row]:
    worst, ours_s, theirs_s, count = 0.0, 0.0, 0.0, 0
    for case in made_up_cases(max(2, round(12 * bench.scale))):
        if (reference := theirs(case)) is None:
            continue
        count += 1
        worst = max(worst, _percent_off(_ours(case), reference))
        accurate = (
            each for each in _SETTINGS if _percent_off(theirs(case, *each), reference) <= _ACCURACY_PERCENT
        )
        setting = next(accurate, (0.4, 40))
        seconds = median_seconds(partial(_ours, case), partial(theirs, case, *setting), turns=3)
        ours_s, theirs_s = ours_s + seconds[0], theirs_s + seconds[1]
    work = f"Peak strains of {count} made-up pipes, against OpenSeesPy with fine elements"
    yield Row(work, "–", "the worst difference", worst, "%", at_most=_ACCURACY_PERCENT)
    work = "Solving them, against OpenSeesPy at its cheapest setting that is within 3% for each"
    yield Row(work, "–", versus(ours_s, theirs_s), theirs_s / ours_s, at_least=10)
