"""The tables of incidents, and of how they are counted."""

from sqlalchemy import Boolean, Column, Date, Double, ForeignKey, Integer, Table, Text, UniqueConstraint

from geohazard.store.columns import ByteOrderedText, Id
from geohazard.store.tables import Document, metadata, pipelines

# An incident belongs to the ground: its chainage is measured on the route in force when it is read.
incidents = Table(
    "incidents",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False),
    Column("code", ByteOrderedText, nullable=False),
    Column("occurred_on", Date, nullable=False),
    Column("cause", Text),  # in the file's words
    Column("lon", Double, nullable=False),
    Column("lat", Double, nullable=False),
    Column("placed_at_km", Double),  # the chainage that a file placed it by, so a repeat does not move it
    Column("left_out", Boolean, nullable=False),
    UniqueConstraint("pipeline_id", "code"),
)

incident_settings = Table(
    "incident_settings",
    metadata,
    Column("pipeline_id", ForeignKey(pipelines.c.id), primary_key=True, autoincrement=False),
    Column("first_year", Integer),
    Column("last_year", Integer),
    Column("cause_by_wording", Document, nullable=False),
    Column("version", Integer, nullable=False),
)
