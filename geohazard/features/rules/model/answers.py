"""Answers on their way in: checked against the catalogue, or filled in from the pipe's records."""

import math
from collections.abc import Iterator, Mapping

from geohazard.features.rules.model.catalogue import PARTS, Catalogue, Factor, Index, Kind
from geohazard.features.rules.model.records import UNCLASSIFIED, Answers
from geohazard.methods.index_scoring import FACTOR_RANGES, MAX_SCORE
from geohazard.refusal import Message, Problem, Refusal, in_both, msg

MAX_ANSWERS = 5000
DIAMETER_TO_WALL = "diameter_to_wall"

_GASES = ("natural_gas", "sour_gas")
_GAS_T_PER_KM_M2_MPA = 6.5  # per square metre of diameter squared
_VALVE_SPACING_KM = 32  # the widest that is usual, so the guess is a cautious one

_RANGES = dict.fromkeys(PARTS, (0.0, 1.0)) | FACTOR_RANGES
# A part printed to two decimals still agrees with its indexes.
_AGREEMENT = 0.005 + 1e-9


def check_answers(catalogue: Catalogue, kind_id: str, raw: Mapping[str, object]) -> Answers:
    """The answers as they are stored, or a refusal that lists every fault under its key.

    None and empty text mean "cannot tell", and are dropped.
    """
    if len(raw) > MAX_ANSWERS:
        raise Refusal.at("answers", msg("give at most %(most)s answers", most=MAX_ANSWERS))
    kind = None if kind_id == UNCLASSIFIED else catalogue.kind(kind_id)
    indexes = kind.indexes_by_id if kind else {}
    answers: Answers = {}
    problems: list[Problem] = []
    has_index = False
    for key, value in raw.items():
        if value is None or value == "":
            continue
        index = indexes.get(key)
        if index is not None and isinstance(value, str) and value in index.states_by_id:
            answers[key] = value
            has_index = True
        elif key in _RANGES and (checked := _part_or_factor(catalogue, key, value)) is not None:
            answers[key] = checked
        else:
            problems.append(Problem(_cause(catalogue, kind, key, value), column=key))
    if kind and has_index and not problems and not answers.keys().isdisjoint(PARTS):
        problems.extend(_drop_repeated_parts(kind, answers))
    if problems:
        raise Refusal.of(problems)
    return answers


def prefill(
    catalogue: Catalogue,
    product: str | None,
    diameter_mm: float | None,
    wall_mm: float | None,
    pressure_mpa: float | None = None,
) -> Answers:
    """The answers that follow from a pipeline's records, whatever the kind of hazard."""
    answers: Answers = {}
    if product is not None and product in catalogue.factor("PH").states_by_id:
        answers["PH"] = product
    index = next(filter(None, (kind.indexes_by_id.get(DIAMETER_TO_WALL) for kind in catalogue.kinds)), None)
    if index and diameter_mm and wall_mm and (state_id := state_for(index, diameter_mm / wall_mm)):
        answers[DIAMETER_TO_WALL] = state_id
    if product in _GASES and diameter_mm and pressure_mpa:
        held_t = _GAS_T_PER_KM_M2_MPA * _VALVE_SPACING_KM * (diameter_mm / 1000) ** 2 * pressure_mpa
        if state_id := state_for(catalogue.factor("SP"), held_t):
            answers["SP"] = state_id
    return answers


def state_for(index: Index | Factor, figure: float) -> str | None:
    limited = sorted((state.up_to, state.id) for state in index.states if state.up_to is not None)
    for up_to, state_id in limited:
        if round(figure, 9) < up_to:
            return state_id
    unlimited = [state.id for state in index.states if state.up_to is None]
    return unlimited[0] if len(unlimited) == 1 else None


def _part_or_factor(catalogue: Catalogue, key: str, value: object) -> str | float | None:
    if isinstance(value, bool) or not isinstance(value, (float, int, str)):
        return None
    if isinstance(value, str):
        if key in FACTOR_RANGES and value in catalogue.factor(key).states_by_id:
            return value
        if "_" in value:  # float() would read 1_0 as 10
            return None
    try:
        number = float(value) + 0.0  # no negative zero
    except (ValueError, OverflowError):
        return None
    least, most = _RANGES[key]
    return number if least <= number <= most else None


def _cause(catalogue: Catalogue, kind: Kind | None, key: str, value: object) -> str:
    if key in _RANGES:
        least, most = (f"{limit:g}" for limit in _RANGES[key])
        if key in FACTOR_RANGES and isinstance(value, str):
            return msg(
                "must be from %(least)s to %(most)s, or one of: %(states)s",
                least=least,
                most=most,
                states=_listed(catalogue.factor(key)),
            )
        return msg("must be from %(least)s to %(most)s", least=least, most=most)
    if kind is None:
        return msg("an unclassified point has no indexes: choose its kind first")
    if key not in kind.indexes_by_id:
        return msg("is not an index of %(kind)s", kind=kind.id)
    states = _listed(kind.indexes_by_id[key])
    return msg("%(value)s is not one of its states: %(states)s", value=str(value), states=states)


def _listed(asked: Index | Factor) -> Message:
    """People know the labels, and a program must send the ids."""
    en, zh = (
        "; ".join(f"“{state.label.pick(language)}” ({state.id})" for state in asked.states)
        for language in ("en", "zh")
    )
    return in_both(en, zh)


def _drop_repeated_parts(kind: Kind, answers: Answers) -> Iterator[Problem]:
    """An export holds both the indexes and their sums. Keep the indexes, as long as the two agree."""
    for part, indexes in kind.indexes_by_part.items():
        answered = [index for index in indexes if index.id in answers]
        if part not in answers or not answered:
            continue
        given = float(answers.pop(part))
        if len(answered) < len(indexes):
            yield Problem(msg("is given as a number and by some of its indexes: keep only one"), column=part)
            continue
        scores = (index.weight * index.states_by_id[str(answers[index.id])].score for index in indexes)
        total = math.fsum(scores) / MAX_SCORE
        if abs(total - given) > _AGREEMENT:
            figures = {"given": f"{given:g}", "total": f"{total:.3f}"}
            yield Problem(msg("is %(given)s, but its indexes give %(total)s", **figures), column=part)
