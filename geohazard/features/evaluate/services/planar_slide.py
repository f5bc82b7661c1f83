"""`evaluate planar-slide`: a rock slope on one plane, with water in its crack."""

from typing import Any

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.planar_slide import planar_slide


class PlanarSlideInput(Document):
    height_m: Number
    face_deg: Number
    plane_deg: Number
    cohesion_kpa: Number
    friction_deg: Number
    unit_weight_kn_m3: Number
    crack_depth_m: Number = 0
    crack_water_m: Number = 0
    kh: Number = 0
    water_unit_weight_kn_m3: Number = 9.81


def evaluate(document: object) -> dict[str, Any]:
    return plain(planar_slide(**PlanarSlideInput.read(document).model_dump()))
