"""The state of jobs."""

from datetime import datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection, func, insert, or_, select, update

from geohazard.common import clock
from geohazard.store.job_tables import jobs

State = Literal["queued", "running", "done", "refused", "failed"]
UNFINISHED = ("queued", "running")


class StoredJob(NamedTuple):
    id: int
    name: str
    arguments: dict[str, Any]
    actor: str
    role: Any
    user_id: int | None
    created_at: datetime
    state: State
    attempts: int
    finished_at: datetime | None
    outcome: Any


def add(connection: Connection, state: State = "queued", **values: Any) -> StoredJob:
    statement = insert(jobs).values(created_at=clock.now(), state=state, attempts=0, **values)
    return StoredJob._make(connection.execute(statement.returning(jobs)).one())


def by_id(connection: Connection, job_id: int) -> StoredJob | None:
    row = connection.execute(select(jobs).where(jobs.c.id == job_id)).first()
    return StoredJob._make(row) if row else None


def unfinished(connection: Connection) -> list[StoredJob]:
    query = select(jobs).where(jobs.c.state.in_(UNFINISHED)).order_by(jobs.c.id)
    return [StoredJob._make(row) for row in connection.execute(query)]


def claim(connection: Connection, job_id: int, attempts: int) -> StoredJob | None:
    """None when another worker has begun the next attempt, or the job has ended."""
    statement = update(jobs).where(
        jobs.c.id == job_id, jobs.c.attempts == attempts, jobs.c.state.in_(UNFINISHED)
    )
    row = connection.execute(statement.values(state="running", attempts=attempts + 1).returning(jobs)).first()
    return StoredJob._make(row) if row else None


def finish(connection: Connection, job_id: int, state: State, outcome: Any) -> None:
    """Of two attempts that overlap, the first to end gives the outcome, unless only the other did the work."""
    replaced = (*UNFINISHED, "refused", "failed") if state == "done" else UNFINISHED
    statement = update(jobs).where(jobs.c.id == job_id, jobs.c.state.in_(replaced))
    connection.execute(statement.values(state=state, outcome=outcome, finished_at=clock.now()))


def count_by_state(connection: Connection, since: datetime) -> dict[str, int]:
    """Those that are unfinished, or ended after `since`."""
    recent = or_(jobs.c.finished_at.is_(None), jobs.c.finished_at >= since)
    counted = connection.execute(select(jobs.c.state, func.count()).where(recent).group_by(jobs.c.state))
    return {row[0]: row[1] for row in counted}
