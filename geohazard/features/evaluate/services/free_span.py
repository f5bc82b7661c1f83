"""`evaluate free-span`: the allowable length of an exposed pipe."""

from typing import Any

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.free_span import free_span


class FreeSpanInput(Document):
    diameter_mm: Number
    wall_mm: Number
    yield_mpa: Number
    modulus_mpa: Number | None = None
    pressure_mpa: Number | None = None
    warming_c: Number | None = None
    contents_kg_m3: Number | None = None
    coating_mm: Number | None = None
    coating_kg_m3: Number | None = None
    current_m_s: Number | None = None
    drag_coefficient: Number | None = None
    vibration_safety_factor: Number | None = None


def evaluate(document: object) -> dict[str, Any]:
    return plain(free_span(**FreeSpanInput.read(document).model_dump(exclude_none=True)))
