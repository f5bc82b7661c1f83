"""The overview's counts, which the worker fills, and an index of the visits that can have a note or photos."""

import sqlalchemy as sa
from alembic import op

from geohazard.store.columns import Id

revision = "0035"
down_revision = "0034"


def upgrade() -> None:
    remarked = sa.text("note IS NOT NULL OR submission IS NOT NULL")
    op.create_index(
        "ix_inspections_remarked",
        "inspections",
        ["point_id", "inspected_on"],
        sqlite_where=remarked,
        postgresql_where=remarked,
    )
    op.create_table(
        "census_counts",
        sa.Column("pipeline_id", Id, primary_key=True),
        sa.Column("measure", sa.SmallInteger, primary_key=True),
        sa.Column("place", sa.Integer, primary_key=True),
        sa.Column("grade_rank", sa.SmallInteger, primary_key=True),
        sa.Column("catalogue_version", sa.Integer, primary_key=True),
        sa.Column("standard_version", sa.Integer, primary_key=True),
        sa.Column("points", sa.Integer, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "census_points",
        sa.Column("point_id", Id, primary_key=True, autoincrement=False),
        sa.Column("entries", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("high_until", sa.Date),
    )
    was_high = sa.text("high_until IS NOT NULL")
    op.create_index(
        "ix_census_points_high_until",
        "census_points",
        ["high_until"],
        sqlite_where=was_high,
        postgresql_where=was_high,
    )
