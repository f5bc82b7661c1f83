"""What a measure does to a point's answers."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

from geohazard.features.rules.model.catalogue import PARTS, WORKS_PARTS, Catalogue, Index, Kind, State
from geohazard.features.rules.model.records import UNCLASSIFIED, Answers
from geohazard.methods.index_scoring import MAX_SCORE
from geohazard.refusal import Problem, Refusal, msg

# Works change these only where a visit has found something to mend.
FOUND_PARTS = ("H", "V")
# The causes of floors that a measure may remove. A red flag goes with the answers that fire it.
MENDS = {
    "wrinkle": msg("A wrinkle"),
    "strain": msg("Strain from ground movement"),
    "inline_strain": msg("Bending found by an in-line run"),
    "span": msg("A free span"),
    "alarm": msg("Movement that raises an alarm"),
}
MAX_COST = 1e12


class Target(NamedTuple):
    """Where a measure takes one part: by its indexes, or as a number if it was scored elsewhere."""

    part: str
    states: tuple[tuple[Index, State], ...]
    number: float | None


def list_of(catalogue: Catalogue, kind_id: str) -> str:
    """Whose list serves a point. A kind that has left the catalogue is scored as unclassified."""
    return kind_id if kind_id in catalogue.kinds_by_id else UNCLASSIFIED


def targets_of(kind: Kind | None, answers: Mapping[str, str], parts: Mapping[str, float]) -> list[Target]:
    """Indexes and states that the catalogue no longer has are left out."""
    targets = []
    for part in PARTS:
        indexes = kind.indexes_by_part[part] if kind else ()
        states = tuple(
            (index, state)
            for index in indexes
            if (state := index.states_by_id.get(answers.get(index.id, "")))
        )
        if part in parts:
            targets.append(Target(part, states, parts[part]))
        elif states and part in FOUND_PARTS:
            targets.append(Target(part, states, None))
        elif states:
            # Nothing is known of the indexes that the measure leaves alone, so they count as their worst.
            reached = {index.id: state for index, state in states}
            total = math.fsum(i.weight * reached.get(i.id, i.worst_state).score for i in indexes)
            targets.append(Target(part, states, min(1.0, total / MAX_SCORE)))
    return targets


def improvements(kind: Kind | None, targets: list[Target], answers: Answers) -> Answers:
    """The answers that the measure changes, none for the worse. An unanswered index of H or V is left alone.

    Any other counts as its worst.
    """
    changed: Answers = {}
    for part, states, number in targets:
        sign = 1 if part in WORKS_PARTS else -1
        if _is_a_number(kind, part, answers):
            was = float(answers.get(part, 0.0 if part in WORKS_PARTS else 1.0))
            if number is not None and sign * (number - was) > 0:
                changed[part] = number
            continue
        for index, state in states:
            now = index.states_by_id.get(str(answers.get(index.id, "")), index.worst_state)
            if sign * (state.score - now.score) > 0 and (index.id in answers or part not in FOUND_PARTS):
                changed[index.id] = state.id
    return changed


def applies(needs: Mapping[str, Collection[str]], answers: Answers) -> bool:
    """Only an answer rules a measure out: what is unknown may turn out to need it."""
    return all(index_id not in answers or answers[index_id] in states for index_id, states in needs.items())


def _is_a_number(kind: Kind | None, part: str, answers: Answers) -> bool:
    if kind is None or part in answers:
        return True
    scored_elsewhere = not answers.keys().isdisjoint(PARTS)
    return scored_elsewhere and not any(index.id in answers for index in kind.indexes_by_part[part])


def is_movable(kind: Kind | None, index_id: str, state_id: str) -> bool:
    index = kind.indexes_by_id.get(index_id) if kind else None
    return index is not None and index.part in PARTS and state_id in index.states_by_id


def check_cost(cost: float, field: str = "cost") -> float:
    if not 0 <= cost <= MAX_COST:
        raise Refusal.at(field, msg("must be from %(least)s to %(most)s", least=0, most=f"{MAX_COST:,.0f}"))
    if abs(round(cost, 2) - cost) > 1e-9:
        raise Refusal.at(field, msg("may have two decimals at most"))
    return cost + 0.0


def check_effect(
    kind: Kind | None,
    answers: Mapping[str, str],
    parts: Mapping[str, float],
    is_monitoring: bool,
    mends: Collection[str] = (),
) -> None:
    problems = [
        Problem(msg("is not an answer in today's catalogue"), column=f"answers.{index_id}")
        for index_id, state_id in answers.items()
        if not is_movable(kind, index_id, state_id)
    ]
    for part, number in parts.items():
        if part not in PARTS:
            problems.append(Problem(msg("a measure changes only H, H′, S, V or V′"), column=f"parts.{part}"))
        elif not 0 <= number <= 1:
            cause = msg("must be from %(least)s to %(most)s", least=0, most=1)
            problems.append(Problem(cause, column=f"parts.{part}"))
    if not set(mends) <= set(MENDS):
        problems.append(Problem(msg("must be one of: %(choices)s", choices=", ".join(MENDS)), column="mends"))
    if problems:
        raise Refusal.of(problems)
    if is_monitoring and (answers or parts or mends):
        raise Refusal.at("is_monitoring", msg("monitoring lowers no score, so it cannot change an answer"))
    targets = targets_of(kind, answers, parts)
    worst_states: Answers = {index.id: index.worst_state.id for index in kind.indexes} if kind else {}
    worst_parts: Answers = {part: 0.0 if part in WORKS_PARTS else 1.0 for part in PARTS}
    helps = improvements(kind, targets, worst_states) or improvements(kind, targets, worst_parts)
    if not (is_monitoring or mends or helps):
        raise Refusal(msg("choose an answer that the measure improves, or mark it as monitoring"))


def check_needs(kind: Kind | None, needs: Mapping[str, Collection[str]]) -> None:
    for index_id, states in needs.items():
        if not states or not all(is_movable(kind, index_id, state_id) for state_id in states):
            raise Refusal.at(f"needs.{index_id}", msg("is not an answer in today's catalogue"))
