"""`evaluate infinite-slope`: a shallow slide parallel to the ground."""

from typing import Any

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.infinite_slope import infinite_slope


class InfiniteSlopeInput(Document):
    slope_deg: Number
    depth_m: Number
    cohesion_kpa: Number
    friction_deg: Number
    unit_weight_kn_m3: Number
    water_height_m: Number = 0
    kh: Number = 0
    water_unit_weight_kn_m3: Number = 9.81


def evaluate(document: object) -> dict[str, Any]:
    return plain(infinite_slope(**InfiniteSlopeInput.read(document).model_dump()))
