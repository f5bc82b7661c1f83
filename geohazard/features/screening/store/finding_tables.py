"""The tables of what screening and comparison found, and of the visits that change calls for."""

from sqlalchemy import Boolean, Column, Date, Double, ForeignKey, Table, Text

from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, metadata, pipelines

# A finding belongs to the ground: its chainage is measured on the route in force when it is read.
terrain_findings = Table(
    "terrain_findings",
    metadata,
    Column("uuid", Text, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False, index=True),
    Column("process", Text, nullable=False),
    Column("survey_id", ForeignKey("terrain_surveys.id"), nullable=False),
    Column("earlier_id", ForeignKey("terrain_surveys.id")),  # of a change
    Column("places", Document, nullable=False),  # longitude and latitude of its worst place and of its ends
    Column("score", Double, nullable=False),
    Column("reason", Document, nullable=False),
    Column("is_current", Boolean, nullable=False),  # a decided one outlives the run that no longer finds it
    Column("point_id", ForeignKey("points.id"), index=True),  # the candidate that was made of it
    Column("dismissed_because", Text),
    Column("decided_by", Text),
    Column("decided_at", Moment),
)

screening_runs = Table(
    "screening_runs",
    metadata,
    Column("pipeline_id", ForeignKey(pipelines.c.id), primary_key=True, autoincrement=False),
    Column("facts", Document, nullable=False),  # of the last run
)

change_visits = Table(
    "change_visits",
    metadata,
    Column("id", Id, primary_key=True),
    Column("point_id", ForeignKey("points.id"), nullable=False, index=True),
    Column("survey_id", ForeignKey("terrain_surveys.id"), nullable=False),
    Column("earlier_id", ForeignKey("terrain_surveys.id"), nullable=False),
    Column("surveyed_on", Date, nullable=False),  # a visit from this day on answers it
    Column("due_on", Date, nullable=False),
    Column("reason", Document, nullable=False),
)
