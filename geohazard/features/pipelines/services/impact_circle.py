"""How far the fire of a ruptured gas line reaches, to help choose RC."""

from typing import NamedTuple

from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.methods.impact_radius import impact_radius
from geohazard.refusal import Refusal, msg


class ImpactCircle(NamedTuple):
    radius_m: float | None
    why_not: str | None = None


def impact_circle(pipeline: PipelineRow) -> ImpactCircle | None:
    """None for any product but natural gas, for which alone the equation holds."""
    if pipeline.product != "natural_gas":
        return None
    diameter_mm, pressure_mpa = pipeline.diameter_mm, pipeline.pressure_mpa
    if diameter_mm is None and pressure_mpa is None:
        return ImpactCircle(None, msg("the pipeline has no diameter or pressure on record"))
    if diameter_mm is None:
        return ImpactCircle(None, msg("the pipeline has no diameter on record"))
    if pressure_mpa is None:
        return ImpactCircle(None, msg("the pipeline has no pressure on record"))
    try:
        return ImpactCircle(impact_radius(diameter_mm=diameter_mm, pressure_mpa=pressure_mpa).radius_m)
    except Refusal as refusal:
        return ImpactCircle(None, refusal.message)
