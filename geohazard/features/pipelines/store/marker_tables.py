"""The table of kilometre markers."""

from sqlalchemy import Column, Double, ForeignKey, Table

from geohazard.store.columns import Id
from geohazard.store.tables import metadata, pipelines

markers = Table(
    "markers",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False, index=True),
    Column("chainage_km", Double, nullable=False),
    Column("lon", Double, nullable=False),
    Column("lat", Double, nullable=False),
)
