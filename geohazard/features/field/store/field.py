"""What the field app asks of the store."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, FromClause, and_, func, or_, select, union_all

from geohazard.features.register.store.inspections import (
    Condition,
    answers_for_its_point,
    last_day_when,
    made_at_of,
)
from geohazard.features.register.store.rows import InspectionRow
from geohazard.features.register.store.tables import inspections, points, scores
from geohazard.store.dialects import among
from geohazard.store.subqueries import one_of

# Their index leaves out all that were imported.
_SENT = select(inspections.c.id).where(inspections.c.uuid.is_not(None)).correlate(None)


class Spread(NamedTuple):
    points: int = 0
    from_km: float | None = None
    to_km: float | None = None


class Sent(NamedTuple):
    inspection: InspectionRow
    pipeline_id: int
    code: str


def spreads(connection: Connection, pipeline_ids: Collection[int]) -> dict[int, Spread]:
    km = scores.c.chainage_km
    query = select(scores.c.pipeline_id, func.count(), func.min(km), func.max(km))
    query = query.where(scores.c.pipeline_id.in_(pipeline_ids)).group_by(scores.c.pipeline_id)
    return {row[0]: Spread(*row[1:]) for row in connection.execute(query)}


def _stands(of: FromClause) -> ColumnElement[bool]:
    return of.c.status.in_(("accepted", "pending"))


def telling_visits(
    connection: Connection, point_ids: Collection[int], user: str
) -> defaultdict[int, list[InspectionRow]]:
    """By point: those of the days of its last visit and its last answers, and any without a day."""

    def may_be_built_on(of: FromClause) -> ColumnElement[bool]:
        is_usable = or_(of.c.status == "accepted", of.c.author == user)
        return and_(_stands(of), is_usable, answers_for_its_point(of))

    last_days = (
        last_day_when(_stands).label("visited_on"),
        last_day_when(may_be_built_on).label("answered_on"),
    )
    point_id, *days = select(points.c.id, *last_days).where(among(connection, points.c.id, point_ids)).cte().c
    visit = inspections.alias().c
    on_days = (*(visit.inspected_on == day for day in days), visit.inspected_on.is_(None))
    ids = union_all(
        *(select(visit.id).where(visit.point_id == point_id, on_day) for on_day in on_days)
    ).subquery()
    found: defaultdict[int, list[InspectionRow]] = defaultdict(list)
    for row in connection.execute(select(inspections).where(one_of(inspections.c.id, select(ids.c.id)))):
        found[row.point_id].append(InspectionRow(*row))
    return found


def last_notes(connection: Connection, point_ids: Collection[int]) -> dict[int, str | None]:
    def has_note(of: FromClause) -> ColumnElement[bool]:
        return and_(_stands(of), of.c.note.is_not(None), of.c.note != "")

    return _last(connection, point_ids, inspections.c.note, has_note)


def last_photos(connection: Connection, point_ids: Collection[int]) -> dict[int, list[str] | None]:
    def has_photos(of: FromClause) -> ColumnElement[bool]:
        sent = of.c.submission
        return and_(_stands(of), sent.is_not(None), sent[("photos", 0)].as_string().is_not(None))

    return _last(connection, point_ids, inspections.c.submission["photos"], has_photos)


def _last(
    connection: Connection, point_ids: Collection[int], value: ColumnElement[Any], holds: Condition
) -> dict[int, Any]:
    """By point, of its latest visit for which the condition holds."""
    visit = inspections.c
    own = select(value).where(visit.point_id == points.c.id, holds(inspections)).limit(1)
    latest = made_at_of(connection, inspections).desc(), visit.id.desc()
    dated = own.where(visit.inspected_on.is_not(None)).order_by(visit.inspected_on.desc(), *latest)
    undated = own.where(visit.inspected_on.is_(None)).order_by(*latest)
    query = select(points.c.id, func.coalesce(dated.scalar_subquery(), undated.scalar_subquery()))
    return dict(connection.execute(query.where(among(connection, points.c.id, point_ids))).all())


def sent_by(connection: Connection, user_id: int, pipeline_ids: Collection[int], limit: int) -> list[Sent]:
    """The latest to arrive and the latest to be returned, however old, newest first."""
    mine = select(inspections, points.c.pipeline_id, points.c.code).join(points)
    mine = mine.where(
        inspections.c.id.in_(_SENT),
        inspections.c.user_id == user_id,
        (points.c.pipeline_id + 0).in_(pipeline_ids),  # "+ 0": never start from a pipeline's points
    ).limit(limit)
    latest = mine.order_by(inspections.c.id.desc())
    returned = mine.where(inspections.c.status == "returned").order_by(inspections.c.reviewed_at.desc())
    rows = {row.id: row for query in (latest, returned) for row in connection.execute(query)}
    return [Sent(InspectionRow(*row[:-2]), *row[-2:]) for _, row in sorted(rows.items(), reverse=True)]
