"""From an edited or a bare catalogue, as parsed JSON, to a checked one."""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from geohazard.features.rules.model.catalogue import Catalogue, Kind
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.methods.ahp import ahp

# Weights that were rounded to two decimals still follow from their matrix.
_AGREEMENT = 0.01
_BLANK = {"en": "", "zh": ""}

Json = dict[str, Any]


def completed(given: object, current: Catalogue) -> object:
    """What a file leaves out comes from the entry of the same id in `current`, or else from the id.

    Scores and weights are never filled in. What is malformed is left for the check to refuse.
    """
    if not isinstance(given, dict):
        return given
    document, known = deepcopy(given), current.model_dump(mode="json")
    _take(document, known, "note", "consequence")
    for kind, old_kind in _paired(document, known, "kinds"):
        _take(kind, old_kind, "aliases", "limits", "judgements", "calibration")
        kind.setdefault("limits", "bracketed")  # the cautious ones
        for index, old_index in _paired(kind, old_kind, "indexes"):
            _complete_question(index, old_index)
            if index["id"] == old_kind.get("position_index") and _can_be_out_of_reach(index):
                kind.setdefault("position_index", index["id"])
    for factor, old_factor in _paired(document, known, "consequence"):
        _complete_question(factor, old_factor)
    return document


def checked_catalogue(document: object, before: Catalogue) -> Catalogue:
    """Check a catalogue, and drop the judgements from which its weights no longer follow."""
    if not isinstance(document, dict):
        return Catalogue.read(document)
    document = deepcopy(document)
    for kind in _entries(document, "kinds"):
        if isinstance(matrices := kind.get("judgements"), dict):
            parts = [index.get("part") for index in _entries(kind, "indexes")]
            kind["judgements"] = {
                part: matrix
                for part, matrix in matrices.items()
                if not isinstance(matrix, list | tuple) or len(matrix) == parts.count(part)
            }
    catalogue = Catalogue.read(document)
    kinds = tuple(_without_stale(kind, before.kinds_by_id.get(kind.id)) for kind in catalogue.kinds)
    return catalogue.model_copy(update={"kinds": kinds})


def withdrawn_answers(before: Catalogue, after: Catalogue) -> dict[str, set[tuple[str, str]]]:
    """For each kind that has any, the (question, state) pairs that `after` no longer offers."""
    withdrawn = {kind.id: _offered(before, kind.id) - _offered(after, kind.id) for kind in before.kinds}
    withdrawn[UNCLASSIFIED] = _offered(before, UNCLASSIFIED) - _offered(after, UNCLASSIFIED)
    return {kind_id: pairs for kind_id, pairs in withdrawn.items() if pairs}


def _offered(catalogue: Catalogue, kind_id: str) -> set[tuple[str, str]]:
    kind = catalogue.kinds_by_id.get(kind_id)
    of_indexes = {(index.id, state.id) for index in (kind.indexes if kind else ()) for state in index.states}
    return of_indexes | {(factor.id, state.id) for factor in catalogue.consequence for state in factor.states}


def _without_stale(kind: Kind, before: Kind | None) -> Kind:
    kept = {part: matrix for part, matrix in kind.judgements.items() if _still_holds(kind, before, part)}
    return kind.model_copy(update={"judgements": kept})


def _still_holds(kind: Kind, before: Kind | None, part: str) -> bool:
    weights = [(index.id, index.weight) for index in kind.indexes_by_part[part]]
    matrix = kind.judgements[part]
    same_matrix = before is not None and before.judgements.get(part) == matrix
    if before and same_matrix and weights == [(i.id, i.weight) for i in before.indexes_by_part[part]]:
        return True
    derived = ahp(matrix).weights
    return all(abs(weight - own) <= _AGREEMENT for (_, weight), own in zip(weights, derived, strict=True))


def _complete_question(question: Json, old: Json) -> None:
    _take(question, old, "help")
    question.setdefault("help", _BLANK)
    for state, old_state in _paired(question, old, "states"):
        _take(state, old_state, "up_to")


def _can_be_out_of_reach(index: Json) -> bool:
    return index.get("part") == "S" and any(state.get("score") == 0 for state in _entries(index, "states"))


def _paired(parent: Json, old_parent: Json, key: str) -> Iterator[tuple[Json, Json]]:
    """Each entry, now with a label, beside the old one of its id."""
    old_entries = {old["id"]: old for old in old_parent.get(key, ())}
    for entry in _entries(parent, key):
        if isinstance(entry.get("id"), str):
            old = old_entries.get(entry["id"], {})
            _take(entry, old, "label")
            entry.setdefault("label", {"en": entry["id"], "zh": entry["id"]})
            yield entry, old


def _entries(parent: Json, key: str) -> list[Json]:
    listed = parent.get(key)
    return [entry for entry in listed if isinstance(entry, dict)] if isinstance(listed, list) else []


def _take(entry: Json, old: Json, *keys: str) -> None:
    entry.update({key: deepcopy(old[key]) for key in keys if key in old and key not in entry})
