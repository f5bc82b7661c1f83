"""The tables of the census. Both are derived: see census.py."""

from sqlalchemy import Column, Date, Integer, SmallInteger, Table

from geohazard.store.columns import Id
from geohazard.store.tables import Document, index_where_set, metadata

census_counts = Table(
    "census_counts",
    metadata,
    Column("pipeline_id", Id, primary_key=True),
    Column("measure", SmallInteger, primary_key=True),
    Column("place", Integer, primary_key=True),
    Column("grade_rank", SmallInteger, primary_key=True),
    Column("catalogue_version", Integer, primary_key=True),
    Column("standard_version", Integer, primary_key=True),
    Column("points", Integer, nullable=False),
    sqlite_with_rowid=False,
)

census_points = Table(
    "census_points",
    metadata,
    Column("point_id", Id, primary_key=True, autoincrement=False),
    Column("entries", Document, nullable=False),  # the keys of the counts that hold it
    Column("high_until", Date),  # no later period can begin with its answers high. Null while it is high
    index_where_set("ix_census_points_high_until", "high_until"),
)
