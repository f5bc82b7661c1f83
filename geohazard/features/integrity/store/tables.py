"""The tables of pipe data, checks of strain and span, stress reliefs and in-line runs."""

from sqlalchemy import Boolean, Column, Date, Double, ForeignKey, Integer, Table, Text, UniqueConstraint

from geohazard.features.register.store.tables import points
from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, index_where_set, metadata, pipelines

# A section belongs to the ground: a new route gives its two ends new chainages.
pipe_sections = Table(
    "pipe_sections",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False, index=True),
    Column("from_km", Double, nullable=False),
    Column("to_km", Double, nullable=False),
    Column("ends", Document),  # longitude and latitude of each, once there is a route
    Column("pipe", Document, nullable=False),
)

# Appended and never changed, except to withdraw one.
pipe_checks = Table(
    "pipe_checks",
    metadata,
    Column("id", Id, primary_key=True),
    Column("point_id", ForeignKey(points.c.id), nullable=False, index=True),
    Column("sort", Text, nullable=False),  # strain or span
    Column("name", Text),
    Column("holds_on", Date, nullable=False),  # the day of its movement or its measured span
    Column("author", Text, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("inputs", Document, nullable=False),
    Column("results", Document, nullable=False),
    Column("withdrawn_at", Moment),
    Column("withdrawn_because", Text),
)

stress_reliefs = Table(
    "stress_reliefs",
    metadata,
    Column("id", Id, primary_key=True),
    Column("point_id", ForeignKey(points.c.id), nullable=False, index=True),
    Column("relieved_on", Date, nullable=False),
    Column("note", Text, nullable=False),
    Column("author", Text, nullable=False),
    Column("withdrawn_at", Moment),
)

inline_runs = Table(
    "inline_runs",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False),
    Column("run_on", Date, nullable=False),
    Column("file_name", Text, nullable=False),
    Column("is_dated", Boolean, nullable=False),  # or else it bears the day of its import
    Column("withdrawn_at", Moment),
    UniqueConstraint("pipeline_id", "run_on", "file_name"),
)

inline_features = Table(
    "inline_features",
    metadata,
    Column("id", Id, primary_key=True),
    Column("run_id", ForeignKey(inline_runs.c.id), nullable=False, index=True),
    Column("row", Integer, nullable=False),
    Column("type", Text, nullable=False),
    Column("code", Text),
    Column("lon", Double, nullable=False),
    Column("lat", Double, nullable=False),
    Column("odometer_m", Double),
    Column("length_m", Double),
    Column("strain_pct", Double),
    Column("vertical_pct", Double),
    Column("horizontal_pct", Double),
    Column("weld_m", Double),  # to the nearest girth weld, if the run lists them
    Column("cleared_because", Text),
    # Derived, and set only while the feature stands: not cleared, withdrawn or outdated by a later run.
    Column("capacity_pct", Double),
    index_where_set("ix_inline_features_standing", "capacity_pct"),
)
