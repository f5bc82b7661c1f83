"""When points, inspections and work orders changed. All that exists counts as changed at the last audited act."""

from datetime import UTC, datetime

import sqlalchemy as sa
from alembic import op

from geohazard.store.columns import Id, Moment

revision = "0029"
down_revision = "0028"


def upgrade() -> None:
    changes = op.create_table(
        "changes",
        sa.Column("id", Id, primary_key=True),
        sa.Column("subject", sa.Text, nullable=False),
        sa.Column("first_id", Id, nullable=False),
        sa.Column("last_id", Id, nullable=False),
        sa.Column("at", Moment, nullable=False),
    )
    op.create_index("ix_changes_at", "changes", ["at"])
    connection = op.get_bind()
    audited_at = sa.table("audit", sa.column("at", Moment)).c.at
    at = connection.scalar(sa.select(sa.func.max(audited_at))) or datetime.now(UTC)
    for subject in ("point", "inspection", "work_order"):
        ids = sa.table(f"{subject}s", sa.column("id")).c.id
        if last_id := connection.scalar(sa.select(sa.func.max(ids))):
            row = {"subject": subject, "first_id": 1, "last_id": last_id, "at": at}
            connection.execute(changes.insert().values(row))
