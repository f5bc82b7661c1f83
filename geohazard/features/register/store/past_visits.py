"""The few inspections of a long history that nearly always settle how a point stood on an earlier day."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime

from sqlalchemy import ColumnElement, Connection, FromClause, and_, or_, select

from geohazard.features.register.store.inspections import answers_for_its_point, last_day_when
from geohazard.features.register.store.rows import InspectionRow
from geohazard.features.register.store.tables import inspections, points
from geohazard.store.dialects import among


def from_last_answers(
    connection: Connection, point_ids: Collection[int], day: date, known_at: datetime
) -> dict[int, list[InspectionRow]]:
    """From the day of the answers that then held, with any that have no day or may then have awaited review.

    In order of arrival. A point that had no such answers is left out.
    """

    def held(of: FromClause) -> ColumnElement[bool]:
        was_reviewed = or_(of.c.reviewed_at.is_(None), of.c.reviewed_at <= known_at)
        was_accepted = and_(of.c.status == "accepted", of.c.received_at <= known_at, was_reviewed)
        return and_(of.c.inspected_on <= day, was_accepted, answers_for_its_point(of))

    sites = select(points.c.id, last_day_when(held).label("since")).where(
        among(connection, points.c.id, point_ids)
    )
    site, visit = sites.cte().prefix_with("MATERIALIZED").c, inspections.c
    tells = or_(
        visit.inspected_on.between(site.since, day),
        visit.inspected_on.is_(None),
        visit.status == "pending",
        visit.reviewed_at > known_at,
    )
    query = select(inspections).where(visit.point_id == site.id, site.since.is_not(None), tells)
    found = defaultdict(list)
    for inspection in sorted(map(InspectionRow._make, connection.execute(query))):
        found[inspection.point_id].append(inspection)
    return dict(found)
