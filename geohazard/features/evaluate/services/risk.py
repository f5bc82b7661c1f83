"""`evaluate risk`: P_R, E and the grade under the starting catalogue and standard."""

from typing import Any

from pydantic import Field

from geohazard.common.frozen_model import Document, Number
from geohazard.features.rules.files.starting_catalogue import starting_catalogue
from geohazard.features.rules.files.starting_standard import starting_standard
from geohazard.features.rules.model.answers import check_answers
from geohazard.features.rules.model.catalogue import FACTORS, PARTS, WORKS_PARTS
from geohazard.features.rules.model.explanation import Explanation, explain
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.features.rules.model.scoring import Scorer
from geohazard.methods.index_scoring import MAX_SCORE, part_value
from geohazard.refusal import Refusal, msg


class RiskInput(Document):
    """A part is a number or a list of weighted scores; a factor is a number or a state."""

    kind: str
    answers: dict[str, Any] = Field(default_factory=dict)
    H: Any = None
    H_prime: Any = None
    S: Any = None
    V: Any = None
    V_prime: Any = None
    PH: Any = None
    SP: Any = None
    DI: Any = None
    RC: Any = None


class WeightedScore(Document):
    """A `score` of null is unanswered, and may be anything from 0 to 10."""

    weight: Number
    score: Number | None = None
    id: str | None = None
    label: str | None = None


class ScoreLists(Document):
    H: list[WeightedScore] | None = None
    H_prime: list[WeightedScore] | None = None
    S: list[WeightedScore] | None = None
    V: list[WeightedScore] | None = None
    V_prime: list[WeightedScore] | None = None


def evaluate(document: object) -> dict[str, Any]:
    given = RiskInput.read(document)
    raw = _all_answers(given)
    lists = ScoreLists.read({part: raw[part] for part in PARTS if isinstance(raw.get(part), list)})
    listed: dict[str, list[WeightedScore]] = {part: scores for part, scores in lists if scores is not None}
    scorer = Scorer(starting_catalogue(), starting_standard())

    def explained(cautious: bool) -> Explanation:
        sums = {part: _part_sum(part, scores, cautious) for part, scores in listed.items()}
        return explain(scorer, given.kind, check_answers(scorer.catalogue, given.kind, raw | sums))

    worst, best = explained(cautious=True), explained(cautious=False)
    missing = [entry.id for entry in worst.missing] + _unscored(listed)
    ends = {part: (*worst.parts[part], *best.parts[part]) for part in PARTS}
    return {
        **worst.score._asdict(),
        "p_r_min": best.score.p_r_min,
        "provisional": worst.score.provisional or bool(_unscored(listed)),
        "best_grade": best.best_grade,
        "action": scorer.standard.actions[worst.score.grade].en,
        "parts": {part: [round(min(ends[part]), 12), round(max(ends[part]), 12)] for part in PARTS},
        "factors": {factor: list(worst.factors[factor]) for factor in FACTORS},
        "missing": missing,
        "warnings": _warnings(given.kind, missing),
    }


def _all_answers(given: RiskInput) -> dict[str, object]:
    beside = {key: value for key in (*PARTS, *FACTORS) if (value := getattr(given, key)) is not None}
    for key, value in beside.items():
        if given.answers.get(key) not in (None, value):
            raise Refusal.at(key, msg("is given twice, with different values"))
    return given.answers | beside


def _part_sum(part: str, scores: list[WeightedScore], cautious: bool) -> float:
    unanswered = MAX_SCORE if cautious != (part in WORKS_PARTS) else 0.0
    filled = [unanswered if entry.score is None else entry.score for entry in scores]
    return float(part_value([entry.weight for entry in scores], filled, part))


def _unscored(listed: dict[str, list[WeightedScore]]) -> list[str]:
    return [
        entry.id or f"{part}[{number}]"
        for part, scores in listed.items()
        for number, entry in enumerate(scores, 1)
        if entry.score is None
    ]


def _warnings(kind: str, missing: list[str]) -> list[str]:
    warnings: list[str] = []
    if missing:
        warnings.append(msg("no answer for %(missing)s", missing=", ".join(missing)))
    if kind == UNCLASSIFIED:
        warnings.append(msg("the kind is unclassified, so the cautious, bracketed limits apply"))
    return warnings
