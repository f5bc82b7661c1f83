"""`evaluate failure-rate`: the `counts` of failures by cause, over `years` on `length_km` of pipeline."""

from typing import Any

from geohazard.common.frozen_model import Document, Number
from geohazard.methods.failure_rate import failure_rate


class FailureRateInput(Document):
    length_km: Number
    years: Number
    counts: list[Number]
    horizon_years: Number = 1


def evaluate(document: object) -> dict[str, Any]:
    given = FailureRateInput.read(document)
    result = failure_rate(
        given.counts, length_km=given.length_km, years=given.years, horizon_years=given.horizon_years
    )
    return {
        "exposure_km_years": result.exposure_km_years,
        "rates": list(result.rates),
        "probabilities": list(result.probabilities),
        "weights": None if result.weights is None else list(result.weights),
        "warnings": list(result.warnings),
    }
