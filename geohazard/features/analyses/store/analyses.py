"""Stability analyses, and the points whose grade they contradict."""

from collections.abc import Collection
from dataclasses import asdict
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    Connection,
    Select,
    and_,
    exists,
    func,
    insert,
    or_,
    select,
    tuple_,
    update,
)

from geohazard.features.analyses.model.stability import CONTRADICTED, Limits
from geohazard.features.analyses.store.analysis_tables import analyses, analysis_clearances, stability_limits
from geohazard.features.register.store.tables import points, scores
from geohazard.features.rules.model.standard import GRADE_ORDER


class AnalysisRow(NamedTuple):
    id: int
    point_id: int
    sort: str
    name: str | None
    author: str
    created_at: datetime
    inputs: dict[str, Any]
    results: dict[str, Any]
    withdrawn_at: datetime | None
    threat_factor: float | None
    proven_factor: float | None


class Clearance(NamedTuple):
    id: int
    analysis_id: int
    grade_rank: int
    note: str
    author: str
    at: datetime


class Flag(NamedTuple):
    analysis_id: int
    sort: str
    created_at: datetime
    threat_factor: float | None
    proven_factor: float | None
    point_id: int
    pipeline_id: int
    code: str
    name: str | None
    grade_rank: int
    provisional: bool

    @property
    def grade(self) -> str:
        return GRADE_ORDER[self.grade_rank]

    @property
    def is_unsafe(self) -> bool:
        return self.grade in CONTRADICTED["unsafe"]


def add(connection: Connection, **values: Any) -> int:
    return int(connection.execute(insert(analyses).values(**values).returning(analyses.c.id)).scalar_one())


def by_id(connection: Connection, analysis_id: int) -> AnalysisRow | None:
    row = connection.execute(select(analyses).where(analyses.c.id == analysis_id)).first()
    return AnalysisRow(*row) if row else None


def of_point(connection: Connection, point_id: int) -> list[AnalysisRow]:
    """Newest first."""
    query = select(analyses).where(analyses.c.point_id == point_id).order_by(analyses.c.id.desc())
    return [AnalysisRow(*row) for row in connection.execute(query)]


def withdraw(connection: Connection, analysis_id: int, at: datetime) -> bool:
    standing = analyses.c.id == analysis_id, analyses.c.withdrawn_at.is_(None)
    return connection.execute(update(analyses).where(*standing).values(withdrawn_at=at)).rowcount > 0


def limits(connection: Connection) -> Limits:
    row = connection.execute(select(stability_limits).order_by(stability_limits.c.id.desc()).limit(1)).first()
    return Limits(row.marginal, row.basically_stable, row.stable) if row else Limits()


def set_limits(connection: Connection, new: Limits) -> None:
    connection.execute(insert(stability_limits).values(**asdict(new)))


def clear(connection: Connection, **values: Any) -> None:
    connection.execute(insert(analysis_clearances).values(**values))


def clearances(connection: Connection, point_id: int) -> list[Clearance]:
    query = select(analysis_clearances).join(analyses).where(analyses.c.point_id == point_id)
    return [Clearance(*row) for row in connection.execute(query.order_by(analysis_clearances.c.id.desc()))]


def flag_of(connection: Connection, point_id: int) -> Flag | None:
    row = connection.execute(_flagged(connection).where(analyses.c.point_id == point_id)).first()
    return Flag(*row) if row else None


def flags(connection: Connection, pipeline_ids: Collection[int], skip: int, most: int) -> list[Flag]:
    """Those that may be graded too low come first, the least stable at the top."""
    query = _flagged(connection).where((scores.c.pipeline_id + 0).in_(pipeline_ids))
    query = query.order_by(analyses.c.threat_factor.asc().nulls_last(), analyses.c.id)
    return [Flag(*row) for row in connection.execute(query.offset(skip).limit(most))]


def count_flags(connection: Connection, pipeline_ids: Collection[int]) -> int:
    flagged = _flagged(connection).where((scores.c.pipeline_id + 0).in_(pipeline_ids)).subquery()
    return connection.execute(select(func.count()).select_from(flagged)).scalar_one()


def _flagged(connection: Connection) -> Select[*tuple[Any, ...]]:
    """Derived on each reading, so a flag comes and goes with the grade and the limits."""
    current, own, other = limits(connection), analyses.c, analyses.alias().c
    ranks = {
        finding: [GRADE_ORDER.index(grade) for grade in grades] for finding, grades in CONTRADICTED.items()
    }
    rival = other.point_id == own.point_id, other.id != own.id, _speaks(other)
    is_worse = tuple_(other.threat_factor, own.id) < tuple_(own.threat_factor, other.id)
    is_weaker = tuple_(func.coalesce(other.proven_factor, 0), own.id) < tuple_(own.proven_factor, other.id)
    return (
        select(
            own.id,
            own.sort,
            own.created_at,
            own.threat_factor,
            own.proven_factor,
            own.point_id,
            scores.c.pipeline_id,
            scores.c.code,
            points.c.name,
            scores.c.grade_rank,
            scores.c.provisional,
        )
        .join_from(analyses, points, points.c.id == own.point_id + 0)
        .join(scores, scores.c.point_id == own.point_id + 0)  # "+ 0": start from the few analyses
        .where(
            _speaks(own),
            ~_is_cleared(own),
            or_(
                and_(
                    own.threat_factor < current.basically_stable,
                    scores.c.grade_rank.in_(ranks["unsafe"]),
                    ~exists().where(*rival, is_worse, ~_is_cleared(other)),
                ),
                and_(
                    own.proven_factor >= current.stable,
                    scores.c.grade_rank.in_(ranks["safe"]),
                    ~exists().where(*rival, is_weaker),
                ),
            ),
        )
    )


def _speaks(analysis: Any) -> ColumnElement[bool]:
    """The latest of each type speaks for its mode of failure. A check of sliding says nothing of toppling."""

    def counts(each: Any) -> ColumnElement[bool]:
        return and_(
            each.withdrawn_at.is_(None), each.threat_factor.is_not(None) | each.proven_factor.is_not(None)
        )

    later = analyses.alias()
    same_mode = later.c.point_id == analysis.point_id, later.c.sort == analysis.sort
    newer = exists().where(*same_mode, later.c.id > analysis.id, counts(later.c)).correlate_except(later)
    return counts(analysis) & ~newer


def _is_cleared(analysis: Any) -> ColumnElement[bool]:
    cleared = analysis_clearances.c
    at_this_grade = cleared.analysis_id == analysis.id, cleared.grade_rank == scores.c.grade_rank
    return exists().where(*at_this_grade).correlate_except(analysis_clearances)
