"""A call-out keeps no copy of its points' routine dates, which are worked out from their inspections."""

from alembic import op

revision = "0021"
down_revision = "0020"


def upgrade() -> None:
    op.drop_column("event_points", "routine_due")
