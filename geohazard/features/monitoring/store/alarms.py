"""Alarms. An instrument has at most one that is open."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Select, func, insert, select, update

from geohazard.features.monitoring.store.tables import alarms, instruments
from geohazard.features.register.store.tables import points
from geohazard.store import bulk
from geohazard.store.dialects import among

_PIPELINE_ID = points.c.pipeline_id + 0  # so that SQLite never starts from a pipeline's points
_IS_OPEN = alarms.c.closed_at.is_(None)


class Alarm(NamedTuple):
    id: int
    instrument_id: int
    level: str
    steps: list[
        dict[str, Any]
    ]  # level, cause, figure, raised_at (of the reading), told_at, and perhaps event_id
    forecast: dict[str, Any] | None = None
    remind_at: datetime | None = None
    acknowledged_by: str | None = None
    acknowledged_at: datetime | None = None
    closed_by: str | None = None
    closed_at: datetime | None = None
    closing_note: str | None = None
    reviewed_s: float | None = None

    @property
    def worst(self) -> dict[str, Any]:
        """The step that gave it its level. Movement says more than silence."""
        own = [step for step in self.steps if step["level"] == self.level]
        return next((step for step in own if step["cause"] != "silent"), own[-1])


class SitedAlarm(NamedTuple):
    alarm: Alarm
    instrument: str
    point_id: int
    code: str
    pipeline_id: int


def _sited(connection: Connection, *conditions: ColumnElement[bool]) -> list[SitedAlarm]:
    query = select(alarms, instruments.c.name, points.c.id, points.c.code, points.c.pipeline_id)
    query = query.join_from(alarms, instruments).join(points).where(*conditions).order_by(alarms.c.id)
    return [SitedAlarm(Alarm(*row[:-4]), *row[-4:]) for row in connection.execute(query)]


def open_in(connection: Connection, pipeline_ids: Collection[int]) -> list[SitedAlarm]:
    return _sited(connection, _IS_OPEN, _PIPELINE_ID.in_(pipeline_ids), points.c.retired_at.is_(None))


def count_unacknowledged(connection: Connection, pipeline_ids: Select[Any]) -> int:
    query = select(func.count()).select_from(alarms.join(instruments).join(points))
    waiting = alarms.c.remind_at.is_not(None), points.c.retired_at.is_(None)
    return connection.scalar(query.where(*waiting, _PIPELINE_ID.in_(pipeline_ids))) or 0


def open_at(connection: Connection, point_ids: Collection[int]) -> list[SitedAlarm]:
    return [
        each
        for some in bulk.in_chunks(point_ids)
        for each in _sited(connection, _IS_OPEN, among(connection, instruments.c.point_id, some))
    ]


def all_at(connection: Connection, point_id: int) -> list[SitedAlarm]:
    return _sited(connection, instruments.c.point_id == point_id)


def to_remind(connection: Connection, now: datetime) -> list[SitedAlarm]:
    return _sited(connection, alarms.c.remind_at <= now, points.c.retired_at.is_(None))


def of_instrument(connection: Connection, instrument_id: int, most: int | None = None) -> list[Alarm]:
    """Newest first. Only the newest can be open."""
    query = select(alarms).where(alarms.c.instrument_id == instrument_id).order_by(alarms.c.id.desc())
    return [Alarm(*row) for row in connection.execute(query.limit(most))]


def reviewed_s(connection: Connection, instrument_id: int) -> float | None:
    query = select(func.max(alarms.c.reviewed_s)).where(alarms.c.instrument_id == instrument_id)
    found: float | None = connection.scalar(query)
    return found


def put(connection: Connection, alarm: Alarm) -> Alarm:
    """One whose id is 0 is new."""
    values = {name: getattr(alarm, name) for name in Alarm._fields[1:]}
    statement = update(alarms).where(alarms.c.id == alarm.id) if alarm.id else insert(alarms)
    return alarm._replace(id=connection.execute(statement.values(values).returning(alarms.c.id)).scalar_one())
