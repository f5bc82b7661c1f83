"""The study "Kent with fuzzy AHP": weighted factor scores over the leak impact, beside equal weights."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from geohazard.common.pairwise import Degree, Scale
from geohazard.features.incidents.model.causes import CAUSE_LABELS
from geohazard.features.studies.model.inputs import Inputs
from geohazard.features.studies.model.kent_history import FACTORS, history_of, rates_of
from geohazard.features.studies.model.study_method import (
    Column,
    Group,
    Level,
    NodeField,
    SegmentMethod,
    SegmentResult,
    StudyOutcome,
    Tier,
)
from geohazard.methods.fuzzy_ahp import fuzzy_ahp
from geohazard.methods.kent import FULL_SCORE, kent
from geohazard.refusal import msg

SCALE = Scale(
    0.5,
    (
        Degree(msg("slightly more"), 0.6, 0.4),
        Degree(msg("moderately more"), 0.7, 0.3),
        Degree(msg("strongly more"), 0.8, 0.2),
        Degree(msg("extremely more"), 0.9, 0.1),
    ),
)
# The paper has no levels, and relative risk has no absolute scale, so ours are multiples of the line's value.
_LEVELS = (
    Level("far_worse", msg("Far worse than the line")),
    Level("worse", msg("Worse than the line")),
    Level("near", msg("Near the line's value")),
    Level("better", msg("Better than the line")),
    Level("far_better", msg("Far better than the line")),
)
_LEVEL_LIMITS = (0.5, 0.8, 1.25, 2)
_FEW_FAILURES = 10
_LEAK_COLUMNS = {
    "product_hazard": (
        msg("Product hazard"),
        msg("Acute plus chronic. Above 0, on a scale of your own; higher is worse"),
    ),
    "leak_score": (
        msg("Leak score"),
        msg("Above 0, on a scale of your own; higher is safer: a smaller spill"),
    ),
    "population_score": (
        msg("Population score"),
        msg("Above 0, on a scale of your own; higher is worse: more people"),
    ),
}


def _groups(inputs: Inputs) -> list[Group]:
    return [Group(FACTORS, msg("Failure factors"), inputs.indexes, SCALE, ranges=True)]


def _columns(inputs: Inputs) -> list[Column]:
    scores = [
        Column(
            factor.id,
            factor.label,
            msg("Failure factors"),
            hint=msg("0 to 100; higher is safer"),
            low=0,
            high=FULL_SCORE,
            from_geology=_geological_score if factor.fields.get("cause") == "geohazard" else None,
        )
        for factor in inputs.indexes
    ]
    leak = [
        Column(f"leak.{name}", label, msg("Leak impact"), hint=hint, low=0, above_low=True)
        for name, (label, hint) in _LEAK_COLUMNS.items()
    ]
    return scores + leak


def _geological_score(index: float) -> float:
    return round(FULL_SCORE * index, 6)


def _triangular_matrix(inputs: Inputs) -> list[list[list[float]]]:
    size = len(inputs.indexes)
    matrix = [[[SCALE.equal] * 3] * size for _ in range(size)]
    for (i, j), comparison in _groups(inputs)[0].comparisons(inputs).items():
        matrix[i][j] = [SCALE.value(step) for step in comparison.span]
        matrix[j][i] = [SCALE.value(-step) for step in reversed(comparison.span)]
    return matrix


def _compute(inputs: Inputs) -> StudyOutcome:
    weighting = fuzzy_ahp(_triangular_matrix(inputs))
    result = kent(
        weighting.weights,
        np.transpose([inputs.numbers(factor.id) for factor in inputs.indexes]),
        length_km=[segment.length_km for segment in inputs.segments],
        **{name: inputs.numbers(f"leak.{name}") for name in _LEAK_COLUMNS},
    )
    names = ("adjusted_scores", "index_sum", "equal_index_sum", "leak_impact", "equal_relative_risk")
    details = zip(*(getattr(result, name).tolist() for name in names), strict=True)
    segments = [
        SegmentResult(
            each.code,
            each.from_km,
            each.to_km,
            risk,
            _level(risk, result.overall),
            dict(zip(names, values, strict=True)),
        )
        for each, risk, values in zip(inputs.segments, result.relative_risk.tolist(), details, strict=True)
    ]
    rates = rates_of(inputs)
    summary = {
        "weights": list(weighting.weights),
        "fuzzy_weights": [list(triple) for triple in weighting.fuzzy_weights],
        "max_scores": result.max_scores.tolist(),
        "overall": result.overall,
        "equal_overall": result.equal_overall,
        "rates": list(rates.rates) if rates else None,
        "probabilities": list(rates.probabilities) if rates else None,
    }
    return StudyOutcome(
        segments, summary, [*weighting.warnings, *_history_warnings(inputs, weighting.weights)]
    )


def _level(risk: float, overall: float) -> str:
    # A band includes its lower limit, also where binary arithmetic lands a hair below it.
    ratio = round(risk / overall, 9) if overall else 0
    return _LEVELS[bisect_right(_LEVEL_LIMITS, ratio)].id


def _history_warnings(inputs: Inputs, weights: Sequence[float]) -> Iterator[str]:
    history = history_of(inputs)
    if history is None or rates_of(inputs) is None:
        yield msg("no failure history covers every factor, so the weights rest on the judgements alone")
        return
    counts = [history.counts[factor.id] for factor in inputs.indexes]
    if sum(counts) < _FEW_FAILURES:
        yield msg(
            "failures in the history: %(count)s. That is too few to rank the factors by alone",
            count=f"{sum(counts):g}",
        )
    pairs = permutations(range(len(counts)), 2)
    if any(counts[i] > counts[j] and weights[i] < weights[j] - 1e-9 for i, j in pairs):
        yield msg("a factor weighs less than one with fewer failures; check that the judgements mean this")


METHOD = SegmentMethod(
    id="kent",
    label=msg("Kent with fuzzy AHP"),
    about=msg("Scores each cause of failure, weighted by how the line has failed, against a leak's impact."),
    score_label=msg("Relative risk"),
    levels=_LEVELS,
    tiers=(
        Tier(
            msg("Failure factor"),
            (NodeField("cause", msg("Counts incidents of"), "choice", tuple(CAUSE_LABELS.items()), False),),
        ),
    ),
    groups=_groups,
    columns=_columns,
    compute=_compute,
    own_step=msg("Failure history"),
    score_decimals=1,
)
