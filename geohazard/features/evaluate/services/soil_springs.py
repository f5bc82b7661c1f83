"""`evaluate soil-springs`: the soil's resistance to a buried pipe."""

from typing import Any

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.soil_springs import Soil, soil_springs


class SoilInput(Document):
    axis_depth_m: Number
    effective_unit_weight_kn_m3: Number
    unit_weight_kn_m3: Number
    friction_deg: Number
    cohesion_kpa: Number
    coating_factor: Number
    soil: Soil | None = None


class SoilSpringsInput(SoilInput):
    diameter_mm: Number


def evaluate(document: object) -> dict[str, Any]:
    return plain(soil_springs(**SoilSpringsInput.read(document).model_dump(exclude_none=True)))
