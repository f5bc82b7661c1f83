"""An event remembers when it last grew longer, whom its dropped points were given to, and revisions after closing."""

import sqlalchemy as sa
from alembic import op

from geohazard.store.columns import Moment

revision = "0024"
down_revision = "0023"


def upgrade() -> None:
    op.add_column("events", sa.Column("extended_at", Moment))
    op.add_column("events", sa.Column("former_assignees", sa.JSON(none_as_null=True)))
    op.add_column("events", sa.Column("later_revisions", sa.JSON(none_as_null=True)))
