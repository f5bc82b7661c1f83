"""The table of tokens."""

from sqlalchemy import Boolean, Column, ForeignKey, Table, Text, false

from geohazard.store.columns import Id, Moment
from geohazard.store.tables import metadata, users

tokens = Table(
    "tokens",
    metadata,
    Column("id", Id, primary_key=True),
    Column("user_id", ForeignKey(users.c.id), nullable=False, index=True),
    Column("label", Text, nullable=False),
    Column("sha256", Text, nullable=False, unique=True),
    Column("created_at", Moment, nullable=False),
    Column("revoked_at", Moment),
    Column("expires_at", Moment),
    Column("read_only", Boolean, nullable=False, server_default=false()),
)
