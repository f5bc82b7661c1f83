"""Fuzzy comprehensive evaluation as a study: a panel votes on every index of every segment."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from geohazard.common.arrays import Floats
from geohazard.common.pairwise import SAATY, Degree, Scale
from geohazard.features.incidents.model.causes import CAUSE_LABELS
from geohazard.features.studies.model.fuzzy_history import History, missing_history
from geohazard.features.studies.model.inputs import Inputs, Node
from geohazard.features.studies.model.study_method import (
    Column,
    Group,
    Level,
    Missing,
    NodeField,
    SegmentMethod,
    SegmentResult,
    StudyOutcome,
    Tier,
)
from geohazard.methods.fuzzy_evaluation import (
    LEVEL_VALUES,
    LEVELS,
    FuzzyEvaluation,
    fuzzy_evaluation,
    level_of,
    memberships_from_votes,
)
from geohazard.refusal import msg

CRITERIA = "criteria"  # the id of the group that compares them
_PRIORITY = Scale(0.5, (Degree(msg("more"), 1, 0),))
_LABELS = (msg("Good"), msg("Fairly good"), msg("Middling"), msg("Fairly poor"), msg("Poor"))
_BEST_FIRST = tuple(map(Level, LEVELS, _LABELS))


def _groups(inputs: Inputs) -> list[Group]:
    criteria = Group(CRITERIA, msg("Criteria"), inputs.indexes, SAATY, takes_weights=True)
    return [criteria, *(Group(each.id, each.label, each.children, _PRIORITY) for each in inputs.indexes)]


def _columns(inputs: Inputs) -> list[Column]:
    return [
        Column(
            f"{index.id}.{level.id}",
            index.label,
            criterion.label,
            part=level.label,
            hint=msg("votes"),
            low=0,
            required=False,
            from_geology=partial(_geological_share, place) if index.fields.get("geological") else None,
        )
        for criterion in inputs.indexes
        for index in criterion.children
        for place, level in enumerate(_BEST_FIRST)
    ]


def _geological_share(place: int, safety: float) -> float:
    """One vote, split between the two levels that lie either side of 30 + 65 × `safety`."""
    rising = LEVEL_VALUES[::-1]
    score = rising[0] + safety * (rising[-1] - rising[0])
    return round(float(np.interp(score, rising, np.eye(len(LEVELS))[place, ::-1])), 6)


def _votes(inputs: Inputs, indexes: Sequence[Node]) -> Floats:
    """As (segments, indexes, levels). A level left blank got no vote."""
    cells = [[inputs.cells(f"{index.id}.{level}") for level in LEVELS] for index in indexes]
    return np.nan_to_num(np.array(cells, dtype=np.float64)).transpose(2, 0, 1)


def _missing(inputs: Inputs) -> list[Missing]:
    missing = missing_history(inputs)
    criteria = _groups(inputs)[0]
    if 0 in (criteria.typed_weights(inputs) or ()):
        missing.append(Missing("judgements", msg("every weight must be above 0"), criteria.label, CRITERIA))
    for criterion in inputs.indexes:
        if not criterion.children:
            continue
        unvoted = np.argwhere(~_votes(inputs, criterion.children).any(axis=-1))
        if len(unvoted):
            segment, index = unvoted[0]
            cause = msg(
                "indexes without a vote: %(count)s, first in segment %(code)s",
                count=len(unvoted),
                code=inputs.segments[segment].code,
            )
            missing.append(Missing("values", cause, criterion.label, f"{criterion.children[index].id}.good"))
    return missing


def _compute(inputs: Inputs) -> StudyOutcome:
    history = History.read(inputs.own)
    criteria, *of_indexes = _groups(inputs)
    typed = criteria.typed_weights(inputs)
    votes = [_votes(inputs, criterion.children) for criterion in inputs.indexes]
    memberships = [memberships_from_votes(each) for each in votes]
    probabilities = history.probabilities_of(inputs.indexes)
    result = fuzzy_evaluation(
        probabilities,
        np.divide.outer(typed, typed) if typed else criteria.matrix(inputs),
        [group.matrix(inputs) for group in of_indexes],
        memberships,
        alpha=history.alpha,
    )
    index_scores = np.concatenate(memberships, axis=1) @ np.array(LEVEL_VALUES)
    warnings = [
        *_about_weights(history, result),
        *_about_votes(inputs, np.concatenate(votes, axis=1).sum(axis=-1), index_scores),
    ]
    summary = _line(inputs, result) | _weights(result)
    summary |= {"alpha": history.alpha, "probabilities": probabilities, "weights_typed": bool(typed)}
    return StudyOutcome(_segments(inputs, result, index_scores), summary, warnings)


def _segments(inputs: Inputs, result: FuzzyEvaluation, index_scores: Floats) -> list[SegmentResult]:
    ids = [index.id for criterion in inputs.indexes for index in criterion.children]
    details = (
        {"memberships": shares, "criterion_scores": scores, "weakest": ids[weakest], "weakest_score": lowest}
        for shares, scores, weakest, lowest in zip(
            result.memberships.tolist(),
            result.criterion_scores.tolist(),
            index_scores.argmin(axis=1).tolist(),
            index_scores.min(axis=1).tolist(),
            strict=True,
        )
    )
    rows = zip(inputs.segments, result.score.tolist(), result.level.tolist(), details, strict=True)
    return [
        SegmentResult(each.code, each.from_km, each.to_km, score, level, own)
        for each, score, level, own in rows
    ]


def _line(inputs: Inputs, result: FuzzyEvaluation) -> dict[str, Any]:
    """Means by length."""
    lengths_km = [segment.length_km for segment in inputs.segments]
    mean = partial(np.average, axis=0, weights=lengths_km)
    return {
        "score": float(mean(result.score)),
        "level": str(level_of(mean(result.score))),
        "memberships": mean(result.memberships).tolist(),
        "level_values": list(LEVEL_VALUES),
        "criterion_scores": mean(result.criterion_scores).tolist(),
    }


def _weights(result: FuzzyEvaluation) -> dict[str, Any]:
    criteria = result.criterion_weights
    return {
        "weights": criteria.weights.tolist(),
        "failure_weights": criteria.from_failures.tolist(),
        "ahp_weights": list(criteria.from_judgements.weights),
        "cr": criteria.from_judgements.cr,
        "sub_weights": [indexes.weights.tolist() for indexes in result.index_weights],
    }


def _about_weights(history: History, result: FuzzyEvaluation) -> Iterator[str]:
    judged = result.criterion_weights.from_judgements
    if not judged.consistent:
        yield msg(
            "the judgements of the criteria are inconsistent (CR %(cr)s, not under 0.1)",
            cr=f"{judged.cr:.3f}",
        )
    for number, indexes in enumerate(result.index_weights, 1):
        if indexes.contradiction:
            first, second, third = (f"{number}.{place}" for place in indexes.contradiction)
            yield msg(
                "the priorities of indexes %(first)s, %(second)s and %(third)s contradict each other",
                first=first,
                second=second,
                third=third,
            )
    if history.alpha and history.source == "incidents" and history.uncounted:
        yield msg(
            "causes of incidents that belong to no criterion, and were left out: %(count)s",
            count=f"{history.uncounted:g}",
        )


def _about_votes(inputs: Inputs, totals: Floats, index_scores: Floats) -> Iterator[str]:
    # A total near 1 is a row of shares, which says nothing about the size of the panel.
    by_panel = totals > 1.01
    fewest = np.where(by_panel, totals, np.inf).min(axis=1)
    uneven = np.flatnonzero(totals.max(axis=1) > fewest * 1.02)
    if len(uneven):
        yield msg(
            "segments whose indexes got different numbers of votes: %(count)s, first %(code)s. "
            "Check them for a slip",
            count=len(uneven),
            code=inputs.segments[uneven[0]].code,
        )
    poor = np.flatnonzero(level_of(index_scores.min(axis=1)) == LEVELS[-1])
    if len(poor):
        yield msg(
            "segments with a poor index, which a mean can hide: %(count)s, first %(code)s",
            count=len(poor),
            code=inputs.segments[poor[0]].code,
        )


_CAUSE = NodeField("cause", msg("Cause of its incidents"), "choice", tuple(CAUSE_LABELS.items()), False)
_GEOLOGICAL = NodeField(
    "geological",
    msg("May be filled from"),
    "choice",
    (("points", msg("The hazard points' worst grade")),),
    False,
)

METHOD = SegmentMethod(
    id="fuzzy-evaluation",
    label=msg("Fuzzy comprehensive evaluation"),
    about=msg("A panel votes on each index, and the weights blend the failure history with your judgements."),
    score_label=msg("Safety score"),
    levels=_BEST_FIRST[::-1],
    tiers=(Tier(msg("Criterion"), (_CAUSE,)), Tier(msg("Index"), (_GEOLOGICAL,))),
    groups=_groups,
    columns=_columns,
    compute=_compute,
    own_step=msg("Failure history"),
    missing=_missing,
    score_decimals=2,
)
