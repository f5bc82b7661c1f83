"""What the field app asks of the store."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, FromClause, and_, func, or_, select, union

from geohazard.features.register.store.inspections import Condition, answers_for_its_point, last_day_when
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


def telling_visits(
    connection: Connection, point_ids: Collection[int], user: str
) -> defaultdict[int, list[InspectionRow]]:
    """By point: those of the days of its last visit, answers, note and photos, and any without a day.

    The rest of a history cannot change what the phone is sent.
    """

    def stands(of: FromClause) -> ColumnElement[bool]:
        return of.c.status.in_(("accepted", "pending"))

    def may_be_built_on(of: FromClause) -> ColumnElement[bool]:
        return and_(
            stands(of), or_(of.c.status == "accepted", of.c.author == user), answers_for_its_point(of)
        )

    conditions: tuple[Condition, ...] = (
        stands,
        may_be_built_on,
        lambda of: and_(stands(of), of.c.note != ""),
        lambda of: and_(stands(of), of.c.submission[("photos", 0)].as_string().is_not(None)),
    )
    last_days = (last_day_when(holds).label(f"day_{n}") for n, holds in enumerate(conditions))
    sites = select(points.c.id, *last_days).where(among(connection, points.c.id, point_ids)).cte()
    point_id, *days = sites.c
    visit = inspections.alias().c
    on_days = (*(visit.inspected_on == day for day in days), visit.inspected_on.is_(None))
    ids = union(
        *(select(visit.id).where(visit.point_id == point_id, on_day) for on_day in on_days)
    ).subquery()
    found: defaultdict[int, list[InspectionRow]] = defaultdict(list)
    for row in connection.execute(select(inspections).where(one_of(inspections.c.id, select(ids.c.id)))):
        found[row.point_id].append(InspectionRow(*row))
    return found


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
