"""Rows of the pipelines' tables, field for field."""

from typing import NamedTuple


class PipelineRow(NamedTuple):
    id: int
    name: str
    product: str | None
    diameter_mm: float | None
    wall_mm: float | None
    pressure_mpa: float | None
    synthetic: bool
    version: int


class StationRow(NamedTuple):
    id: int
    pipeline_id: int
    name: str
    lon: float
    lat: float
