"""Rounds of comparisons, and each expert's sheet in them."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, func, insert, select, update

from geohazard.common import clock
from geohazard.features.rule_changes.store.weight_tables import weight_rounds, weight_sheets


class Round(NamedTuple):
    id: int
    kind: str
    part: str
    indexes: list[dict[str, Any]]
    author: str
    opened_at: datetime
    closed_at: datetime | None
    version: int


class Sheet(NamedTuple):
    id: int
    round_id: int
    expert: str
    user_id: int | None
    typed_by: str
    steps: list[list[int]]
    left_out: bool
    version: int

    @property
    def steps_by_pair(self) -> dict[tuple[int, int], int]:
        return {(first, second): step for first, second, step in self.steps}


def every(connection: Connection) -> list[tuple[Round, int]]:
    """Newest first, each with its number of experts."""
    experts = select(func.count()).where(weight_sheets.c.round_id == weight_rounds.c.id).scalar_subquery()
    rows = connection.execute(select(weight_rounds, experts).order_by(weight_rounds.c.id.desc()))
    return [(Round(*row[:-1]), row[-1]) for row in rows]


def by_id(connection: Connection, round_id: int) -> Round | None:
    row = connection.execute(select(weight_rounds).where(weight_rounds.c.id == round_id)).first()
    return Round(*row) if row else None


def add(connection: Connection, **values: Any) -> int:
    statement = insert(weight_rounds).values(opened_at=clock.now(), version=1, **values)
    return int(connection.execute(statement.returning(weight_rounds.c.id)).scalar_one())


def change(connection: Connection, round_id: int, **values: Any) -> None:
    statement = update(weight_rounds).where(weight_rounds.c.id == round_id)
    connection.execute(statement.values(version=weight_rounds.c.version + 1, **values))


def sheets(connection: Connection, round_id: int) -> list[Sheet]:
    query = select(weight_sheets).where(weight_sheets.c.round_id == round_id).order_by(weight_sheets.c.id)
    return [Sheet(*row) for row in connection.execute(query)]


def add_sheet(connection: Connection, round_id: int, **values: Any) -> int:
    statement = insert(weight_sheets).values(round_id=round_id, steps=[], left_out=False, version=1, **values)
    return int(connection.execute(statement.returning(weight_sheets.c.id)).scalar_one())


def change_sheet(connection: Connection, sheet: Sheet, **values: Any) -> None:
    connection.execute(update(weight_sheets).where(weight_sheets.c.id == sheet.id).values(**values))
    change(connection, sheet.round_id)
