"""Findings, the last run, and the visits that change calls for."""

from collections.abc import Collection, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, insert, or_, select, update

from geohazard.features.register.store.tables import points, scores
from geohazard.features.screening.store.finding_tables import change_visits, screening_runs, terrain_findings
from geohazard.store import bulk
from geohazard.store.precompiled import Keyed

_findings = terrain_findings.c
_VISITS = Keyed(select(*list(change_visits.c)[1:]), change_visits.c.point_id)


class FindingRow(NamedTuple):
    uuid: str
    pipeline_id: int
    process: str
    survey_id: int
    earlier_id: int | None
    places: list[list[float]]
    score: float
    reason: Any
    is_current: bool = True
    point_id: int | None = None
    dismissed_because: str | None = None
    decided_by: str | None = None
    decided_at: datetime | None = None


class VisitRow(NamedTuple):
    point_id: int
    survey_id: int
    earlier_id: int
    surveyed_on: date
    due_on: date
    reason: Any


class Site(NamedTuple):
    """As much of a point as finding it on the ground needs."""

    id: int
    code: str
    kind: str
    lon: float
    lat: float
    chainage_km: float | None
    offset_m: float | None
    status: str


def of_pipeline(connection: Connection, pipeline_id: int) -> list[FindingRow]:
    query = select(terrain_findings).where(_findings.pipeline_id == pipeline_id)
    return [FindingRow(*row) for row in connection.execute(query)]


def replace(connection: Connection, old: Sequence[FindingRow], new: Sequence[FindingRow]) -> None:
    for some in bulk.in_chunks([row.uuid for row in old]):
        connection.execute(delete(terrain_findings).where(_findings.uuid.in_(some)))
    if new:
        connection.execute(insert(terrain_findings), [row._asdict() for row in new])


def forget_survey(connection: Connection, survey_id: int) -> list[int]:
    """Decisions stay. Gives the points that no longer wait for a visit because of it."""
    rests_on = or_(_findings.survey_id == survey_id, _findings.earlier_id == survey_id)
    connection.execute(delete(terrain_findings).where(rests_on, _findings.decided_at.is_(None)))
    connection.execute(update(terrain_findings).where(rests_on).values(is_current=False))
    calls = or_(change_visits.c.survey_id == survey_id, change_visits.c.earlier_id == survey_id)
    return list(connection.scalars(delete(change_visits).where(calls).returning(change_visits.c.point_id)))


def last_run(connection: Connection, pipeline_id: int) -> dict[str, Any] | None:
    facts: dict[str, Any] | None = connection.scalar(
        select(screening_runs.c.facts).where(screening_runs.c.pipeline_id == pipeline_id)
    )
    return facts


def put_run(connection: Connection, pipeline_id: int, facts: dict[str, Any]) -> None:
    connection.execute(delete(screening_runs).where(screening_runs.c.pipeline_id == pipeline_id))
    connection.execute(insert(screening_runs).values(pipeline_id=pipeline_id, facts=facts))


def visits_of(connection: Connection, point_ids: Collection[int]) -> list[VisitRow]:
    return [VisitRow(*row) for row in _VISITS.run(connection, point_ids)]


def take_visits(connection: Connection, survey_id: int, earlier_id: int) -> list[VisitRow]:
    gone = delete(change_visits).filter_by(survey_id=survey_id, earlier_id=earlier_id)
    return [VisitRow(*row[1:]) for row in connection.execute(gone.returning(change_visits))]


def add_visits(connection: Connection, rows: Sequence[VisitRow]) -> None:
    if rows:
        connection.execute(insert(change_visits), [row._asdict() for row in rows])


def sites_of(
    connection: Connection, pipeline_id: int, between_km: tuple[float, float] | None = None
) -> list[Site]:
    """The points in service, by chainage."""
    query = select(*(points.c[name] for name in Site._fields))
    query = query.where(points.c.pipeline_id == pipeline_id, points.c.retired_at.is_(None))
    if between_km:
        query = query.where(points.c.chainage_km.between(*between_km))
    return [Site(*row) for row in connection.execute(query.order_by(points.c.chainage_km, points.c.id))]


def provisional_ids(
    connection: Connection, pipeline_id: int, kinds: Collection[str], after_id: int, most: int
) -> list[int]:
    query = select(scores.c.point_id).where(scores.c.pipeline_id == pipeline_id, scores.c.point_id > after_id)
    query = query.where(scores.c.provisional, scores.c.status == "active", scores.c.kind.in_(kinds))
    return list(connection.scalars(query.order_by(scores.c.point_id).limit(most)))
