"""The catalogue that a new store starts with, assembled from `seed/catalogue/`."""

import tomllib
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from geohazard.features.rules.model.catalogue import Catalogue
from geohazard.methods.ahp import ahp
from geohazard.resources import SEED

_FOLDER = SEED / "catalogue"

_Table = dict[str, Any]


@cache
def starting_catalogue() -> Catalogue:
    """Every kind with its indexes, weighted by its pairwise judgements, and the factors of E."""
    common = _read(_FOLDER / "catalogue.toml")
    definitions = _index_definitions(common["shared_states"])
    factors = _read(_FOLDER / "consequence.toml")
    return Catalogue.model_validate(
        {
            "format": common["format"],
            "note": common["note"],
            "kinds": [_kind(kind_id, definitions, common["scores"]) for kind_id in common["kinds"]],
            "consequence": [
                {**factor, "id": factor_id, "states": [_labelled(state) for state in factor["states"]]}
                for factor_id, factor in factors.items()
            ],
        }
    )


def _read(path: Path) -> _Table:
    return tomllib.loads(path.read_text(encoding="utf-8"))


def _labelled(state: _Table) -> _Table:
    """The seed writes a state's two languages beside its id, so that a state fits on one line."""
    fields = dict(state)
    label = {"en": fields.pop("en"), "zh": fields.pop("zh")}
    return {**fields, "label": label}


def _index_definitions(shared_states: _Table) -> dict[str, _Table]:
    definitions = {}
    for path in sorted((_FOLDER / "indexes").glob("*.toml")):
        for index_id, index in _read(path).items():
            states = shared_states[index["states"]] if isinstance(index["states"], str) else index["states"]
            definitions[index_id] = {**index, "id": index_id, "states": [_labelled(each) for each in states]}
    return definitions


def _kind(kind_id: str, definitions: dict[str, _Table], scales: dict[str, list[list[int]]]) -> _Table:
    kind = _read(_FOLDER / "kinds" / f"{kind_id}.toml")
    indexes, matrices = [], {}
    for part, rows in kind["judgements"].items():
        matrices[part] = _reciprocal_matrix(list(rows.values()))
        for index_id, weight in zip(rows, ahp(matrices[part]).weights, strict=True):
            index = definitions[index_id]
            states = _scored(index["states"], scales[part])
            indexes.append({**index, "part": part, "weight": float(weight), "states": states})
    return {**kind, "id": kind_id, "indexes": indexes, "judgements": matrices}


def _scored(states: list[_Table], scales: list[list[int]]) -> list[_Table]:
    scale = {len(scale): scale for scale in scales}[len(states)]
    return [{**state, "score": score} for state, score in zip(states, scale, strict=True)]


def _reciprocal_matrix(upper_rows: list[str]) -> list[list[float]]:
    """The full matrix from rows such as "2 1/3", each of which starts right of the diagonal."""
    size = len(upper_rows)
    matrix = [[1.0] * size for _ in range(size)]
    for row, text in enumerate(upper_rows):
        for column, judgement in zip(range(row + 1, size), map(Fraction, text.split()), strict=True):
            matrix[row][column] = float(judgement)
            matrix[column][row] = float(1 / judgement)
    return matrix
