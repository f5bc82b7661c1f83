"""`evaluate bishop`: `layers` over `base_m`, on a given `circle` or the critical one."""

from typing import Any

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.bishop import bishop


class DeviationsInput(Document):
    unit_weight_kn_m3: Number = 0
    cohesion_kpa: Number = 0
    friction_deg: Number = 0


class LayerInput(Document):
    top: list[list[Number]]
    unit_weight_kn_m3: Number
    cohesion_kpa: Number
    friction_deg: Number
    sd: DeviationsInput | None = None


class CircleInput(Document):
    x_m: Number
    y_m: Number
    radius_m: Number


class BishopInput(Document):
    layers: list[LayerInput]
    base_m: Number
    water_table: list[list[Number]] | None = None
    ru: Number = 0
    ru_sd: Number = 0
    kh: Number = 0
    circle: CircleInput | None = None
    slice_count: int | None = None
    samples: int | None = None
    seed: int | None = None


def evaluate(document: object) -> dict[str, Any]:
    return plain(bishop(**BishopInput.read(document).model_dump(exclude_none=True)))
