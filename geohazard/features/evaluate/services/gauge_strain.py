"""`evaluate gauge-strain`: axial and bending strain from gauges round a pipe."""

from typing import Any

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.gauge_strain import gauge_strain


class GaugeStrainInput(Document):
    angles_deg: list[Number]
    microstrain: list[Number]


def evaluate(document: object) -> dict[str, Any]:
    return plain(gauge_strain(**GaugeStrainInput.read(document).model_dump(exclude_none=True)))
