"""A pipeline has units and station equations, and an upload remembers which pipeline it is for."""

import sqlalchemy as sa
from alembic import op

revision = "0023"
down_revision = "0022"


def upgrade() -> None:
    op.add_column("pipelines", sa.Column("units", sa.Text))
    op.add_column("pipelines", sa.Column("equations", sa.JSON(none_as_null=True)))
    op.add_column("imports", sa.Column("pipeline_id", sa.BigInteger))
