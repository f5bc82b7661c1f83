"""The table of published catalogues and standards."""

from sqlalchemy import Column, Integer, Table, Text

from geohazard.store.columns import Moment
from geohazard.store.tables import Document, metadata

rule_versions = Table(
    "rule_versions",
    metadata,
    Column("name", Text, primary_key=True),  # catalogue or standard
    Column("version", Integer, primary_key=True),
    Column("author", Text, nullable=False),
    Column("note", Text),
    Column("published_at", Moment, nullable=False),
    Column("document", Document, nullable=False),
)
