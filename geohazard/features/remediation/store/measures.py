"""Measures and quotes."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, func, insert, select, update

from geohazard.features.remediation.store.measure_tables import measures, quotes
from geohazard.store.dialects import among


class MeasureRow(NamedTuple):
    id: int
    key: str
    kind: str
    point_id: int | None
    label_en: str
    label_zh: str
    cost: float
    is_example_cost: bool
    is_monitoring: bool
    answers: dict[str, str]
    parts: dict[str, float]
    version: int
    retired_at: datetime | None
    currency: str
    yearly_cost: float
    needs: dict[str, list[str]] | None
    mends: list[str] | None


class QuoteRow(NamedTuple):
    id: int
    point_id: int
    measure_id: int
    cost: float | None
    is_ruled_out: bool
    note: str | None
    currency: str


def _where(connection: Connection, condition: ColumnElement[bool]) -> list[MeasureRow]:
    query = select(measures).where(condition).order_by(measures.c.id)
    return [MeasureRow(*row) for row in connection.execute(query)]


def listed(connection: Connection) -> list[MeasureRow]:
    """Every kind's list, retired measures included."""
    return _where(connection, measures.c.point_id.is_(None))


def of_points(connection: Connection, point_ids: Collection[int]) -> list[MeasureRow]:
    return _where(connection, among(connection, measures.c.point_id, point_ids))


def by_id(connection: Connection, measure_id: int) -> MeasureRow | None:
    return next(iter(_where(connection, measures.c.id == measure_id)), None)


def add(connection: Connection, values: Mapping[str, Any]) -> int:
    statement = insert(measures).values({**values, "version": 1}).returning(measures.c.id)
    return int(connection.execute(statement).scalar_one())


def add_many(connection: Connection, rows: Sequence[Mapping[str, Any]]) -> None:
    connection.execute(insert(measures), [{**row, "version": 1} for row in rows])


def change(connection: Connection, measure_id: int, version: int, values: Mapping[str, Any]) -> bool:
    """False if the measure has moved on from that version."""
    statement = update(measures).where(measures.c.id == measure_id, measures.c.version == version)
    return connection.execute(statement.values({**values, "version": version + 1})).rowcount == 1


def priced_in(connection: Connection, currency: str) -> list[MeasureRow]:
    return _where(connection, measures.c.currency == currency)


def standing_quotes(connection: Connection) -> list[QuoteRow]:
    latest = select(func.max(quotes.c.id)).group_by(quotes.c.point_id, quotes.c.measure_id).correlate(None)
    query = select(quotes).where(quotes.c.id.in_(latest), quotes.c.cost.is_not(None))
    return [QuoteRow(*row) for row in connection.execute(query)]


def currencies(connection: Connection) -> set[str]:
    offered = select(measures.c.currency).where(measures.c.retired_at.is_(None)).distinct()
    return {*connection.scalars(offered), *(quote.currency for quote in standing_quotes(connection))}


def latest_quotes(connection: Connection, point_ids: Collection[int]) -> dict[tuple[int, int], QuoteRow]:
    """By point and measure."""
    query = select(quotes).where(among(connection, quotes.c.point_id, point_ids)).order_by(quotes.c.id)
    return {(row.point_id, row.measure_id): QuoteRow(*row) for row in connection.execute(query)}


def add_quote(connection: Connection, point_id: int, measure_id: int, values: Mapping[str, Any]) -> None:
    connection.execute(insert(quotes).values(point_id=point_id, measure_id=measure_id, **values))
