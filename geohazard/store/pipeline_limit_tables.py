"""The tables of users who are limited to some pipelines."""

from sqlalchemy import Column, ForeignKey, Table

from geohazard.store.tables import metadata, pipelines, users

# A table of its own, so that a limit to no pipelines is not taken for no limit.
limited_users = Table("limited_users", metadata, Column("user_id", ForeignKey(users.c.id), primary_key=True))

user_pipelines = Table(
    "user_pipelines",
    metadata,
    Column("user_id", ForeignKey(users.c.id), primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), primary_key=True),
)
