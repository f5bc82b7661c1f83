"""The tables of work orders, and of risks that are accepted as they are."""

from sqlalchemy import Boolean, Column, Date, Double, ForeignKey, Index, Integer, SmallInteger, Table, Text

from geohazard.features.register.store.tables import inspections, points
from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, metadata, pipelines

work_orders = Table(
    "work_orders",
    metadata,
    Column("id", Id, primary_key=True),
    Column("point_id", ForeignKey(points.c.id), nullable=False, index=True),
    Column("pipeline_id", ForeignKey(pipelines.c.id), nullable=False),
    Column("plan_id", Id, index=True),
    Column("option_key", Text),  # empty for work that was described in words
    Column("label", Document, nullable=False),
    Column("is_monitoring", Boolean, nullable=False),
    Column("description", Text),
    Column("state", Text, nullable=False, index=True),
    Column("owner", Text),  # a name, since a contractor has no account
    Column("deadline", Date),
    Column("planned_cost", Double),
    Column("actual_cost", Double),
    Column("assessed_on", Date),  # the day of the inspection that gave the score before
    Column("p_r_before", Double),
    Column("e_before", Double),
    Column("grade_before", Text, nullable=False),
    Column("p_r_forecast", Double),
    Column("e_forecast", Double),
    Column("grade_forecast", Text),
    Column("catalogue_version", Integer, nullable=False),
    Column("standard_version", Integer, nullable=False),
    Column("opened_by", Text, nullable=False),
    Column("opened_at", Moment, nullable=False),
    Column("started_on", Date),
    Column("done_on", Date),
    Column("marked_done_at", Moment),
    Column("inspection_id", ForeignKey(inspections.c.id)),  # the one that verified it
    Column("version", Integer, nullable=False),
    Column("currency", Text, nullable=False, server_default="CNY"),  # of both costs
    Column("mends", Document),  # the causes of the floors that it removes
    Column("external_id", Text),  # its number in the crews' own system
    Column("request", Document),  # as a program sent it, to tell a retry from other content
    Index("uq_work_orders_external_id", "pipeline_id", "external_id", unique=True),
)

work_comments = Table(
    "work_comments",
    metadata,
    Column("id", Id, primary_key=True),
    Column("order_id", ForeignKey("work_orders.id"), nullable=False, index=True),
    Column("author", Text, nullable=False),
    Column("at", Moment, nullable=False),
    Column("text", Text, nullable=False),
)

acceptances = Table(
    "acceptances",
    metadata,
    Column("id", Id, primary_key=True),
    Column("point_id", ForeignKey(points.c.id), nullable=False, index=True),
    Column("grade_rank", SmallInteger, nullable=False),
    Column("reason", Text, nullable=False),
    Column("expires_on", Date, nullable=False),  # the last day on which it holds
    Column("author", Text, nullable=False),
    Column("at", Moment, nullable=False),
    Column("withdrawn_at", Moment),  # when it ended, in any way
    Column("p_r", Double, nullable=False, server_default="0"),  # with `e`, the score that it covers
    Column("e", Double, nullable=False, server_default="0"),
    Column("user_id", Id),
    Column("confirmer", Text),
    Column("confirmed_at", Moment),
    Column("ending", Text),  # withdrawn, replaced, expired, worse, regraded or retired
    Column("ended_by", Text),
)
