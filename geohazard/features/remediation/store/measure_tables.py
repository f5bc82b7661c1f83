"""The tables of measures and of what they cost at particular points."""

from sqlalchemy import Boolean, Column, Double, ForeignKey, Integer, Table, Text

from geohazard.features.register.store.tables import points
from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, metadata

measures = Table(
    "measures",
    metadata,
    Column("id", Id, primary_key=True),
    Column("key", Text, nullable=False, unique=True),  # what plans and work orders refer to
    Column("kind", Text, nullable=False),
    Column("point_id", ForeignKey(points.c.id), index=True),  # set for a point's own option
    Column("label_en", Text, nullable=False),
    Column("label_zh", Text, nullable=False),
    Column("cost", Double, nullable=False),
    Column("is_example_cost", Boolean, nullable=False),
    Column("is_monitoring", Boolean, nullable=False),
    Column("answers", Document, nullable=False),
    Column("parts", Document, nullable=False),
    Column("version", Integer, nullable=False),
    Column("retired_at", Moment),
    Column("currency", Text, nullable=False, server_default="CNY"),
    Column("yearly_cost", Double, nullable=False, server_default="0"),
    Column("needs", Document),  # by index, the states in which it is offered
    Column("mends", Document),  # the causes of the floors that it removes
)

# Appended, and the latest for a point and a measure counts. No cost means the list's.
quotes = Table(
    "quotes",
    metadata,
    Column("id", Id, primary_key=True),
    Column("point_id", ForeignKey(points.c.id), nullable=False, index=True),
    Column("measure_id", ForeignKey("measures.id"), nullable=False),
    Column("cost", Double),
    Column("is_ruled_out", Boolean, nullable=False),
    Column("note", Text),
    Column("currency", Text, nullable=False, server_default="CNY"),
)
