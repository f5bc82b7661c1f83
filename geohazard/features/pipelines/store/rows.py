"""Rows of the pipelines' tables, field for field."""

from typing import NamedTuple

from geohazard.common.stationing import Equation, Stationing, Units


class PipelineRow(NamedTuple):
    id: int
    name: str
    product: str | None
    diameter_mm: float | None
    wall_mm: float | None
    pressure_mpa: float | None
    synthetic: bool
    version: int
    units: Units | None = None
    equations: list[list[float]] | None = None

    @property
    def stationing(self) -> Stationing:
        return Stationing(self.units or "km", tuple(Equation(*each) for each in self.equations or ()))


class StationRow(NamedTuple):
    id: int
    pipeline_id: int
    name: str
    lon: float
    lat: float
