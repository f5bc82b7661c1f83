"""The table of segments."""

from sqlalchemy import Column, Double, ForeignKey, Table, UniqueConstraint

from geohazard.store.columns import ByteOrderedText, Id
from geohazard.store.tables import Document, metadata, pipelines

segments = Table(
    "segments",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False),
    Column("code", ByteOrderedText, nullable=False),
    Column("from_km", Double, nullable=False),
    Column("to_km", Double, nullable=False),
    Column("attributes", Document, nullable=False),
    UniqueConstraint("pipeline_id", "code"),
)
