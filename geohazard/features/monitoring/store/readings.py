"""Readings and their daily summaries, packed by day, and the readings that were struck out."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

import numpy as np
from sqlalchemy import Connection, Table, delete, func, select

from geohazard.common.arrays import Floats
from geohazard.features.monitoring.store.instruments import Instrument
from geohazard.features.monitoring.store.tables import reading_days, reading_summaries, struck_readings
from geohazard.methods._movement_series import DAY_S, Series, bins
from geohazard.store import bulk
from geohazard.store.dialects import among

FIRST_DAY, LAST_DAY = -(10**6), 10**6
_PAGE_DAYS, _PAGE_READINGS = 4000, 250_000


class Summaries(NamedTuple):
    medians: Series
    lowest: Series
    highest: Series


class Struck(NamedTuple):
    id: int
    instrument_id: int
    at_s: float
    reading: list[float]
    reason: str | None
    author: str
    struck_at: datetime


def day_of(at_s: float) -> int:
    return int(at_s // DAY_S)


def days_of(series: Series) -> list[int]:
    return list(map(int, np.unique(series.times_s // DAY_S)))


def _unpacked(rows: Iterable[bytes], width: int) -> Floats:
    return np.frombuffer(b"".join(rows), "<f8").reshape(-1, width)


def _series(table: Floats) -> Series:
    return Series(table[:, 0], table[:, 1:])


def _packed(
    connection: Connection, table: Table, instrument: Instrument, first: int, last: int, count: int | None
) -> Sequence[bytes]:
    query = select(table.c.packed).where(
        table.c.instrument_id == instrument.id, table.c.day.between(first, last)
    )
    if count is not None and count < 0:
        return connection.scalars(query.order_by(table.c.day.desc()).limit(-count)).all()[::-1]
    return connection.scalars(query.order_by(table.c.day).limit(count)).all()


def between(
    connection: Connection,
    instrument: Instrument,
    first_day: int = FIRST_DAY,
    last_day: int = LAST_DAY,
    days: int | None = None,
) -> Series:
    """As they were read. `days` keeps the first so many days that have any or, if negative, the last."""
    rows = _packed(connection, reading_days, instrument, first_day, last_day, days)
    return _series(_unpacked(rows, 1 + instrument.axes))


def summaries(
    connection: Connection,
    instrument: Instrument,
    first_day: int = FIRST_DAY,
    last_day: int = LAST_DAY,
    days: int | None = None,
) -> Summaries:
    rows = _packed(connection, reading_summaries, instrument, first_day, last_day, days)
    table = _unpacked(rows, 1 + instrument.axes)
    return Summaries(*(_series(table[part::3]) for part in range(3)))


def sizes(
    connection: Connection, instrument: Instrument, first_day: int, last_day: int, most_days: int
) -> list[tuple[int, int]]:
    """The first days that have readings, each with its count."""
    own = reading_days.c
    query = select(own.day, func.length(own.packed)).where(
        own.instrument_id == instrument.id, own.day.between(first_day, last_day)
    )
    rows = connection.execute(query.order_by(own.day).limit(most_days))
    return [(day, size // (8 + 8 * instrument.axes)) for day, size in rows]


def page_end(connection: Connection, instrument: Instrument, first_day: int) -> int:
    """The last day of as many as fit in memory at once, or LAST_DAY if all do."""
    found, count = sizes(connection, instrument, first_day, LAST_DAY, _PAGE_DAYS + 1), 0
    for place, (day, size) in enumerate(found[:-1], 1):
        count += size
        if place == _PAGE_DAYS or (place > 1 and count > _PAGE_READINGS):
            return day
    return LAST_DAY


def on_days(connection: Connection, instrument: Instrument, days: Collection[int]) -> Series:
    own, rows = reading_days.c, list[bytes]()
    for some in bulk.in_chunks(days):
        query = select(own.packed).where(own.instrument_id == instrument.id, among(connection, own.day, some))
        rows += connection.scalars(query.order_by(own.day))
    return _series(_unpacked(rows, 1 + instrument.axes))


def replace_days(
    connection: Connection, instrument: Instrument, days: Collection[int], series: Series
) -> None:
    own = reading_days.c
    for some in bulk.in_chunks(days):
        connection.execute(
            delete(reading_days).where(own.instrument_id == instrument.id, among(connection, own.day, some))
        )
    table = np.column_stack(series).astype("<f8", copy=False)
    starts, counts = bins(series.times_s, DAY_S)
    rows = [
        (instrument.id, day_of(table[start, 0]), table[start : start + count].tobytes())
        for start, count in zip(starts.tolist(), counts.tolist(), strict=True)
    ]
    bulk.insert(connection, reading_days, rows)


def replace_summaries(
    connection: Connection, instrument: Instrument, first_day: int, new: Summaries | None
) -> None:
    """All from that day on."""
    own = reading_summaries.c
    connection.execute(
        delete(reading_summaries).where(own.instrument_id == instrument.id, own.day >= first_day)
    )
    if new:
        table = np.hstack([np.column_stack(each) for each in new]).astype("<f8", copy=False)
        bulk.insert(
            connection, reading_summaries, [(instrument.id, day_of(r[0]), r.tobytes()) for r in table]
        )


def struck(
    connection: Connection,
    instrument: Instrument,
    first_s: float = FIRST_DAY * DAY_S,
    last_s: float = LAST_DAY * DAY_S,
    most: int | None = None,
) -> list[Struck]:
    """Newest first."""
    own = struck_readings.c
    query = select(struck_readings).where(
        own.instrument_id == instrument.id, own.at_s.between(first_s, last_s)
    )
    return [Struck(*row) for row in connection.execute(query.order_by(own.at_s.desc(), own.id).limit(most))]


def add_struck(
    connection: Connection,
    instrument: Instrument,
    series: Series,
    reason: str | None,
    author: str,
    now: datetime,
) -> None:
    ids = bulk.next_ids(connection, struck_readings, len(series.times_s))
    rows = zip(ids, series.times_s.tolist(), series.values.tolist(), strict=True)
    bulk.insert(
        connection,
        struck_readings,
        [(key, instrument.id, *reading, reason, author, now) for key, *reading in rows],
    )


def remove_struck(connection: Connection, struck_id: int) -> None:
    connection.execute(delete(struck_readings).where(struck_readings.c.id == struck_id))
