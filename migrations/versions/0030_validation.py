"""An engineer's own grade with an inspection, outcomes, and blind rounds."""

import sqlalchemy as sa
from alembic import op

from geohazard.store.columns import Id, Moment

revision = "0030"
down_revision = "0029"


def _refers(table: str, column: str, other: str) -> sa.Column[int]:
    return sa.Column(
        column,
        Id,
        sa.ForeignKey(f"{other}.id", name=f"fk_{table}_{column}"),
        nullable=False,
        autoincrement=False,
    )


def upgrade() -> None:
    op.add_column("inspections", sa.Column("expert_grade", sa.Text))
    op.create_table(
        "outcomes",
        sa.Column("id", Id, nullable=False),
        _refers("outcomes", "point_id", "points"),
        sa.Column("occurred_on", sa.Date, nullable=False),
        sa.Column("outcome", sa.Text, nullable=False),
        sa.Column("note", sa.Text),
        sa.Column("incident_code", sa.Text),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("recorded_at", Moment, nullable=False),
        sa.Column("withdrawn_at", Moment),
        sa.Column("withdrawn_because", sa.Text),
        sa.PrimaryKeyConstraint("id", name="pk_outcomes"),
    )
    op.create_index("ix_outcomes_point_id", "outcomes", ["point_id"])
    op.create_table(
        "unmatched_incidents",
        _refers("unmatched_incidents", "pipeline_id", "pipelines"),
        sa.Column("code", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("pipeline_id", "code", name="pk_unmatched_incidents"),
    )
    op.create_table(
        "blind_rounds",
        sa.Column("id", Id, nullable=False),
        _refers("blind_rounds", "pipeline_id", "pipelines"),
        sa.Column("inspection_ids", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("opened_at", Moment, nullable=False),
        sa.Column("closed_at", Moment),
        sa.Column("withdrawn_at", Moment),
        sa.PrimaryKeyConstraint("id", name="pk_blind_rounds"),
    )
    op.create_table(
        "blind_grades",
        _refers("blind_grades", "round_id", "blind_rounds"),
        _refers("blind_grades", "inspection_id", "inspections"),
        _refers("blind_grades", "user_id", "users"),
        sa.Column("grade", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("round_id", "inspection_id", "user_id", name="pk_blind_grades"),
    )
