"""Queries on gauges, their readings and their spells."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, func, insert, select, update

from geohazard.features.events.model.rain import DEFAULT_RADIUS_KM, KnownSpell, Rule, Series, Spell, Threshold
from geohazard.features.events.store.rain_tables import gauges, rain_days, rain_spells
from geohazard.store import bulk
from geohazard.store.dialects import upsert


class GaugeRow(NamedTuple):
    id: int
    pipeline_id: int
    name: str
    lon: float | None
    lat: float | None
    radius_km: float
    rule: Rule | None
    limit_mm: float | None
    window_days: int | None
    version: int

    @property
    def threshold(self) -> Threshold | None:
        return (
            Threshold(self.rule, self.limit_mm, self.window_days)
            if self.rule and self.limit_mm and self.window_days
            else None
        )

    def with_threshold(self, threshold: Threshold | None) -> "GaugeRow":
        rule, limit_mm, window_days = threshold or (None, None, None)
        return self._replace(rule=rule, limit_mm=limit_mm, window_days=window_days)


class Extent(NamedTuple):
    first_day: date
    last_day: date
    days_read: int

    @property
    def days_missing(self) -> int:
        return (self.last_day - self.first_day).days + 1 - self.days_read


def of_pipeline(connection: Connection, pipeline_id: int) -> list[GaugeRow]:
    query = select(gauges).where(gauges.c.pipeline_id == pipeline_id).order_by(gauges.c.name)
    return [GaugeRow(*row) for row in connection.execute(query)]


def with_id(connection: Connection, gauge_id: int) -> GaugeRow | None:
    row = connection.execute(select(gauges).where(gauges.c.id == gauge_id)).first()
    return GaugeRow(*row) if row else None


def add(connection: Connection, pipeline_id: int, name: str) -> GaugeRow:
    new = insert(gauges).values(pipeline_id=pipeline_id, name=name, radius_km=DEFAULT_RADIUS_KM, version=1)
    return GaugeRow(*connection.execute(new.returning(*gauges.c)).one())


def save(connection: Connection, gauge: GaugeRow) -> None:
    values = gauge._asdict() | {"version": gauge.version + 1}
    connection.execute(update(gauges).where(gauges.c.id == values.pop("id")).values(values))


def extents(connection: Connection, pipeline_id: int) -> dict[int, Extent]:
    days = rain_days.c
    query = (
        select(days.gauge_id, func.min(days.day), func.max(days.day), func.count(days.mm))
        .join(gauges)
        .where(gauges.c.pipeline_id == pipeline_id)
        .group_by(days.gauge_id)
    )
    return {row[0]: Extent(row[1], row[2], row[3]) for row in connection.execute(query)}


def series(connection: Connection, gauge_id: int) -> dict[date, float | None]:
    query = select(rain_days.c.day, rain_days.c.mm).where(rain_days.c.gauge_id == gauge_id)
    return {row.day: row.mm for row in connection.execute(query)}


def add_days(connection: Connection, gauge_id: int, days: Series) -> None:
    bulk.insert(connection, rain_days, [(gauge_id, day, mm) for day, mm in days.items()])


def correct_days(connection: Connection, gauge_id: int, days: Series) -> None:
    if days:
        new = upsert(connection, rain_days)
        connection.execute(
            new.on_conflict_do_update(index_elements=["gauge_id", "day"], set_={"mm": new.excluded.mm}),
            [{"gauge_id": gauge_id, "day": day, "mm": mm} for day, mm in days.items()],
        )


def known_spells(connection: Connection, gauge_id: int) -> list[KnownSpell]:
    query = select(rain_spells).where(rain_spells.c.gauge_id == gauge_id).order_by(rain_spells.c.source_id)
    return [
        KnownSpell(row.source_id, Spell(row.first_day, row.last_day), row.withdrawn)
        for row in connection.execute(query)
    ]


def put_spells(connection: Connection, gauge_id: int, spells: Sequence[KnownSpell]) -> None:
    if spells:
        new = upsert(connection, rain_spells)
        changing = {name: new.excluded[name] for name in ("first_day", "last_day", "withdrawn")}
        connection.execute(
            new.on_conflict_do_update(index_elements=["source_id"], set_=changing),
            [
                {"source_id": source_id, "gauge_id": gauge_id, "withdrawn": withdrawn, **spell._asdict()}
                for source_id, spell, withdrawn in spells
            ],
        )
