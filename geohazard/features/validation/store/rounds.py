"""Blind rounds, and the grades given in them."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, insert, select, update

from geohazard.features.validation.store.tables import blind_grades, blind_rounds
from geohazard.store.dialects import among
from geohazard.store.tables import users


class RoundRow(NamedTuple):
    id: int
    pipeline_id: int
    inspection_ids: list[int]
    author: str
    opened_at: datetime
    closed_at: datetime | None
    withdrawn_at: datetime | None


class BlindGrade(NamedTuple):
    round_id: int
    inspection_id: int
    user_id: int
    grade: str
    user_name: str


def add(connection: Connection, **values: Any) -> int:
    return int(
        connection.execute(insert(blind_rounds).values(values).returning(blind_rounds.c.id)).scalar_one()
    )


def of_pipelines(connection: Connection, pipeline_ids: Collection[int]) -> list[RoundRow]:
    """The latest first."""
    query = select(blind_rounds).where(among(connection, blind_rounds.c.pipeline_id, pipeline_ids))
    return [RoundRow(*row) for row in connection.execute(query.order_by(blind_rounds.c.id.desc()))]


def change(connection: Connection, round_id: int, **values: Any) -> None:
    connection.execute(update(blind_rounds).where(blind_rounds.c.id == round_id).values(values))


def grades_of(connection: Connection, round_ids: Collection[int]) -> list[BlindGrade]:
    query = (
        select(blind_grades, users.c.name)
        .join(users)
        .where(among(connection, blind_grades.c.round_id, round_ids))
    )
    return [BlindGrade(*row) for row in connection.execute(query.order_by(users.c.name_key))]


def put_grade(
    connection: Connection, round_id: int, inspection_id: int, user_id: int, grade: str | None
) -> None:
    key = {"round_id": round_id, "inspection_id": inspection_id, "user_id": user_id}
    connection.execute(delete(blind_grades).filter_by(**key))
    if grade:
        connection.execute(insert(blind_grades).values(**key, grade=grade))
