"""An AHP-TOPSIS study of many segments: its checks, the method and each segment's result."""

from collections.abc import Iterator

from benchmarks.bench import Bench
from benchmarks.measuring import Row, median_seconds, versus
from geohazard.features.demo.services.topsis import synthetic_inputs
from geohazard.features.studies.model.ahp_topsis import METHOD
from geohazard.features.studies.model.completeness import outcome_of
from geohazard.features.studies.model.inputs import Inputs, StudySegment


def _inputs(count: int) -> Inputs:
    segments = [StudySegment(code=f"S{n}", from_km=n, to_km=n + 1) for n in range(count)]
    return synthetic_inputs(segments, [0.5] * count)


def _compute(inputs: Inputs) -> None:
    if outcome_of(METHOD, inputs)[0] is None:
        raise RuntimeError("the study is not complete, so nothing was computed")


def rows(bench: Bench) -> Iterator[Row]:
    count = max(1, round(1000 * bench.scale))
    few, many = _inputs(count), _inputs(10 * count)
    many_s, few_s = median_seconds(lambda: _compute(many), lambda: _compute(few))
    work = f"AHP-TOPSIS on {10 * count:,} synthetic segments of 47 variables"
    yield Row(f"{work}, against {count:,}", "–", versus(many_s, few_s), many_s / few_s, at_most=12)
    yield Row(work, "–", versus(many_s), many_s, "s", at_most=1)
