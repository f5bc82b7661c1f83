"""The tables of instruments, readings, alarms and radar scatterers. A column `*_s` is in seconds since 1970 UTC."""

from typing import Any

from sqlalchemy import Boolean, Column, Date, Double, ForeignKey, Index, Integer, LargeBinary, Table, Text

from geohazard.store.columns import Id, Moment
from geohazard.store.tables import Document, metadata, pipelines

instruments = Table(
    "instruments",
    metadata,
    Column("id", Id, primary_key=True),
    Column("point_id", ForeignKey("points.id"), nullable=False, index=True),
    Column(
        "point_code", Text, nullable=False
    ),  # under which it was made: a merge may bring namesakes together
    Column("name", Text, nullable=False),
    Column("type", Text, nullable=False),
    Column("unit", Text, nullable=False),  # in which people read it
    Column("settings", Document, nullable=False),
    Column("is_retired", Boolean, nullable=False),
    Column("version", Integer, nullable=False),
    Column("latest", Document),  # derived from its readings
    Column("silent_s", Double, index=True),  # when its silence becomes an alarm, unless it has already
)


def _of_instrument(**options: Any) -> Column[Any]:
    return Column("instrument_id", ForeignKey("instruments.id"), nullable=False, **options)


def _by_day(name: str) -> Table:
    """`packed` is a table of little-endian doubles, and `day` counts days in UTC."""
    return Table(
        name,
        metadata,
        _of_instrument(primary_key=True),
        Column("day", Integer, primary_key=True, autoincrement=False),
        Column("packed", LargeBinary, nullable=False),
    )


# A row for each reading would make a logger's years slow to load and to draw. Each reading is a time and its values.
reading_days = _by_day("reading_days")
# Derived, and carried through resets: the day's median, lowest and highest reading.
reading_summaries = _by_day("reading_summaries")

struck_readings = Table(
    "struck_readings",
    metadata,
    Column("id", Id, primary_key=True),
    _of_instrument(),
    Column("at_s", Double, nullable=False),
    Column("reading", Document, nullable=False),
    Column("reason", Text),  # none where a later value for the same time took its place
    Column("author", Text, nullable=False),
    Column("struck_at", Moment, nullable=False),
    Index(None, "instrument_id", "at_s"),
)

instrument_resets = Table(
    "instrument_resets",
    metadata,
    Column("id", Id, primary_key=True),
    _of_instrument(index=True),
    Column("at_s", Double, nullable=False),
    Column("kind", Text, nullable=False),
    Column("note", Text),
    Column("author", Text),
    Column("step", Document),  # derived: what is added to the readings from then on
)

inclinometer_surveys = Table(
    "inclinometer_surveys",
    metadata,
    _of_instrument(primary_key=True),
    Column("at_s", Double, primary_key=True),
    Column("segments", Document, nullable=False),
)

alarms = Table(
    "alarms",
    metadata,
    Column("id", Id, primary_key=True),
    _of_instrument(index=True),
    Column("level", Text, nullable=False),
    Column("steps", Document, nullable=False),  # each rise, and each silence, oldest first
    Column("forecast", Document),
    Column("remind_at", Moment, index=True),
    Column("acknowledged_by", Text),
    Column("acknowledged_at", Moment),
    Column("closed_by", Text),
    Column("closed_at", Moment, index=True),
    Column("closing_note", Text),
    Column("reviewed_s", Double),  # the last reading that whoever closed it could see
)

reading_layouts = Table(
    "reading_layouts",
    metadata,
    Column("pipeline_id", ForeignKey(pipelines.c.id), primary_key=True),
    Column("signature", Text, primary_key=True),
    Column("point_code", Text, primary_key=True),  # blank where the rows name their points
    Column("choices", Document, nullable=False),
)

scatterers = Table(
    "scatterers",
    metadata,
    Column("pipeline_id", ForeignKey(pipelines.c.id), primary_key=True),
    Column("track", Text, primary_key=True),
    Column("lat", Double, primary_key=True),
    Column("lon", Double, primary_key=True),
    Column("velocity_mm_year", Double, nullable=False),
    Column("last_on", Date),
    Index(None, "pipeline_id", "lat"),
)
