"""The tables of rain gauges, their daily readings, and the spells that became events."""

from sqlalchemy import Boolean, Column, Date, Double, ForeignKey, Integer, Table, Text, UniqueConstraint

from geohazard.store.columns import Id
from geohazard.store.tables import metadata, pipelines

gauges = Table(
    "gauges",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False),
    Column("name", Text, nullable=False),
    Column("lon", Double),
    Column("lat", Double),
    Column("radius_km", Double, nullable=False),
    Column("rule", Text),  # daily or lhasa; without one the gauge calls nothing out
    Column("limit_mm", Double),
    Column("window_days", Integer),
    Column("version", Integer, nullable=False),
    UniqueConstraint("pipeline_id", "name"),
)

rain_days = Table(
    "rain_days",
    metadata,
    Column("gauge_id", ForeignKey("gauges.id"), primary_key=True),
    Column("day", Date, primary_key=True),
    Column("mm", Double),  # null where the gauge reported no data
)

rain_spells = Table(
    "rain_spells",
    metadata,
    Column("source_id", Text, primary_key=True),  # that of its event
    Column("gauge_id", ForeignKey("gauges.id"), nullable=False, index=True),
    Column("first_day", Date, nullable=False),
    Column("last_day", Date, nullable=False),
    Column("withdrawn", Boolean, nullable=False),
)
