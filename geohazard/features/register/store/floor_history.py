"""The history of each point's floors, which is kept in step with its score."""

from collections.abc import Collection, Mapping
from datetime import date, datetime
from typing import NamedTuple
from uuid import uuid4

from sqlalchemy import Connection, bindparam, select, update

from geohazard.common import clock
from geohazard.features.register.store.floor_tables import floor_history
from geohazard.features.register.store.rows import FloorEntry, ScoreRow
from geohazard.store import bulk
from geohazard.store.dialects import among

_Identity = tuple[str, str, str, bool, str | None]  # cause, key, grade, lowers, observed_on


class PastFloor(NamedTuple):
    uuid: str
    point_id: int
    cause: str
    key: str
    grade: str
    lowers: bool
    observed_on: date
    recorded_at: datetime
    ended_at: datetime | None
    entry: FloorEntry


def of_points(connection: Connection, point_ids: Collection[int]) -> list[PastFloor]:
    """Oldest first."""
    chosen = select(floor_history).where(among(connection, floor_history.c.point_id, point_ids))
    order = floor_history.c.recorded_at, floor_history.c.observed_on, floor_history.c.key
    return [PastFloor(*row) for row in connection.execute(chosen.order_by(*order))]


def note(connection: Connection, old: Mapping[int, ScoreRow], new: Mapping[int, ScoreRow]) -> None:
    """The old scores tell what stood, so new points cost no query."""
    before, after = _standing(old), _standing(new)
    now, today = clock.now(), clock.today()
    if ended := before.keys() - after.keys():
        keys = [
            {"ending": past.uuid}
            for some in bulk.in_chunks({point_id for point_id, _ in ended})
            for past in of_points(connection, some)
            if past.ended_at is None and (past.point_id, _identity(past.entry, past.lowers)) in ended
        ]
        if keys:
            ending = update(floor_history).where(floor_history.c.uuid == bindparam("ending"))
            connection.execute(ending.values(ended_at=now), keys)
    begun = []
    for (point_id, identity), entry in after.items():
        if (point_id, identity) not in before:
            observed_on = date.fromisoformat(identity[4]) if identity[4] else today
            begun.append((uuid4().hex, point_id, *identity[:4], observed_on, now, None, entry))
    bulk.insert(connection, floor_history, begun)


def _standing(scores: Mapping[int, ScoreRow]) -> dict[tuple[int, _Identity], FloorEntry]:
    found = {}
    for point_id, score in scores.items():
        for entry in score.raised_by or ():
            found[point_id, _identity(entry, False)] = entry
        if score.lowered_by:
            found[point_id, _identity(score.lowered_by, True)] = score.lowered_by
    return found


def _identity(entry: FloorEntry, lowers: bool) -> _Identity:
    return entry["cause"], entry["key"], entry["grade"], lowers, entry["observed_on"]
