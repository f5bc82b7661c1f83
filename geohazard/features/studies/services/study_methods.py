"""The methods by which segments can be studied, and what a new study of each starts from."""

import tomllib
from functools import cache
from importlib import import_module

from geohazard.core.checks import check_choice
from geohazard.features.studies.model.inputs import Inputs
from geohazard.features.studies.model.study_method import SegmentMethod
from geohazard.resources import SEED

# Modules of `studies/model`, each with a `METHOD`.
_MODULES: tuple[str, ...] = ("ahp_topsis", "kent", "fuzzy_evaluation")


def segment_methods() -> dict[str, SegmentMethod]:
    methods = (import_module(f"geohazard.features.studies.model.{name}").METHOD for name in _MODULES)
    return {method.id: method for method in methods}


def method_with_id(method_id: str) -> SegmentMethod:
    methods = segment_methods()
    check_choice("method", method_id, methods)
    return methods[method_id]


@cache
def starting_inputs(method_id: str) -> Inputs:
    path = SEED / "studies" / f"{method_with_id(method_id).id}.toml"
    return Inputs.read(tomllib.loads(path.read_text(encoding="utf-8")))
