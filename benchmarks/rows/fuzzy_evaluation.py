"""A study by fuzzy comprehensive evaluation, from its votes to each segment's result."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.bench import Bench
from benchmarks.measuring import Row, median_seconds, versus
from geohazard.features.demo.services.fuzzy_evaluation import example_inputs
from geohazard.features.studies.model.completeness import outcome_of
from geohazard.features.studies.model.fuzzy_evaluation import METHOD
from geohazard.features.studies.model.inputs import Inputs

_VOTERS = 15


def _synthetic(count: int) -> Inputs:
    example = example_inputs()
    indexes = len(example.values) // len(METHOD.levels)
    votes = np.random.default_rng(1).multinomial(_VOTERS, [0.4, 0.3, 0.15, 0.1, 0.05], (count, indexes))
    return example.changed(
        segments=[{"code": str(km), "from_km": km, "to_km": km + 1} for km in range(count)],
        values=dict(zip(example.values, votes.reshape(count, -1).T.tolist(), strict=True)),
    )


def _assess(inputs: Inputs) -> None:
    outcome, missing = outcome_of(METHOD, inputs)
    if outcome is None:
        raise RuntimeError(missing)


def rows(bench: Bench) -> Iterator[Row]:
    few = max(1, round(1000 * bench.scale))
    many = 10 * few
    many_s, few_s = median_seconds(*(partial(_assess, _synthetic(count)) for count in (many, few)), turns=5)
    work = f"Fuzzy comprehensive evaluation of {many:,} synthetic segments"
    yield Row(f"{work}, against {few:,}", "–", versus(many_s, few_s), many_s / few_s, at_most=12)
    yield Row(work, "–", versus(many_s), many_s, unit="s", at_most=1)
