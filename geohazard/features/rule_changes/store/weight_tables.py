"""The tables of experts' comparisons, and of how firm the ranking is under other weights."""

from sqlalchemy import Boolean, Column, Double, ForeignKey, Integer, SmallInteger, Table, Text

from geohazard.features.register.store.tables import points
from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, metadata, users

weight_rounds = Table(
    "weight_rounds",
    metadata,
    Column("id", Id, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("part", Text, nullable=False),
    Column("indexes", Document, nullable=False),  # as the experts saw them, whatever the catalogue becomes
    Column("author", Text, nullable=False),
    Column("opened_at", Moment, nullable=False),
    Column("closed_at", Moment),
    Column("version", Integer, nullable=False),  # rises with any change to its sheets
)

weight_sheets = Table(
    "weight_sheets",
    metadata,
    Column("id", Id, primary_key=True),
    Column("round_id", ForeignKey("weight_rounds.id"), nullable=False, index=True),
    Column("expert", Text, nullable=False),
    Column("user_id", ForeignKey(users.c.id)),  # none where a planner types for the expert
    Column("typed_by", Text, nullable=False),
    Column("steps", Document, nullable=False),  # [first, second, step] for each pair compared
    Column("left_out", Boolean, nullable=False),
    Column("version", Integer, nullable=False),
)

firmness_runs = Table(
    "firmness_runs",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_ids", Document, nullable=False),
    Column("range_percent", Double, nullable=False),
    Column("trials", Integer, nullable=False),
    Column("seed", Id, nullable=False),
    Column("catalogue_version", Integer, nullable=False),
    Column("standard_version", Integer, nullable=False),
    Column("author", Text, nullable=False),
    Column("made_at", Moment, nullable=False),
    Column("counts", Document, nullable=False),
)

firmness_points = Table(
    "firmness_points",
    metadata,
    Column("run_id", ForeignKey("firmness_runs.id"), primary_key=True),
    Column("place", Integer, primary_key=True),
    Column("point_id", ForeignKey(points.c.id), nullable=False),
    Column("grade_rank", SmallInteger, nullable=False),
    Column("highest_rank", SmallInteger, nullable=False),
    Column("lowest_rank", SmallInteger, nullable=False),
    Column("grade_held", Integer, nullable=False),
    Column("in_top", Integer, nullable=False),
    Column("weighted", Boolean, nullable=False),
    sqlite_with_rowid=False,
)
