"""Every floor that a point has had, and engineers' overrides."""

from sqlalchemy import Boolean, Column, Date, ForeignKey, Table, Text

from geohazard.features.register.store.tables import points
from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, metadata

# Rows are appended, and only `ended_at` is ever written afterwards.
floor_history = Table(
    "floor_history",
    metadata,
    Column("uuid", Text, primary_key=True),  # asking the store for a number would stall an import
    Column("point_id", ForeignKey(points.c.id), nullable=False, index=True),
    Column("cause", Text, nullable=False),
    Column("key", Text, nullable=False),
    Column("grade", Text, nullable=False),
    Column("lowers", Boolean, nullable=False),  # an override that lowered the matrix's grade to this one
    Column("observed_on", Date, nullable=False),
    Column("recorded_at", Moment, nullable=False),
    Column("ended_at", Moment),
    Column("entry", Document, nullable=False),  # as `raised_by` first gave it
)

overrides = Table(
    "overrides",
    metadata,
    Column("id", Id, primary_key=True),
    Column("point_id", ForeignKey(points.c.id), nullable=False, index=True),
    Column("grade", Text, nullable=False),
    Column("lowers", Boolean, nullable=False),
    Column("reason", Text, nullable=False),
    Column("expires_on", Date, nullable=False),  # its last day
    Column("inspection_id", Id),  # the one that set the score when it was made
    Column("author", Text, nullable=False),
    Column("user_id", Id),
    Column("made_at", Moment, nullable=False),
    Column("confirmer", Text),
    Column("confirmed_at", Moment),
    Column("ended_at", Moment),
    Column("ending", Text),  # withdrawn, replaced, expired or lapsed
)
