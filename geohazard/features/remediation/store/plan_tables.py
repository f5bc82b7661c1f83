"""Plans. Their figures are a record of the register when they were solved, so they refer to no point's row."""

from sqlalchemy import Column, Double, ForeignKey, Integer, Table, Text

from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, metadata, pipelines

plans = Table(
    "plans",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False, index=True),
    Column("name", Text, nullable=False),
    Column("budget", Double, nullable=False),
    Column("choices", Document, nullable=False),  # pins and exclusions
    Column("version", Integer, nullable=False),
    Column("author", Text, nullable=False),
    Column("changed_at", Moment, nullable=False),
    Column("approver", Text),
    Column("approved_at", Moment),
    Column("job_id", Id),
    Column("totals", Document),  # unset, like `details`, until a job has solved it
    Column("details", Document),
)
