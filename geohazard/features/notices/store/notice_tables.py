"""Notices, who has read them, and those that wait to leave by e-mail or webhook."""

from sqlalchemy import Column, ForeignKey, Index, Integer, Table, Text

from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, index_where_set, metadata, pipelines, users

notices = Table(
    "notices",
    metadata,
    Column("id", Id, primary_key=True),
    Column("topic", Text, nullable=False),
    Column("message", Document, nullable=False),
    Column("path", Text, nullable=False),
    Column("pipeline_id", ForeignKey(pipelines.c.id)),
    Column("created_at", Moment, nullable=False),
)

notice_readers = Table(
    "notice_readers",
    metadata,
    Column("user_id", ForeignKey(users.c.id), primary_key=True),
    Column("notice_id", ForeignKey("notices.id"), primary_key=True),
    Column("read_at", Moment),
    Index(None, "user_id", "read_at"),
)

mail_addresses = Table(
    "mail_addresses",
    metadata,
    Column("user_id", ForeignKey(users.c.id), primary_key=True, autoincrement=False),
    Column("address", Text, nullable=False),
    Column("language", Text, nullable=False),
)

outbox = Table(
    "outbox",
    metadata,
    Column("id", Id, primary_key=True),
    Column("uuid", Text, nullable=False),  # the same in every attempt, so that a receiver can drop a repeat
    Column("notice_id", ForeignKey("notices.id"), nullable=False),
    Column("channel", Text, nullable=False),  # "mail", "webhook", "webhook 2" and so on
    Column("user_id", ForeignKey(users.c.id)),
    Column("state", Text, nullable=False),  # waiting, sent, failed or dropped
    Column("attempts", Integer, nullable=False),
    Column("due_at", Moment),  # set while it waits
    Column("held_until", Moment),  # set while a worker is sending it
    Column("error", Document),
    index_where_set("ix_outbox_due_at", "due_at"),
)
