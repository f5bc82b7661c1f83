"""Studies. Each holds all that it was computed from, so it refers to no segment or point."""

from sqlalchemy import Boolean, Column, ForeignKey, Integer, Table, Text

from geohazard.features.remediation.store.work_tables import work_orders
from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, metadata, pipelines

studies = Table(
    "studies",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False, index=True),
    Column("method", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("author", Text, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("changed_by", Text, nullable=False),
    Column("changed_at", Moment, nullable=False),
    Column("version", Integer, nullable=False),
    Column("work_order_id", ForeignKey(work_orders.c.id), index=True),
    Column("is_complete", Boolean, nullable=False),
    Column("inputs", Document, nullable=False),  # both documents name their `format`
    Column("results", Document),  # unset until the study is complete
)
