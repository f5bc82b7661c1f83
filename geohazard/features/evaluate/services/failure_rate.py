"""`evaluate failure-rate`: the `counts` of failures by cause, over `years` on `length_km` of pipeline."""

from typing import Any

from geohazard.common.frozen_model import Document, Number
from geohazard.features.evaluate.services._plain import plain
from geohazard.methods.failure_rate import failure_rate


class FailureRateInput(Document):
    length_km: Number
    years: Number
    counts: list[Number]
    horizon_years: Number = 1


def evaluate(document: object) -> dict[str, Any]:
    return plain(failure_rate(**FailureRateInput.read(document).model_dump()))
