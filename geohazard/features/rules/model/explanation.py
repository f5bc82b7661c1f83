"""Why a point has its grade: the answers that drive it, and the missing ones that would settle it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from geohazard.features.rules.model.bounds import Bounds, bounds_of
from geohazard.features.rules.model.catalogue import (
    FACTORS,
    PARTS,
    Catalogue,
    Factor,
    FactorState,
    Index,
    State,
    Text,
)
from geohazard.features.rules.model.records import Answers
from geohazard.features.rules.model.scoring import Score, Scorer
from geohazard.features.rules.model.standard import GRADE_ORDER, UNASSESSED, worst
from geohazard.methods.index_scoring import FACTOR_RANGES


@dataclass(frozen=True, slots=True)
class Driver:
    """An answered index, and how far P_R would fall if it alone were at its best state."""

    index: Index
    state: State
    p_r_fall: float


@dataclass(frozen=True, slots=True)
class FactorAnswer:
    """`state` is None where the factor was given as a number."""

    factor: Factor
    state: FactorState | None
    value: float


@dataclass(frozen=True, slots=True)
class Missing:
    """An unanswered index, part or factor, and how much an answer narrows each range, on average.

    `part` is the index's part, or else the same as `id`.
    """

    id: str
    part: str
    label: Text
    p_r_narrowing: float
    e_narrowing: float
    flag_grade: str | None = None  # the worst red flag that its answer could fire


@dataclass(frozen=True, slots=True)
class Explanation:
    """`parts` and `factors` hold (low, high). `drivers` and `missing` start with what matters most."""

    score: Score
    parts: dict[str, tuple[float, float]]
    factors: dict[str, tuple[float, float]]
    e_min: float | None
    best_grade: str
    drivers: list[Driver]
    factor_answers: list[FactorAnswer]
    missing: list[Missing]


@dataclass(frozen=True, slots=True)
class _Question:
    id: str
    part: str
    label: Text
    choices: Sequence[str | float]


def explain(scorer: Scorer, kind: str, answers: Answers) -> Explanation:
    catalogue = scorer.catalogue
    score = scorer.score(kind, answers)
    bounds = bounds_of(catalogue, kind, [answers])
    ranges = {key: (float(low[0]), float(bounds.high[key][0])) for key, low in bounds.low.items()}
    _, _, [best_grade] = scorer.classify(kind, bounds.p_r_min(), bounds.e_min())
    assessed = score.matrix_grade != UNASSESSED
    return Explanation(
        score=score,
        parts={part: ranges[part] for part in PARTS},
        factors={factor: ranges[factor] for factor in FACTORS},
        e_min=float(bounds.e_min()[0]) if assessed else None,
        best_grade=worst(best_grade if assessed else UNASSESSED, *(flag.grade for flag in score.flags)),
        drivers=_drivers(catalogue, kind, answers),
        factor_answers=list(_factor_answers(catalogue, answers)),
        missing=_flags_first(scorer, kind, answers, _missing(catalogue, kind, answers)),
    )


def _flags_first(scorer: Scorer, kind: str, answers: Answers, missing: list[Missing]) -> list[Missing]:
    """ "Cannot tell" fires no flag, so it is the next thing to find out. The flag nearest to firing leads."""
    stakes: dict[str, tuple[int, int]] = {}
    for flag in scorer.flags_of(kind):
        questions = flag.open_questions(answers)
        stake = GRADE_ORDER.index(flag.grade), len(questions)
        stakes |= {index: min(stake, stakes.get(index, stake)) for index in questions}
    marked = [
        replace(each, flag_grade=GRADE_ORDER[stakes[each.id][0]]) if each.id in stakes else each
        for each in missing
    ]
    return sorted(marked, key=lambda each: stakes.get(each.id, (len(GRADE_ORDER), 0)))


def _state(index: Index, answers: Answers) -> State | None:
    answer = answers.get(index.id)
    return index.states_by_id.get(answer) if isinstance(answer, str) else None


def _drivers(catalogue: Catalogue, kind_id: str, answers: Answers) -> list[Driver]:
    kind = catalogue.kinds_by_id.get(kind_id)
    answered = [
        (index, state) for index in (kind.indexes if kind else ()) if (state := _state(index, answers))
    ]
    improved = [{**answers, index.id: index.best_state.id} for index, _ in answered]
    p_r = bounds_of(catalogue, kind_id, [answers, *improved]).p_r()
    falls = np.round(p_r[0] - p_r[1:], 12).tolist()
    drivers = [Driver(index, state, fall) for (index, state), fall in zip(answered, falls, strict=True)]
    return sorted(drivers, key=lambda driver: -driver.p_r_fall)


def _factor_answers(catalogue: Catalogue, answers: Answers) -> Iterator[FactorAnswer]:
    for factor in catalogue.consequence:
        answer = answers.get(factor.id)
        if isinstance(answer, str):
            if state := factor.states_by_id.get(answer):
                yield FactorAnswer(factor, state, state.value)
        elif answer is not None:
            yield FactorAnswer(factor, None, answer)


def _missing(catalogue: Catalogue, kind_id: str, answers: Answers) -> list[Missing]:
    questions = list(_open_questions(catalogue, kind_id, answers))
    trials = [{**answers, question.id: choice} for question in questions for choice in question.choices]
    bounds = bounds_of(catalogue, kind_id, [answers, *trials])
    narrowings = iter(_narrowings(bounds))
    missing = []
    for question in questions:
        p_r, e = np.mean([next(narrowings) for _ in question.choices], axis=0).round(12).tolist()
        missing.append(Missing(question.id, question.part, question.label, p_r, e))
    return sorted(missing, key=lambda entry: (-entry.p_r_narrowing, -entry.e_narrowing))


def _narrowings(bounds: Bounds) -> list[list[float]]:
    """How much narrower the ranges of P_R and E are in each later row than in the first."""
    widths = np.column_stack([bounds.p_r() - bounds.p_r_min(), bounds.e() - bounds.e_min()])
    narrowings: list[list[float]] = (widths[0] - widths[1:]).tolist()
    return narrowings


def _open_questions(catalogue: Catalogue, kind_id: str, answers: Answers) -> Iterator[_Question]:
    kind = catalogue.kinds_by_id.get(kind_id)
    scored_elsewhere = any(part in answers for part in PARTS)
    for part in PARTS:
        if part in answers:
            continue
        indexes = kind.indexes_by_part[part] if kind else ()
        unanswered = [index for index in indexes if _state(index, answers) is None]
        if not indexes or (scored_elsewhere and len(unanswered) == len(indexes)):
            symbol = part.replace("_prime", "′")
            yield _Question(part, part, Text(en=symbol, zh=symbol), (0.0, 1.0))
        else:
            yield from (_Question(i.id, part, i.label, list(i.states_by_id)) for i in unanswered)
    answered = {answer.factor.id for answer in _factor_answers(catalogue, answers)}
    for factor in catalogue.consequence:
        if factor.id not in answered:
            yield _Question(factor.id, factor.id, factor.label, FACTOR_RANGES[factor.id])
