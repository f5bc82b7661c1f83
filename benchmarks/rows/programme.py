"""A programme over five years, against highspy alone on the plain model."""

import math
from collections.abc import Iterator, Sequence

import highspy
import numpy as np

from benchmarks.bench import Bench
from benchmarks.measuring import Row, median_seconds, versus
from geohazard.methods.programme import Site, schedule

_YEARS, _GAP, _NEIGHBOURS = 5, 0.005, 3
_FACTORS = [1.03**year for year in range(_YEARS)]


def _highspy_alone(sites: Sequence[Site], budget: float, mobilisation: float) -> float:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", _GAP)
    options = np.array([site.options for site in sites])
    work = np.arange(options[..., 0].size * _YEARS).reshape(len(sites), -1, _YEARS)
    groups = math.ceil(len(sites) / _NEIGHBOURS) if mobilisation else 0
    crews = work.size + np.arange(groups * _YEARS).reshape(-1, _YEARS)
    count = work.size + crews.size
    solver.addVars(count, np.zeros(count), np.ones(count))
    solver.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, dtype=np.uint8))
    gains = options[..., 1, None] * np.arange(_YEARS, 0, -1)
    solver.changeColsCost(work.size, work.ravel().astype(np.int32), -gains.ravel())

    def row(least: float, most: float, columns: Sequence[int], weights: Sequence[float]) -> None:
        solver.addRow(least, most, len(columns), np.array(columns, np.int32), np.array(weights, float))

    for year, factor in enumerate(_FACTORS):
        costs = [*options[..., 0].ravel(), *[mobilisation] * groups]
        row(-math.inf, budget / factor, [*work[..., year].ravel().tolist(), *crews[:, year].tolist()], costs)
    for own, site in zip(work, sites, strict=True):
        row(0, 1, own.ravel().tolist(), [1] * own.size)
        if site.due_year is not None:
            in_time = own[:, : site.due_year + 1].ravel().tolist()
            row(1, 1, in_time, [1] * len(in_time))
        for year in range(_YEARS if mobilisation else 0):
            row(-math.inf, 0, [*own[:, year], crews[site.group or 0, year]], [*[1] * len(own), -1])
    solver.run()
    return -float(solver.getObjectiveValue())


def _row(sites: Sequence[Site], budget: float, mobilisation: float) -> Row:
    found: list[float] = []

    def ours() -> None:
        budgets = [budget] * _YEARS
        found.append(
            schedule(sites, budgets, price_factors=_FACTORS, mobilisation_cost=mobilisation).risk_years
        )

    ours_s, theirs_s = median_seconds(
        ours, lambda: found.append(_highspy_alone(sites, budget, mobilisation)), turns=1
    )
    if not math.isclose(min(found), max(found), rel_tol=_GAP):
        raise RuntimeError("highspy alone found another optimum, so the times do not compare")
    shared = " with shared mobilisation" if mobilisation else ""
    work = f"Five years for {len(sites):,} synthetic points{shared}, gap 0.5%, against highspy alone"
    return Row(work, "–", versus(ours_s, theirs_s), ours_s / theirs_s, at_most=1)


def rows(bench: Bench) -> Iterator[Row]:
    random, count = np.random.default_rng(1), round(3300 * bench.scale)
    costs = np.sort(random.lognormal(12, 1, (count, 3))).round(-2)
    reductions = random.lognormal(2, 1, (count, 1)) * np.sort(random.uniform(0.1, 0.9, costs.shape))
    sites = [
        Site(
            list(zip(cost, reduction, strict=True)),
            int(random.integers(3)) if random.random() < 0.03 else None,
            group=at // _NEIGHBOURS,
        )
        for at, (cost, reduction) in enumerate(zip(costs.tolist(), reductions.tolist(), strict=True))
    ]
    for mobilisation in (0, 30_000):
        yield _row(sites, round(0.06 * float(costs[:, 0].sum())), mobilisation)
