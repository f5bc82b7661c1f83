"""Which pipelines each user may see. An administrator's limit is kept, but does not apply."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import ColumnElement, Connection, bindparam, delete, insert, literal, select, tuple_

from geohazard.store.pipeline_limit_tables import limited_users, user_pipelines
from geohazard.store.precompiled import Fixed
from geohazard.store.tables import users

CAN_INSPECT = users.c.disabled_at.is_(None) & (users.c.role != "viewer")
_LIMITED = select(limited_users.c.user_id).join(users).where(users.c.role != "admin").correlate(None)
_GRANTED = select(user_pipelines.c.user_id, user_pipelines.c.pipeline_id).correlate(None)
_LIMITS = select(limited_users.c.user_id, user_pipelines.c.pipeline_id).outerjoin_from(
    limited_users, user_pipelines, user_pipelines.c.user_id == limited_users.c.user_id
)
_IN_FORCE = Fixed(
    _LIMITS.join(users, users.c.id == limited_users.c.user_id).where(
        limited_users.c.user_id == bindparam("user_id"), users.c.role != "admin"
    )
)


def sees(user_id: ColumnElement[Any], pipeline_id: ColumnElement[Any]) -> ColumnElement[bool]:
    return user_id.not_in(_LIMITED) | tuple_(user_id, pipeline_id).in_(_GRANTED)


def stored(connection: Connection) -> dict[int, set[int]]:
    """By user. Those without a limit are absent."""
    found: dict[int, set[int]] = {}
    for user_id, pipeline_id in connection.execute(_LIMITS):
        found.setdefault(user_id, set()).update([pipeline_id] if pipeline_id else [])
    return found


def in_force(connection: Connection, user_id: int) -> set[int] | None:
    """None for a user who sees every pipeline."""
    rows = _IN_FORCE.run(connection, user_id=user_id)
    return {pipeline_id for _, pipeline_id in rows if pipeline_id} if rows else None


def inspectors_of(connection: Connection, pipeline_id: int) -> dict[int, str]:
    """The names, by id, of those who can be given work there."""
    able = CAN_INSPECT, sees(users.c.id, literal(pipeline_id))
    rows = connection.execute(select(users.c.id, users.c.name, users.c.name_key).where(*able))
    return {row.id: row.name for row in sorted(rows, key=lambda row: row.name_key)}


def put(connection: Connection, user_id: int, pipeline_ids: Collection[int] | None) -> None:
    for table in (user_pipelines, limited_users):
        connection.execute(delete(table).where(table.c.user_id == user_id))
    if pipeline_ids is not None:
        connection.execute(insert(limited_users).values(user_id=user_id))
    if pipeline_ids:
        rows = [{"user_id": user_id, "pipeline_id": each} for each in pipeline_ids]
        connection.execute(insert(user_pipelines), rows)
