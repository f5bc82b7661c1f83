"""Floors under the grade, overrides, triage, kinds of visit, and undoing mistakes. No point changes grade."""

import calendar
from datetime import date

import sqlalchemy as sa
from alembic import op

from geohazard.store.columns import Id, Moment

revision = "0022"
down_revision = "0021"

_DOCUMENT = sa.JSON(none_as_null=True)


def upgrade() -> None:
    op.add_column("points", sa.Column("status", sa.Text(), nullable=False, server_default="active"))
    op.add_column("points", sa.Column("status_reason", sa.Text()))
    op.add_column("points", sa.Column("interval_months", sa.SmallInteger()))
    op.add_column("inspections", sa.Column("visit_kind", sa.Text()))
    op.add_column("inspections", sa.Column("voided_at", Moment()))
    op.add_column("inspections", sa.Column("voided_by", sa.Text()))
    op.add_column("inspections", sa.Column("void_reason", sa.Text()))
    op.add_column("merges", sa.Column("undo_record", _DOCUMENT))
    _extend_scores()
    op.create_table(
        "floor_history",
        sa.Column("uuid", sa.Text(), primary_key=True),
        sa.Column(
            "point_id", Id, sa.ForeignKey("points.id", name="fk_floor_history_point_id"), nullable=False
        ),
        sa.Column("cause", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("grade", sa.Text(), nullable=False),
        sa.Column("lowers", sa.Boolean(), nullable=False),
        sa.Column("observed_on", sa.Date(), nullable=False),
        sa.Column("recorded_at", Moment(), nullable=False),
        sa.Column("ended_at", Moment()),
        sa.Column("entry", _DOCUMENT, nullable=False),
    )
    op.create_index("ix_floor_history_point_id", "floor_history", ["point_id"])
    op.create_table(
        "overrides",
        sa.Column("id", Id, primary_key=True),
        sa.Column("point_id", Id, sa.ForeignKey("points.id", name="fk_overrides_point_id"), nullable=False),
        sa.Column("grade", sa.Text(), nullable=False),
        sa.Column("lowers", sa.Boolean(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("expires_on", sa.Date(), nullable=False),
        sa.Column("inspection_id", Id),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("user_id", Id),
        sa.Column("made_at", Moment(), nullable=False),
        sa.Column("confirmer", sa.Text()),
        sa.Column("confirmed_at", Moment()),
        sa.Column("ended_at", Moment()),
        sa.Column("ending", sa.Text()),
    )
    op.create_index("ix_overrides_point_id", "overrides", ["point_id"])


def _extend_scores() -> None:
    with op.batch_alter_table("scores") as scores:
        scores.alter_column("next_due", existing_type=sa.Date(), nullable=True)
        scores.add_column(sa.Column("matrix_rank", sa.SmallInteger(), nullable=False, server_default="5"))
        scores.add_column(sa.Column("status", sa.Text(), nullable=False, server_default="active"))
        scores.add_column(sa.Column("mitigate_by", sa.Date()))
        for name in ("raised_by", "lowered_by", "ended_highs"):
            scores.add_column(sa.Column(name, _DOCUMENT))
    op.execute("UPDATE scores SET matrix_rank = grade_rank")
    connection = op.get_bind()
    versions = sa.table(
        "rule_versions", sa.column("name"), sa.column("version"), sa.column("document", _DOCUMENT)
    )
    latest = (
        sa.select(versions.c.document)
        .where(versions.c.name == "standard")
        .order_by(versions.c.version.desc())
    )
    standard = connection.scalar(latest.limit(1))
    table = sa.table(
        "scores", sa.column("point_id"), sa.column("high_since", sa.Date), sa.column("mitigate_by", sa.Date)
    )
    high = connection.execute(
        sa.select(table.c.point_id, table.c.high_since).where(table.c.high_since.is_not(None))
    )
    if days := [
        {"key": key, "day": _months_after(since, standard["mitigation_months"])} for key, since in high
    ]:
        setting = table.update().where(table.c.point_id == sa.bindparam("key"))
        connection.execute(setting.values(mitigate_by=sa.bindparam("day")), days)


def _months_after(day: date, months: int) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))
