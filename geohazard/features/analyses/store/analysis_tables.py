"""Stability analyses, which are appended and never changed, and the limits of their classes."""

from sqlalchemy import Column, Double, ForeignKey, SmallInteger, Table, Text

from geohazard.features.register.store.tables import points
from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, metadata

analyses = Table(
    "analyses",
    metadata,
    Column("id", Id, primary_key=True),
    Column("point_id", ForeignKey(points.c.id), nullable=False, index=True),
    Column("sort", Text, nullable=False),
    Column("name", Text),
    Column("author", Text, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("inputs", Document, nullable=False),  # both documents name their `format`
    Column("results", Document, nullable=False),
    Column("withdrawn_at", Moment),
    Column("threat_factor", Double),  # see analyses/model/stability.py
    Column("proven_factor", Double),
)

# A note answers one analysis against one grade.
analysis_clearances = Table(
    "analysis_clearances",
    metadata,
    Column("id", Id, primary_key=True),
    Column("analysis_id", ForeignKey("analyses.id"), nullable=False, index=True),
    Column("grade_rank", SmallInteger, nullable=False),
    Column("note", Text, nullable=False),
    Column("author", Text, nullable=False),
    Column("at", Moment, nullable=False),
)

# The last row is in force.
stability_limits = Table(
    "stability_limits",
    metadata,
    Column("id", Id, primary_key=True),
    Column("marginal", Double, nullable=False),
    Column("basically_stable", Double, nullable=False),
    Column("stable", Double, nullable=False),
)
