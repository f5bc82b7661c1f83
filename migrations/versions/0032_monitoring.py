"""Instruments, their readings and alarms, and radar scatterers."""

import sqlalchemy as sa
from alembic import op

from geohazard.store.columns import Id, Moment

revision = "0032"
down_revision = "0031"


def upgrade() -> None:
    op.create_table(
        "instruments",
        sa.Column("id", Id, nullable=False),
        sa.Column("point_id", Id, nullable=False),
        sa.Column("point_code", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("settings", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("is_retired", sa.Boolean(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("latest", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("silent_s", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["point_id"], ["points.id"], name=op.f("fk_instruments_point_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_instruments")),
    )
    op.create_index(op.f("ix_instruments_point_id"), "instruments", ["point_id"])
    op.create_index(op.f("ix_instruments_silent_s"), "instruments", ["silent_s"])
    op.create_table(
        "reading_days",
        sa.Column("instrument_id", Id, nullable=False),
        sa.Column("day", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instrument_id"], ["instruments.id"], name=op.f("fk_reading_days_instrument_id")
        ),
        sa.PrimaryKeyConstraint("instrument_id", "day", name=op.f("pk_reading_days")),
    )
    op.create_table(
        "reading_summaries",
        sa.Column("instrument_id", Id, nullable=False),
        sa.Column("day", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("packed", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instrument_id"], ["instruments.id"], name=op.f("fk_reading_summaries_instrument_id")
        ),
        sa.PrimaryKeyConstraint("instrument_id", "day", name=op.f("pk_reading_summaries")),
    )
    op.create_table(
        "struck_readings",
        sa.Column("id", Id, nullable=False),
        sa.Column("instrument_id", Id, nullable=False),
        sa.Column("at_s", sa.Double(), nullable=False),
        sa.Column("reading", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("struck_at", Moment(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instrument_id"], ["instruments.id"], name=op.f("fk_struck_readings_instrument_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_struck_readings")),
    )
    op.create_index(
        op.f("ix_struck_readings_instrument_id_at_s"), "struck_readings", ["instrument_id", "at_s"]
    )
    op.create_table(
        "instrument_resets",
        sa.Column("id", Id, nullable=False),
        sa.Column("instrument_id", Id, nullable=False),
        sa.Column("at_s", sa.Double(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=True),
        sa.Column("author", sa.Text(), nullable=True),
        sa.Column("step", sa.JSON(none_as_null=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["instrument_id"], ["instruments.id"], name=op.f("fk_instrument_resets_instrument_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_instrument_resets")),
    )
    op.create_index(op.f("ix_instrument_resets_instrument_id"), "instrument_resets", ["instrument_id"])
    op.create_table(
        "inclinometer_surveys",
        sa.Column("instrument_id", Id, nullable=False),
        sa.Column("at_s", sa.Double(), nullable=False),
        sa.Column("segments", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["instrument_id"], ["instruments.id"], name=op.f("fk_inclinometer_surveys_instrument_id")
        ),
        sa.PrimaryKeyConstraint("instrument_id", "at_s", name=op.f("pk_inclinometer_surveys")),
    )
    op.create_table(
        "alarms",
        sa.Column("id", Id, nullable=False),
        sa.Column("instrument_id", Id, nullable=False),
        sa.Column("level", sa.Text(), nullable=False),
        sa.Column("steps", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("forecast", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("remind_at", Moment(), nullable=True),
        sa.Column("acknowledged_by", sa.Text(), nullable=True),
        sa.Column("acknowledged_at", Moment(), nullable=True),
        sa.Column("closed_by", sa.Text(), nullable=True),
        sa.Column("closed_at", Moment(), nullable=True),
        sa.Column("closing_note", sa.Text(), nullable=True),
        sa.Column("reviewed_s", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["instrument_id"], ["instruments.id"], name=op.f("fk_alarms_instrument_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_alarms")),
    )
    op.create_index(op.f("ix_alarms_closed_at"), "alarms", ["closed_at"])
    op.create_index(op.f("ix_alarms_instrument_id"), "alarms", ["instrument_id"])
    op.create_index(op.f("ix_alarms_remind_at"), "alarms", ["remind_at"])
    op.create_table(
        "reading_layouts",
        sa.Column("pipeline_id", Id, nullable=False),
        sa.Column("signature", sa.Text(), nullable=False),
        sa.Column("point_code", sa.Text(), nullable=False),
        sa.Column("choices", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["pipeline_id"], ["pipelines.id"], name=op.f("fk_reading_layouts_pipeline_id")
        ),
        sa.PrimaryKeyConstraint("pipeline_id", "signature", "point_code", name=op.f("pk_reading_layouts")),
    )
    op.create_table(
        "scatterers",
        sa.Column("pipeline_id", Id, nullable=False),
        sa.Column("track", sa.Text(), nullable=False),
        sa.Column("lat", sa.Double(), nullable=False),
        sa.Column("lon", sa.Double(), nullable=False),
        sa.Column("velocity_mm_year", sa.Double(), nullable=False),
        sa.Column("last_on", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["pipeline_id"], ["pipelines.id"], name=op.f("fk_scatterers_pipeline_id")),
        sa.PrimaryKeyConstraint("pipeline_id", "track", "lat", "lon", name=op.f("pk_scatterers")),
    )
    op.create_index(op.f("ix_scatterers_pipeline_id_lat"), "scatterers", ["pipeline_id", "lat"])
