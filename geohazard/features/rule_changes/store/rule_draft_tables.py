"""The one draft of the catalogue and the one of the standard."""

from sqlalchemy import Column, Integer, Table, Text

from geohazard.store.columns import Moment
from geohazard.store.tables import Document, metadata

# A row outlives its draft, so that `revision` never repeats and a stale page cannot match a newer draft.
rule_drafts = Table(
    "rule_drafts",
    metadata,
    Column("name", Text, primary_key=True),  # catalogue or standard
    Column("revision", Integer, nullable=False),
    Column("base_version", Integer),  # None where there is no draft
    Column("author", Text, nullable=False),
    Column("changed_at", Moment, nullable=False),
    Column("document", Document, nullable=False),
)
