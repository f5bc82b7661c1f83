"""Long work. This table is the queue too, so that a killed server or worker loses nothing."""

from sqlalchemy import Column, ForeignKey, Integer, Table, Text

from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, metadata, users

jobs = Table(
    "jobs",
    metadata,
    Column("id", Id, primary_key=True),
    Column("name", Text, nullable=False),
    Column("arguments", Document, nullable=False),
    Column("actor", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("user_id", ForeignKey(users.c.id)),
    Column("created_at", Moment, nullable=False),
    Column("state", Text, nullable=False, index=True),
    Column("attempts", Integer, nullable=False),
    Column("finished_at", Moment),
    Column("outcome", Document),  # the result or the refusal
)
