"""Tokens that expire or only read, second factors, and users of single sign-on. Existing tokens are as they were."""

import sqlalchemy as sa
from alembic import op

from geohazard.store.columns import Id, Moment

revision = "0033"
down_revision = "0032"


def upgrade() -> None:
    op.add_column("tokens", sa.Column("expires_at", Moment))
    op.add_column("tokens", sa.Column("read_only", sa.Boolean, nullable=False, server_default=sa.false()))
    op.create_table(
        "second_factors",
        sa.Column("user_id", Id, sa.ForeignKey("users.id"), primary_key=True, autoincrement=False),
        sa.Column("secret", sa.JSON, nullable=False),
    )
    op.create_table(
        "identities",
        sa.Column("user_id", Id, sa.ForeignKey("users.id"), primary_key=True, autoincrement=False),
        sa.Column("issuer", sa.Text, nullable=False),
        sa.Column("subject", sa.Text, nullable=False),
        sa.UniqueConstraint("issuer", "subject", name="uq_identities_issuer_subject"),
    )
