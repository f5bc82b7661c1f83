"""`evaluate kent`: the factors' `weights`, and `sections` with their scores and leak impact."""

from dataclasses import fields
from typing import Any

import numpy as np

from geohazard.common.frozen_model import Document, Number
from geohazard.methods.kent import kent


class Section(Document):
    length_km: Number
    scores: list[Number]
    product_hazard: Number
    leak_score: Number
    population_score: Number


class KentInput(Document):
    weights: list[Number]
    sections: list[Section]


def evaluate(document: object) -> dict[str, Any]:
    given = KentInput.read(document)
    result = kent(
        given.weights,
        [section.scores for section in given.sections],
        length_km=[section.length_km for section in given.sections],
        product_hazard=[section.product_hazard for section in given.sections],
        leak_score=[section.leak_score for section in given.sections],
        population_score=[section.population_score for section in given.sections],
    )
    values = {field.name: np.asarray(getattr(result, field.name)).tolist() for field in fields(result)}
    return {**values, "warnings": []}
