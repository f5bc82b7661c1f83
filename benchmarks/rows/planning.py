"""Choosing measures within a budget, against highspy alone on the whole model."""

import math
from collections.abc import Iterator

import highspy
import numpy as np

from benchmarks.bench import Bench
from benchmarks.measuring import Row, median_seconds, versus
from geohazard.common.arrays import Floats
from geohazard.methods.budget import Candidate, allocate

_OPTIONS = 3


def _highspy_alone(costs: Floats, reductions: Floats, must_treat: list[bool], budget: float) -> float:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("mip_abs_gap", 0.0)
    count, columns = costs.size, np.arange(costs.size, dtype=np.int32)
    solver.addVars(count, np.zeros(count), np.ones(count))
    solver.changeColsCost(count, columns, -reductions.ravel())
    solver.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))
    solver.addRow(-math.inf, budget, count, columns, costs.ravel())
    for of_point, must in zip(columns.reshape(-1, _OPTIONS), must_treat, strict=True):
        solver.addRow(float(must), 1, _OPTIONS, of_point, np.ones(_OPTIONS))
    solver.run()
    return -float(solver.getObjectiveValue())


def rows(bench: Bench) -> Iterator[Row]:
    random, count = np.random.default_rng(1), round(3300 * bench.scale)
    costs = np.sort(random.lognormal(12, 1, (count, _OPTIONS))).round(-2)
    reductions = random.lognormal(2, 1, (count, 1)) * np.sort(random.uniform(0.1, 0.9, costs.shape))
    must_treat = (random.random(count) < 0.03).tolist()
    budget = round(0.2 * float(costs[:, 0].sum()))
    points = [
        Candidate(list(zip(cost, reduction, strict=True)), must)
        for cost, reduction, must in zip(costs.tolist(), reductions.tolist(), must_treat, strict=True)
    ]
    found: list[float] = []
    ours_s, theirs_s = median_seconds(
        lambda: found.append(allocate(points, budget).risk_reduction),
        lambda: found.append(_highspy_alone(costs, reductions, must_treat, budget)),
        turns=3,
    )
    if not math.isclose(min(found), max(found), rel_tol=1e-8):
        raise RuntimeError("highspy alone found another optimum, so the times do not compare")
    work = f"A plan for {count:,} synthetic points with three options each, gap 0, against highspy alone"
    yield Row(work, "–", versus(ours_s, theirs_s), ours_s / theirs_s, at_most=1.5)
