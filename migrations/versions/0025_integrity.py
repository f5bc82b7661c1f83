"""Pipe data, checks of strain and span, stress reliefs and in-line runs."""

import sqlalchemy as sa
from alembic import op

from geohazard.store.columns import Id, Moment

revision = "0025"
down_revision = "0024"


def _table(name: str, owner: str, owners: str, *more: sa.schema.SchemaItem) -> None:
    op.create_table(
        name,
        sa.Column("id", Id, nullable=False),
        sa.Column(owner, Id, sa.ForeignKey(f"{owners}.id", name=f"fk_{name}_{owner}"), nullable=False),
        sa.PrimaryKeyConstraint("id", name=f"pk_{name}"),
        *more,
    )


def upgrade() -> None:
    document = sa.JSON(none_as_null=True)
    _table(
        "pipe_sections",
        "pipeline_id",
        "pipelines",
        sa.Column("from_km", sa.Double, nullable=False),
        sa.Column("to_km", sa.Double, nullable=False),
        sa.Column("ends", document),
        sa.Column("pipe", document, nullable=False),
    )
    _table(
        "pipe_checks",
        "point_id",
        "points",
        sa.Column("sort", sa.Text, nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("holds_on", sa.Date, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("created_at", Moment, nullable=False),
        sa.Column("inputs", document, nullable=False),
        sa.Column("results", document, nullable=False),
        sa.Column("withdrawn_at", Moment),
        sa.Column("withdrawn_because", sa.Text),
    )
    _table(
        "stress_reliefs",
        "point_id",
        "points",
        sa.Column("relieved_on", sa.Date, nullable=False),
        sa.Column("note", sa.Text, nullable=False),
        sa.Column("author", sa.Text, nullable=False),
        sa.Column("withdrawn_at", Moment),
    )
    _table(
        "inline_runs",
        "pipeline_id",
        "pipelines",
        sa.Column("run_on", sa.Date, nullable=False),
        sa.Column("file_name", sa.Text, nullable=False),
        sa.Column("is_dated", sa.Boolean, nullable=False),
        sa.Column("withdrawn_at", Moment),
        sa.UniqueConstraint(
            "pipeline_id", "run_on", "file_name", name="uq_inline_runs_pipeline_id_run_on_file_name"
        ),
    )
    figures = ("odometer_m", "length_m", "strain_pct", "vertical_pct", "horizontal_pct", "weld_m")
    _table(
        "inline_features",
        "run_id",
        "inline_runs",
        sa.Column("row", sa.Integer, nullable=False),
        sa.Column("type", sa.Text, nullable=False),
        sa.Column("code", sa.Text),
        sa.Column("lon", sa.Double, nullable=False),
        sa.Column("lat", sa.Double, nullable=False),
        *(sa.Column(name, sa.Double) for name in figures),
        sa.Column("cleared_because", sa.Text),
        sa.Column("capacity_pct", sa.Double),
    )
    for table, column in (
        ("pipe_sections", "pipeline_id"),
        ("pipe_checks", "point_id"),
        ("stress_reliefs", "point_id"),
        ("inline_features", "run_id"),
    ):
        op.create_index(f"ix_{table}_{column}", table, [column])
    stands = sa.text("capacity_pct IS NOT NULL")
    op.create_index(
        "ix_inline_features_standing",
        "inline_features",
        ["capacity_pct"],
        sqlite_where=stands,
        postgresql_where=stands,
    )
