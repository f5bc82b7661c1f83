"""The table of who inspects which stretch."""

from sqlalchemy import Column, Double, ForeignKey, Table

from geohazard.store.columns import Id
from geohazard.store.tables import metadata, pipelines, users

# Both ends are included. Without them it is the whole pipeline, with any points that have no chainage.
assignments = Table(
    "assignments",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False, index=True),
    Column("user_id", ForeignKey(users.c.id), nullable=False),
    Column("from_km", Double),
    Column("to_km", Double),
)
