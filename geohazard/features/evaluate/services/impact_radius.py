"""`evaluate impact-radius`: how far the fire of a ruptured gas line reaches."""

from typing import Any

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.impact_radius import impact_radius


class ImpactRadiusInput(Document):
    diameter_mm: Number
    pressure_mpa: Number


def evaluate(document: object) -> dict[str, Any]:
    return plain(impact_radius(**ImpactRadiusInput.read(document).model_dump()))
