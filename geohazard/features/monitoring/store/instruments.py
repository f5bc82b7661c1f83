"""Instruments, their resets and surveys, and the remembered layouts of their files."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, exists, insert, select, update

from geohazard.features.monitoring.model.inclinometer import Survey
from geohazard.features.monitoring.model.instruments import RING_ANGLES_DEG, TYPES, Quantity
from geohazard.features.monitoring.store.tables import (
    inclinometer_surveys,
    instrument_resets,
    instruments,
    reading_layouts,
)
from geohazard.features.register.store.tables import points, scores
from geohazard.store import bulk
from geohazard.store.dialects import among, upsert


class Instrument(NamedTuple):
    id: int
    point_id: int
    point_code: str
    name: str
    type: str
    unit: str
    settings: dict[str, Any]  # limits, baseline, interval_hours, pipe_depth_m and angles_deg, where set
    is_retired: bool = False
    version: int = 1
    latest: dict[str, Any] | None = None
    silent_s: float | None = None

    @property
    def axes(self) -> int:
        return TYPES[self.type].axes

    @property
    def quantity(self) -> Quantity:
        return TYPES[self.type].quantity

    @property
    def factor(self) -> float:
        return self.quantity.factors[self.unit]

    @property
    def limits(self) -> dict[str, float | None]:
        return {**self.quantity.limits, **self.settings.get("limits", {})}

    @property
    def angles_deg(self) -> list[float]:
        return self.settings.get("angles_deg") or RING_ANGLES_DEG

    @property
    def interval_s(self) -> float | None:
        """As it was set, or else as the last readings show it."""
        hours = self.settings.get("interval_hours")
        return 3600 * hours if hours else (self.latest or {}).get("usual_interval_s")


class Sited(NamedTuple):
    instrument: Instrument
    pipeline_id: int
    code: str
    is_point_retired: bool


class Reset(NamedTuple):
    id: int
    instrument_id: int
    at_s: float
    kind: str  # zeroed, replaced, found (by the product), or denied (a found one that was true movement)
    note: str | None
    author: str | None
    step: list[float] | None


def _sited(connection: Connection, *conditions: ColumnElement[bool]) -> list[Sited]:
    query = select(instruments, points.c.pipeline_id, points.c.code, points.c.retired_at).join(points)
    rows = connection.execute(query.where(*conditions).order_by(instruments.c.id))
    return [Sited(Instrument(*row[:-3]), row[-3], row[-2], row[-1] is not None) for row in rows]


def by_ids(connection: Connection, ids: Collection[int]) -> list[Sited]:
    return [
        each
        for some in bulk.in_chunks(ids)
        for each in _sited(connection, among(connection, instruments.c.id, some))
    ]


def of_pipeline(connection: Connection, pipeline_id: int) -> list[Sited]:
    return _sited(connection, points.c.pipeline_id == pipeline_id, points.c.retired_at.is_(None))


def any_in(connection: Connection, pipeline_ids: Collection[int]) -> bool:
    query = select(instruments.c.id).join(points).where(points.c.pipeline_id.in_(pipeline_ids))
    return connection.scalar(query.limit(1)) is not None


def gone_silent(connection: Connection, now_s: float) -> list[Sited]:
    return _sited(connection, instruments.c.silent_s <= now_s, points.c.retired_at.is_(None))


def of_points(connection: Connection, point_ids: Collection[int]) -> list[Instrument]:
    query = select(instruments).order_by(instruments.c.id)
    return [
        Instrument(*row)
        for some in bulk.in_chunks(point_ids)
        for row in connection.execute(query.where(among(connection, instruments.c.point_id, some)))
    ]


def unmonitored_ids(
    connection: Connection, pipeline_id: int, grade_ranks: Collection[int], most: int
) -> list[int]:
    """Active points of these grades with no instrument in service, worst first."""
    has_one = exists().where(instruments.c.point_id == scores.c.point_id, ~instruments.c.is_retired)
    query = select(scores.c.point_id).where(
        scores.c.pipeline_id == pipeline_id,
        scores.c.grade_rank.in_(grade_ranks),
        scores.c.next_due.is_not(None),
        ~has_one,
    )
    return list(
        connection.scalars(
            query.order_by(scores.c.grade_rank, scores.c.minus_risk, scores.c.code).limit(most)
        )
    )


def add(connection: Connection, new: Instrument) -> Instrument:
    values = {name: value for name, value in new._asdict().items() if name != "id"}
    return Instrument(*connection.execute(insert(instruments).values(values).returning(*instruments.c)).one())


def save(connection: Connection, instrument: Instrument) -> None:
    """Its point is left alone, since a merge may have moved it."""
    values = {name: getattr(instrument, name) for name in Instrument._fields[3:]}
    connection.execute(update(instruments).where(instruments.c.id == instrument.id).values(values))


def hand_back(connection: Connection, from_id: int, to_id: int, point_code: str) -> None:
    made_for_it = instruments.c.point_id == from_id, instruments.c.point_code == point_code
    connection.execute(update(instruments).where(*made_for_it).values(point_id=to_id))


def resets(connection: Connection, instrument_id: int) -> list[Reset]:
    own = instrument_resets.c
    query = select(instrument_resets).where(own.instrument_id == instrument_id).order_by(own.at_s, own.id)
    return [Reset(*row) for row in connection.execute(query)]


def put_reset(connection: Connection, reset: Reset) -> None:
    """One whose id is 0 is new."""
    values = {name: getattr(reset, name) for name in Reset._fields[1:]}
    change = update(instrument_resets).where(instrument_resets.c.id == reset.id)
    connection.execute((change if reset.id else insert(instrument_resets)).values(values))


def remove_reset(connection: Connection, reset_id: int) -> None:
    connection.execute(delete(instrument_resets).where(instrument_resets.c.id == reset_id))


def surveys(connection: Connection, instrument_id: int) -> list[Survey]:
    own = inclinometer_surveys.c
    query = select(own.at_s, own.segments).where(own.instrument_id == instrument_id).order_by(own.at_s)
    return [Survey(*row) for row in connection.execute(query)]


def put_surveys(connection: Connection, instrument_id: int, new: Sequence[Survey]) -> None:
    statement = upsert(connection, inclinometer_surveys)
    connection.execute(
        statement.on_conflict_do_update(
            index_elements=["instrument_id", "at_s"], set_={"segments": statement.excluded.segments}
        ),
        [{"instrument_id": instrument_id, **each._asdict()} for each in new],
    )


def layouts(connection: Connection, pipeline_id: int, signature: str) -> dict[str, dict[str, Any]]:
    """By the code of the point."""
    own = reading_layouts.c
    query = select(own.point_code, own.choices).where(
        own.pipeline_id == pipeline_id, own.signature == signature
    )
    return {row.point_code: row.choices for row in connection.execute(query)}


def put_layout(
    connection: Connection, pipeline_id: int, signature: str, code: str, choices: dict[str, Any]
) -> None:
    key = {"pipeline_id": pipeline_id, "signature": signature, "point_code": code}
    statement = upsert(connection, reading_layouts).values(**key, choices=choices)
    connection.execute(statement.on_conflict_do_update(index_elements=list(key), set_={"choices": choices}))
