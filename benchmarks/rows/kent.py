"""A Kent study of 10,000 synthetic segments against one of 1,000."""

from collections.abc import Iterator

import numpy as np

from benchmarks.bench import Bench
from benchmarks.measuring import Row, median_seconds
from geohazard.features.demo.services.kent import paper_example
from geohazard.features.studies.model.completeness import outcome_of
from geohazard.features.studies.model.inputs import Inputs
from geohazard.features.studies.model.kent import METHOD


def _study(count: int) -> Inputs:
    example, random = paper_example(), np.random.default_rng(1)
    return example.changed(
        segments=[{"code": f"S{n}", "from_km": n, "to_km": n + 1} for n in range(count)],
        values={column: random.uniform(1, 100, count).tolist() for column in example.values},
    )


def _compute(inputs: Inputs) -> None:
    if outcome_of(METHOD, inputs)[0] is None:
        raise RuntimeError("the study is not complete, so nothing was computed")


def rows(_bench: Bench) -> Iterator[Row]:
    small, large = _study(1000), _study(10_000)
    small_s, large_s = median_seconds(lambda: _compute(small), lambda: _compute(large), turns=7)
    work = "Kent with fuzzy AHP, 10,000 synthetic segments"
    yield Row(work, "–", f"{large_s * 1000:.0f} ms", large_s, unit="s", at_most=1)
    measured = f"{large_s * 1000:.1f} ms against {small_s * 1000:.1f} ms"
    yield Row(f"{work} against 1,000", "–", measured, large_s / small_s, at_most=12)
