"""Surveys of the ground, and what screening and comparison find in them."""

import sqlalchemy as sa
from alembic import op

from geohazard.store.columns import Id, Moment

revision = "0027"
down_revision = "0026"


def upgrade() -> None:
    op.create_table(
        "terrain_surveys",
        sa.Column("id", Id, nullable=False),
        sa.Column("pipeline_id", Id, nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("file_name", sa.Text(), nullable=False),
        sa.Column("surveyed_on", sa.Date(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("created_at", Moment(), nullable=False),
        sa.Column("job_id", Id, nullable=True),
        sa.Column("facts", sa.JSON(none_as_null=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["pipeline_id"], ["pipelines.id"], name=op.f("fk_terrain_surveys_pipeline_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_terrain_surveys")),
    )
    op.create_index(op.f("ix_terrain_surveys_pipeline_id"), "terrain_surveys", ["pipeline_id"])
    op.create_table(
        "terrain_layers",
        sa.Column("survey_id", Id, nullable=False),
        sa.Column("layer", sa.Text(), nullable=False),
        sa.Column("facts", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["survey_id"], ["terrain_surveys.id"], name=op.f("fk_terrain_layers_survey_id")
        ),
        sa.PrimaryKeyConstraint("survey_id", "layer", name=op.f("pk_terrain_layers")),
    )
    op.create_table(
        "terrain_files",
        sa.Column("survey_id", Id, nullable=False),
        sa.Column("layer", sa.Text(), nullable=False),
        sa.Column("level", sa.Integer(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["survey_id"], ["terrain_surveys.id"], name=op.f("fk_terrain_files_survey_id")
        ),
        sa.PrimaryKeyConstraint("survey_id", "layer", "level", name=op.f("pk_terrain_files")),
    )
    op.create_table(
        "terrain_findings",
        sa.Column("uuid", sa.Text(), nullable=False),
        sa.Column("pipeline_id", Id, nullable=False),
        sa.Column("process", sa.Text(), nullable=False),
        sa.Column("survey_id", Id, nullable=False),
        sa.Column("earlier_id", Id, nullable=True),
        sa.Column("places", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("score", sa.Double(), nullable=False),
        sa.Column("reason", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("is_current", sa.Boolean(), nullable=False),
        sa.Column("point_id", Id, nullable=True),
        sa.Column("dismissed_because", sa.Text(), nullable=True),
        sa.Column("decided_by", sa.Text(), nullable=True),
        sa.Column("decided_at", Moment(), nullable=True),
        sa.ForeignKeyConstraint(
            ["pipeline_id"], ["pipelines.id"], name=op.f("fk_terrain_findings_pipeline_id")
        ),
        sa.ForeignKeyConstraint(
            ["survey_id"], ["terrain_surveys.id"], name=op.f("fk_terrain_findings_survey_id")
        ),
        sa.ForeignKeyConstraint(
            ["earlier_id"], ["terrain_surveys.id"], name=op.f("fk_terrain_findings_earlier_id")
        ),
        sa.ForeignKeyConstraint(["point_id"], ["points.id"], name=op.f("fk_terrain_findings_point_id")),
        sa.PrimaryKeyConstraint("uuid", name=op.f("pk_terrain_findings")),
    )
    op.create_index(op.f("ix_terrain_findings_pipeline_id"), "terrain_findings", ["pipeline_id"])
    op.create_index(op.f("ix_terrain_findings_point_id"), "terrain_findings", ["point_id"])
    op.create_table(
        "screening_runs",
        sa.Column("pipeline_id", Id, autoincrement=False, nullable=False),
        sa.Column("facts", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["pipeline_id"], ["pipelines.id"], name=op.f("fk_screening_runs_pipeline_id")
        ),
        sa.PrimaryKeyConstraint("pipeline_id", name=op.f("pk_screening_runs")),
    )
    op.create_table(
        "change_visits",
        sa.Column("id", Id, nullable=False),
        sa.Column("point_id", Id, nullable=False),
        sa.Column("survey_id", Id, nullable=False),
        sa.Column("earlier_id", Id, nullable=False),
        sa.Column("surveyed_on", sa.Date(), nullable=False),
        sa.Column("due_on", sa.Date(), nullable=False),
        sa.Column("reason", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(["point_id"], ["points.id"], name=op.f("fk_change_visits_point_id")),
        sa.ForeignKeyConstraint(
            ["survey_id"], ["terrain_surveys.id"], name=op.f("fk_change_visits_survey_id")
        ),
        sa.ForeignKeyConstraint(
            ["earlier_id"], ["terrain_surveys.id"], name=op.f("fk_change_visits_earlier_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_change_visits")),
    )
    op.create_index(op.f("ix_change_visits_point_id"), "change_visits", ["point_id"])
