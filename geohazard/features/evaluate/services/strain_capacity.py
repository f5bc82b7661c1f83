"""`evaluate strain-capacity`: the strains at which a pipe wrinkles or breaks."""

from typing import Any

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.strain_capacity import strain_capacity


class StrainCapacityInput(Document):
    diameter_mm: Number
    wall_mm: Number
    yield_mpa: Number
    modulus_mpa: Number | None = None
    pressure_mpa: Number | None = None
    tensile_pct: Number | None = None


def evaluate(document: object) -> dict[str, Any]:
    return plain(strain_capacity(**StrainCapacityInput.read(document).model_dump(exclude_none=True)))
