"""Duplicates, and the points that they live on as."""

from sqlalchemy import Column, ForeignKey, Table

from geohazard.features.register.store.tables import points
from geohazard.store.tables import Document, metadata

# A survivor is never itself a duplicate: a later merge moves these rows on.
merges = Table(
    "merges",
    metadata,
    Column("duplicate_id", ForeignKey(points.c.id), primary_key=True, autoincrement=False),
    Column("survivor_id", ForeignKey(points.c.id), nullable=False, index=True),
    Column("undo_record", Document),  # what moved, and how both points stood; null for a merge by release 0.1
)
