"""The counts behind the overview, summed in SQL. The census spares most requests the scans among them."""

from collections.abc import Collection, Sequence
from datetime import date, time
from typing import Any, NamedTuple

from sqlalchemy import (
    ColumnElement,
    CompoundSelect,
    Connection,
    FromClause,
    Select,
    and_,
    bindparam,
    case,
    func,
    or_,
    select,
    tuple_,
    union_all,
)

from geohazard.common import clock
from geohazard.features.register.store.inspections import answers_for_its_point, last_day_when, made_at_of
from geohazard.features.register.store.tables import inspections, points, scores, tallies
from geohazard.features.register.store.tallies import MATRIX_GRID, STRETCH_KM_BY_GRID
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.store.transaction import transaction_of

_KILOMETRE_GRID = next(grid for grid, km in STRETCH_KM_BY_GRID.items() if km == 1)

Kilometre = tuple[int, int, str, int]  # pipeline, whole kilometres of chainage, grade and points


class Attention(NamedTuple):
    overdue: int
    provisional: int
    pending: int


class Spell(NamedTuple):
    """Points that held a grade on the days numbered from `first` up to, but not including, `until`."""

    first: int
    until: int
    grade: str
    catalogue_version: int
    standard_version: int
    points: int


def by_kind(connection: Connection, pipeline_ids: Sequence[int]) -> list[tuple[int, str, str, int]]:
    """Pipeline, kind, grade and points."""
    group = (tallies.c.pipeline_id, tallies.c.kind, tallies.c.grade_rank)
    query = select(*group, func.sum(tallies.c.points)).group_by(*group)
    query = query.where(tallies.c.grid == MATRIX_GRID, tallies.c.pipeline_id.in_(pipeline_ids))
    return [(line, kind, GRADE_ORDER[rank], int(n)) for line, kind, rank, n in connection.execute(query) if n]


def by_kilometre(connection: Connection, pipeline_ids: Sequence[int]) -> list[Kilometre]:
    group = (tallies.c.pipeline_id, tallies.c.x, tallies.c.grade_rank)
    query = select(*group, func.sum(tallies.c.points)).group_by(*group)
    query = query.where(tallies.c.grid == _KILOMETRE_GRID, tallies.c.pipeline_id.in_(pipeline_ids))
    return [(line, km, GRADE_ORDER[rank], int(n)) for line, km, rank, n in connection.execute(query) if n]


def attention(connection: Connection, pipeline_ids: Sequence[int], today: date) -> Attention:
    query = select(
        func.count().filter(scores.c.next_due < today),
        func.count().filter(scores.c.provisional),
        func.count(scores.c.pending_rank),
    ).where((scores.c.pipeline_id + 0).in_(pipeline_ids))  # "+ 0": a scan beats the ranking's index
    return Attention._make(connection.execute(query.where(scores.c.status != "screened_out")).one())


def spells(connection: Connection, pipeline_ids: Sequence[int], days: Sequence[date]) -> list[Spell]:
    each = _spells(connection, points.c.pipeline_id.in_(pipeline_ids), days)
    # The offset is there so that only these few figures are sorted, and not the answers with them.
    figures = list(each.offset(0).subquery().c)[2:]
    counted = connection.execute(select(*figures, func.count()).group_by(*figures))
    return [Spell(start, min(replaced, gone), *rest) for replaced, start, gone, *rest in counted]


def spells_of_points(
    connection: Connection, point_ids: Collection[int], days: Sequence[date]
) -> list[tuple[Any, ...]]:
    """The point and its pipeline, and then as a `Spell` without its count."""
    # Building the query takes longer than running it for a few points.
    cache, key = transaction_of(connection).store.cache, ("spells", clock.chosen_zone(), *days)
    if key not in cache:
        cache[key] = _spells(connection, points.c.id.in_(bindparam("ids", expanding=True)), days)
    return [
        (point_id, pipeline_id, start, min(replaced, gone), *rest)
        for point_id, pipeline_id, replaced, start, gone, *rest in connection.execute(
            cache[key], {"ids": list(point_ids)}
        )
    ]


def _spells(
    connection: Connection, chosen: ColumnElement[bool], days: Sequence[date]
) -> CompoundSelect[*tuple[Any, ...]]:
    """Which inspection set each point's grade at the end of each of these ascending days.

    It is the rule of `current_score.scoring_inspection`. An undated inspection counts from its arrival.
    """
    inspection, other, never = inspections, inspections.alias(), len(days)
    ends = [clock.moment_on(day, time.max) for day in days]

    def number_of(moment: ColumnElement[Any], limits: Sequence[date]) -> ColumnElement[int]:
        return case(*((moment <= limit, n) for n, limit in enumerate(limits)), else_=never)

    def first_day(of: FromClause) -> ColumnElement[int]:
        dated, arrived = number_of(of.c.inspected_on, days), number_of(of.c.received_at, ends)
        return case((of.c.inspected_on.is_(None), arrived), else_=dated)

    def counts(of: FromClause) -> ColumnElement[bool]:
        return and_(of.c.status == "accepted", answers_for_its_point(of))

    def recency(of: FromClause) -> ColumnElement[Any]:
        return tuple_(func.coalesce(of.c.inspected_on, date.min), made_at_of(connection, of), of.c.id)

    newer = other.c.point_id == inspection.c.point_id, counts(other), recency(other) > recency(inspection)
    any_newer = select(func.min(first_day(other))).where(*newer)
    # After a dated inspection only the next can be the first to displace it, and the index leads there.
    next_newer = select(number_of(other.c.inspected_on, days)).where(*newer)
    next_newer = next_newer.where(other.c.inspected_on >= inspection.c.inspected_on)
    next_newer = next_newer.order_by(other.c.inspected_on).limit(1)
    # Whatever came before the inspection that held on the first day holds on none of the days.
    opening = last_day_when(lambda of: and_(of.c.inspected_on <= days[0], counts(of)))
    sites = (
        select(points.c.id, scores.c.inspection_id, func.coalesce(opening, date.min).label("since"))
        .outerjoin(scores, scores.c.point_id == points.c.id)
        .where(chosen, points.c.status != "screened_out")
        .cte()
    )
    # Most inspections set their point's grade today, and nothing more need be asked about those.
    is_current = sites.c.inspection_id == inspection.c.id
    figures = (
        first_day(inspection).label("first_day"),
        case((points.c.retired_at.is_(None), never), else_=number_of(points.c.retired_at, ends)).label(
            "retired"
        ),
        inspection.c.grade,
        inspection.c.catalogue_version,
        inspection.c.standard_version,
    )

    def held(displacing: Select[Any], when: ColumnElement[bool]) -> Select[*tuple[Any, ...]]:
        displaced = func.coalesce(displacing.correlate(inspection, points).scalar_subquery(), never)
        return (
            select(
                points.c.id,
                points.c.pipeline_id,
                case((is_current, never), else_=displaced).label("displaced"),
                *figures,
            )
            .select_from(sites)
            .join(points, points.c.id == sites.c.id)
            .join(inspection, and_(inspection.c.point_id == sites.c.id, when))
            .where(or_(is_current, counts(inspection)))
        )

    day = inspection.c.inspected_on
    return union_all(held(next_newer, day >= sites.c.since), held(any_newer, day.is_(None)))
