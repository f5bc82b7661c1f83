"""The tables of outcomes, of decisions on incidents, and of blind rounds."""

from sqlalchemy import Column, Date, ForeignKey, Table, Text

from geohazard.features.register.store.tables import inspections, points
from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, metadata, pipelines, users

outcomes = Table(
    "outcomes",
    metadata,
    Column("id", Id, primary_key=True),
    Column("point_id", ForeignKey(points.c.id), nullable=False, index=True),
    Column("occurred_on", Date, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("note", Text),
    Column("incident_code", Text),  # of the incident that a person matched to the point
    Column("author", Text, nullable=False),
    Column("recorded_at", Moment, nullable=False),
    Column("withdrawn_at", Moment),
    Column("withdrawn_because", Text),
)

# Incidents near a point that a person has said were another hazard's. They go by code, which outlives a new import.
unmatched_incidents = Table(
    "unmatched_incidents",
    metadata,
    Column("pipeline_id", ForeignKey(pipelines.c.id), primary_key=True, autoincrement=False),
    Column("code", Text, primary_key=True),
)

blind_rounds = Table(
    "blind_rounds",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False),
    Column("inspection_ids", Document, nullable=False),  # in the order in which they are shown
    Column("author", Text, nullable=False),
    Column("opened_at", Moment, nullable=False),
    Column("closed_at", Moment),
    Column("withdrawn_at", Moment),
)

blind_grades = Table(
    "blind_grades",
    metadata,
    Column("round_id", ForeignKey(blind_rounds.c.id), primary_key=True, autoincrement=False),
    Column("inspection_id", ForeignKey(inspections.c.id), primary_key=True, autoincrement=False),
    Column("user_id", ForeignKey(users.c.id), primary_key=True, autoincrement=False),
    Column("grade", Text, nullable=False),
)
