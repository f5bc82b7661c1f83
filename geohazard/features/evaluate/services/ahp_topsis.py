"""`evaluate ahp-topsis`: weighted `criteria`, each with its `attributes` or its `closeness`."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from geohazard.common.frozen_model import Document, Number
from geohazard.methods.ahp_topsis import Attribute, Criterion, Variable, ahp_topsis

Name = Annotated[str, Field(coerce_numbers_to_str=True)]


class VariableInput(Document):
    id: Name
    best: Number
    worst: Number
    values: list[Number]


class AttributeInput(Document):
    id: Name
    weight: Number
    variables: list[VariableInput]

    def attribute(self) -> Attribute:
        variables = [Variable(each.id, each.best, each.worst, each.values) for each in self.variables]
        return Attribute(self.id, self.weight, variables)


class CriterionInput(Document):
    id: Name
    weight: Number
    attributes: list[AttributeInput] | None = None
    closeness: list[Number] | None = None

    def criterion(self) -> Criterion:
        attributes = [each.attribute() for each in self.attributes or []]
        return Criterion(self.id, self.weight, attributes, self.closeness)


class TopsisInput(Document):
    criteria: list[CriterionInput]


def evaluate(document: object) -> dict[str, Any]:
    result = ahp_topsis([each.criterion() for each in TopsisInput.read(document).criteria])
    return {
        "q": result.q.tolist(),
        "levels": list(result.levels),
        "weakest": result.weakest(),
        "closeness": _listed(result.closeness),
        "distance_to_best": _listed(result.distance_to_best),
        "distance_to_worst": _listed(result.distance_to_worst),
        "normalised": _listed(result.normalised),
        "gain": _listed(result.gain),
        "warnings": list(result.warnings),
    }


def _listed(arrays: Mapping[str, NDArray[np.float64]]) -> dict[str, list[float]]:
    return {name: values.tolist() for name, values in arrays.items()}
