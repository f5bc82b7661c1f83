"""A point's inspections are indexed by day, so that its latest are found without reading the rest."""

from alembic import op

revision = "0034"
down_revision = "0033"


def upgrade() -> None:
    op.create_index("ix_inspections_point_day", "inspections", ["point_id", "inspected_on"])
    op.drop_index("ix_inspections_point_id", "inspections")
