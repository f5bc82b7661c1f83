"""Engineers' overrides of the grade."""

from collections.abc import Collection
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, insert, select, update

from geohazard.features.register.store.floor_tables import overrides
from geohazard.store.precompiled import Keyed

_OF_POINTS = Keyed(select(overrides).order_by(overrides.c.id), overrides.c.point_id)


class OverrideRow(NamedTuple):
    id: int
    point_id: int
    grade: str
    lowers: bool
    reason: str
    expires_on: date
    inspection_id: int | None
    author: str
    user_id: int | None
    made_at: datetime
    confirmer: str | None
    confirmed_at: datetime | None
    ended_at: datetime | None
    ending: str | None

    @property
    def waits(self) -> bool:
        """For a second person. Until then it changes nothing."""
        return self.lowers and self.confirmed_at is None and self.ended_at is None


def of_points(connection: Connection, point_ids: Collection[int]) -> list[OverrideRow]:
    """Oldest first, with those that have ended."""
    return [OverrideRow(*row) for row in _OF_POINTS.run(connection, point_ids)] if point_ids else []


def points_past_expiry(connection: Connection, today: date) -> list[int]:
    past = overrides.c.ended_at.is_(None), overrides.c.expires_on < today
    return list(connection.scalars(select(overrides.c.point_id).where(*past)))


def add(connection: Connection, **values: Any) -> None:
    connection.execute(insert(overrides).values(values))


def change(connection: Connection, override_id: int, **values: Any) -> None:
    connection.execute(update(overrides).where(overrides.c.id == override_id).values(values))
