"""The tables of points and inspections, and of the scores and tallies derived from them."""

from sqlalchemy import (
    Boolean,
    Column,
    Date,
    Double,
    ForeignKey,
    Index,
    Integer,
    SmallInteger,
    Table,
    Text,
    UniqueConstraint,
    text,
)

from geohazard.store.columns import ByteOrderedText, Id, Moment, Shape
from geohazard.store.tables import Document, index_where_set, metadata, pipelines, users

# On PostGIS this table also has `geom`, which the server derives from lon and lat: see spatial.py.
points = Table(
    "points",
    metadata,
    Column("id", Id, primary_key=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False),
    Column("code", ByteOrderedText, nullable=False),
    Column("name", Text),
    Column("kind", Text, nullable=False),
    Column("kind_wording", Text),
    Column("lon", Double, nullable=False),
    Column("lat", Double, nullable=False),
    Column("chainage_km", Double),
    Column("offset_m", Double),
    Column("placed_at_km", Double),  # the chainage that a file placed it by, so a repeat does not move it
    Column("visit_asked_on", Date, nullable=False),  # when it fell due for want of a dated score
    Column("version", Integer, nullable=False),
    Column("retired_at", Moment),
    Column("attributes", Document, nullable=False),
    Column("corrected_from", Document),  # the values that people corrected, which a repeat must not restore
    Column("outline_wkb", Shape()),
    Column("status", Text, nullable=False, server_default="active"),
    Column("status_reason", Text),
    Column("interval_months", SmallInteger),  # its own, in place of the standard's
    UniqueConstraint("pipeline_id", "code"),
)

_REMARKED = text("note IS NOT NULL OR submission IS NOT NULL")  # few imported visits are

inspections = Table(
    "inspections",
    metadata,
    Column("id", Id, primary_key=True),  # the order of arrival
    Column("point_id", ForeignKey("points.id"), nullable=False),
    Column("kind", Text, nullable=False),
    Column("inspected_on", Date),
    Column("status", Text, nullable=False),
    Column("author", Text, nullable=False),
    Column("received_at", Moment, nullable=False),
    Column("catalogue_version", Integer, nullable=False),
    Column("standard_version", Integer, nullable=False),
    Column("p_r", Double),
    Column("p_r_min", Double),
    Column("e", Double),
    Column("grade", Text, nullable=False),
    Column("provisional", Boolean, nullable=False),
    Column("answers", Document, nullable=False),
    Column("source_file", Text),
    Column("uuid", Text),
    Column("user_id", ForeignKey(users.c.id)),
    Column("note", Text),
    Column("submission", Document),  # as sent, to tell a retry from other content
    Column("reviewer", Text),
    Column("reviewed_at", Moment),
    Column("review_note", Text),
    Column("visit_kind", Text),  # null where the sender did not say, which counts as an inspection
    Column("voided_at", Moment),
    Column("voided_by", Text),
    Column("void_reason", Text),
    Column("expert_grade", Text),  # an engineer's own, which changes no score
    Index("ix_inspections_point_day", "point_id", "inspected_on"),
    Index(
        "ix_inspections_remarked",
        "point_id",
        "inspected_on",
        sqlite_where=_REMARKED,
        postgresql_where=_REMARKED,
    ),
    index_where_set("uq_inspections_uuid", "uuid", unique=True),
)

# Derived: one narrow row for each point in service, with all that lists and filters need.
scores = Table(
    "scores",
    metadata,
    Column("point_id", ForeignKey("points.id"), primary_key=True, autoincrement=False),
    Column("pipeline_id", Id, nullable=False),
    Column("code", ByteOrderedText, nullable=False),
    Column("kind", Text, nullable=False),
    Column("lon", Double, nullable=False),
    Column("lat", Double, nullable=False),
    Column("chainage_km", Double),
    Column("grade_rank", SmallInteger, nullable=False),  # place in GRADE_ORDER: 0 is high
    Column("minus_risk", Double, nullable=False),  # -(P_R × E), and less on a floor of high: for order only
    Column("probability_rank", SmallInteger),
    Column("consequence_rank", SmallInteger),
    Column("p_r", Double),
    Column("p_r_min", Double),
    Column("e", Double),
    Column("provisional", Boolean, nullable=False),
    Column("inspection_id", Id),
    Column("inspected_on", Date),
    Column("next_due", Date),  # null unless the point is active
    Column("high_since", Date),
    Column("pending_rank", SmallInteger),  # the worst grade among inspections that wait for review
    Column("catalogue_version", Integer, nullable=False),
    Column("standard_version", Integer, nullable=False),
    Column("matrix_rank", SmallInteger, nullable=False, server_default="5"),  # before floors and overrides
    Column("status", Text, nullable=False, server_default="active"),
    Column("mitigate_by", Date),
    Column("raised_by", Document),  # its floors, worst first
    Column("lowered_by", Document),
    Column("ended_highs", Document),  # deadlines that may yet resume: see deadlines.py
    Index("ix_scores_ranking", "grade_rank", "minus_risk", "code", "point_id"),
    Index("ix_scores_pipeline_ranking", "pipeline_id", "grade_rank", "minus_risk", "code", "point_id"),
    index_where_set("ix_scores_pending", "pending_rank"),
)

# Derived: points counted by map cell, stretch of chainage and cell of the matrix. See tallies.py.
tallies = Table(
    "tallies",
    metadata,
    Column("grid", SmallInteger, primary_key=True),
    Column("x", Integer, primary_key=True),
    Column("y", Integer, primary_key=True),
    Column("pipeline_id", Id, primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("grade_rank", SmallInteger, primary_key=True),
    Column("points", Integer, nullable=False),
    Column("lon_sum", Double, nullable=False),
    Column("lat_sum", Double, nullable=False),
    sqlite_with_rowid=False,
)
