"""The tables of surveys, of their files, and of the layers that were worked out from them."""

from sqlalchemy import Column, Date, ForeignKey, Integer, Table, Text

from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, metadata, pipelines

terrain_surveys = Table(
    "terrain_surveys",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False, index=True),
    Column("state", Text, nullable=False),
    Column("file_name", Text, nullable=False),
    Column("surveyed_on", Date, nullable=False),
    Column("author", Text, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("job_id", Id),
    Column("facts", Document),  # once its files are read
)

terrain_layers = Table(
    "terrain_layers",
    metadata,
    Column("survey_id", ForeignKey(terrain_surveys.c.id), primary_key=True, autoincrement=False),
    Column("layer", Text, primary_key=True),
    Column("facts", Document, nullable=False),
)

terrain_files = Table(
    "terrain_files",
    metadata,
    Column("survey_id", ForeignKey(terrain_surveys.c.id), primary_key=True, autoincrement=False),
    Column(
        "layer", Text, primary_key=True
    ),  # `height`, one of `terrain_layers`, or `upload` until it is read
    Column("level", Integer, primary_key=True),
    Column("sha256", Text, nullable=False),
)
