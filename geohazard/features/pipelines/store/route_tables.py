"""The tables of routes and stations."""

from sqlalchemy import Column, Double, ForeignKey, Table, Text

from geohazard.store.columns import Id, Moment, Shape
from geohazard.store.tables import metadata, pipelines

routes = Table(
    "routes",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False, index=True),
    Column("length_km", Double, nullable=False),
    Column("source", Text, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("replaced_at", Moment),
    Column("geom", Shape("LINESTRING"), nullable=False),
)

stations = Table(
    "stations",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False, index=True),
    Column("name", Text, nullable=False),
    Column("lon", Double, nullable=False),
    Column("lat", Double, nullable=False),
)
