"""The latest revision of everything that a feed has listed, and the ids that it goes by."""

from sqlalchemy import Boolean, Column, Double, ForeignKey, Table, Text

from geohazard.store.columns import Moment
from geohazard.store.tables import metadata

# Blasts and deleted events are kept too, so that an older file cannot bring them back as earthquakes.
earthquakes = Table(
    "earthquakes",
    metadata,
    Column("source_id", Text, primary_key=True),
    Column("is_earthquake", Boolean, nullable=False),
    Column("revised_at", Moment),
    Column("occurred_at", Moment, index=True),
    Column("magnitude", Double),
    Column("lon", Double),
    Column("lat", Double),
    Column("place", Text, nullable=False),
)

earthquake_ids = Table(
    "earthquake_ids",
    metadata,
    Column("id", Text, primary_key=True),
    Column("source_id", ForeignKey("earthquakes.source_id"), nullable=False, index=True),
)
