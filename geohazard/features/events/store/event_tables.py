"""The tables of events, and of the points that each calls out."""

from sqlalchemy import (
    Boolean,
    Column,
    Date,
    Double,
    ForeignKey,
    Integer,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
)

from geohazard.features.register.store.tables import points
from geohazard.store.columns import ByteOrderedText, Id, Moment
from geohazard.store.tables import Document, metadata, pipelines

events = Table(
    "events",
    metadata,
    Column("id", Id, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("source_id", Text),
    Column("cause", Text, nullable=False),
    Column("name", Text),
    Column("occurred_at", Moment),
    Column("first_day", Date, nullable=False),
    Column("last_day", Date, nullable=False),
    Column("reach", Document),
    Column("pipeline_id", ForeignKey(pipelines.c.id)),
    Column("kinds_left_out", Document, nullable=False),
    Column("details", Document, nullable=False),
    Column("west", Double),  # a box round the reach, by which a new point finds its events
    Column("south", Double),
    Column("east", Double),
    Column("north", Double),
    Column("state", Text, nullable=False, index=True),
    Column("due_on", Date, nullable=False),  # what its waiting points' due dates are brought forward to
    Column("deadline", Moment, nullable=False),
    Column("deadline_moved", Boolean, nullable=False),
    Column("recorded_by", Text, nullable=False),
    Column("recorded_at", Moment, nullable=False),
    Column("closed_by", Text),
    Column("closed_at", Moment),
    Column("closing_note", Text),
    Column("version", Integer, nullable=False),
    Column("extended_at", Moment),  # when it was last revised to end later
    Column("former_assignees", Document),  # user ids chosen by hand, by the id of a point that has left it
    Column("later_revisions", Document),  # those since it was closed, which leave its own facts alone
    UniqueConstraint("kind", "source_id"),
)

event_points = Table(
    "event_points",
    metadata,
    Column("event_id", ForeignKey("events.id"), primary_key=True),
    Column("point_id", ForeignKey(points.c.id), primary_key=True, index=True),
    Column("pipeline_id", Id, nullable=False),
    Column("state", Text, nullable=False),
    Column("assignee_id", Id),  # empty while the stretches decide
    Column("inspection_id", Id),  # the visit that cleared it
    Column("rank_before", SmallInteger, nullable=False),
    Column("p_r_before", Double),
    # The point as it was when the event closed.
    Column("code", ByteOrderedText),
    Column("name", Text),
    Column("kind", Text),
    Column("chainage_km", Double),
    Column("grade_rank", SmallInteger),
    Column("minus_risk", Double),
    Column("p_r", Double),
)
