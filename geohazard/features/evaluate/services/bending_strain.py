"""`evaluate bending-strain`: bending strain from an in-line tool's pitch and azimuth."""

from typing import Any

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.bending_strain import bending_strain


class BendingStrainInput(Document):
    diameter_mm: Number
    distance_m: list[Number]
    pitch_deg: list[Number]
    azimuth_deg: list[Number]
    gauge_length_m: Number | None = None
    built_bends_m: list[list[Number]] | None = None
    earlier_pitch_deg: list[Number] | None = None
    earlier_azimuth_deg: list[Number] | None = None


def evaluate(document: object) -> dict[str, Any]:
    return plain(bending_strain(**BendingStrainInput.read(document).model_dump(exclude_none=True)))
