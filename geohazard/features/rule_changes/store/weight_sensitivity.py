"""Runs that varied the weights, and what each found for each point."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, and_, delete, func, insert, or_, select

from geohazard.common import clock
from geohazard.features.register.store.tables import points, scores
from geohazard.features.rule_changes.model.weight_sensitivity import TOP, Firmness
from geohazard.features.rule_changes.store.weight_tables import firmness_points, firmness_runs
from geohazard.store import bulk
from geohazard.store.dialects import among, contains
from geohazard.store.tables import pipelines

_CHUNK_ROWS = 2_000


class Run(NamedTuple):
    id: int
    pipeline_ids: list[int]
    range_percent: float
    trials: int
    seed: int
    catalogue_version: int
    standard_version: int
    author: str
    made_at: datetime
    counts: dict[str, int]


class FirmPoint(NamedTuple):
    place: int
    point_id: int
    grade_rank: int
    highest_rank: int
    lowest_rank: int
    grade_held: int
    in_top: int
    weighted: bool
    code: str
    name: str | None
    pipeline: str


def count_scored(connection: Connection, pipeline_ids: Sequence[int]) -> int:
    chosen = among(connection, scores.c.pipeline_id, pipeline_ids)
    return connection.scalar(select(func.count()).where(chosen, scores.c.p_r.is_not(None))) or 0


def add(connection: Connection, found: Firmness, **values: Any) -> int:
    statement = insert(firmness_runs).values(made_at=clock.now(), **values)
    run_id: int = connection.execute(statement.returning(firmness_runs.c.id)).scalar_one()
    for start in range(0, len(found.point_id), _CHUNK_ROWS):
        rows = zip(*(column[start : start + _CHUNK_ROWS].tolist() for column in found), strict=True)
        placed = [(run_id, place, *row) for place, row in enumerate(rows, start + 1)]
        bulk.insert(connection, firmness_points, placed)
    return run_id


def runs(connection: Connection) -> list[Run]:
    """Newest first."""
    return [
        Run(*row) for row in connection.execute(select(firmness_runs).order_by(firmness_runs.c.id.desc()))
    ]


def remove(connection: Connection, run_id: int) -> None:
    connection.execute(delete(firmness_points).where(firmness_points.c.run_id == run_id))
    connection.execute(delete(firmness_runs).where(firmness_runs.c.id == run_id))


def page(
    connection: Connection, run: Run, after_place: int, limit: int, search: str | None, unsteady: bool
) -> list[FirmPoint]:
    found = firmness_points.c
    query = (
        select(*list(found)[1:], points.c.code, points.c.name, pipelines.c.name)
        .join(points, points.c.id == found.point_id)
        .join(pipelines, pipelines.c.id == points.c.pipeline_id)
        .where(found.run_id == run.id, found.place > after_place)
    )
    if search:
        query = query.where(or_(*(contains(connection, points.c[name], search) for name in ("code", "name"))))
    if unsteady:
        leaves = and_(found.place <= TOP, found.in_top < run.trials)
        enters = and_(found.place > TOP, found.in_top > 0)
        query = query.where(or_(found.grade_held < run.trials, leaves, enters))
    return [FirmPoint(*row) for row in connection.execute(query.order_by(found.place).limit(limit))]
