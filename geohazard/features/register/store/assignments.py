"""Stretches assigned to inspectors."""

from collections.abc import Collection
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, Subquery, and_, delete, insert, or_, select, union

from geohazard.features.register.store.assignment_tables import assignments
from geohazard.features.register.store.tables import scores
from geohazard.store.pipeline_limits import CAN_INSPECT, sees
from geohazard.store.tables import users
from geohazard.store.transaction import transaction_of


class Assignment(NamedTuple):
    id: int
    pipeline_id: int
    user_id: int
    from_km: float | None
    to_km: float | None
    inspector: str
    in_force: bool  # not once its holder is disabled, may only view or has lost the pipeline

    def covers(self, pipeline_id: int, chainage_km: float | None) -> bool:
        if not self.in_force or pipeline_id != self.pipeline_id:
            return False
        if self.from_km is None or self.to_km is None:
            return True
        return chainage_km is not None and self.from_km <= chainage_km <= self.to_km


_SEES_IT = sees(assignments.c.user_id, assignments.c.pipeline_id)


def of_pipelines(connection: Connection, pipeline_ids: Collection[int]) -> list[Assignment]:
    query = select(assignments, users.c.name, CAN_INSPECT & _SEES_IT).join(users)
    rows = connection.execute(query.where(assignments.c.pipeline_id.in_(pipeline_ids)))
    return sorted(map(Assignment._make, rows), key=lambda each: (each.from_km or 0, each.id))


_COVERS = and_(
    assignments.c.pipeline_id == scores.c.pipeline_id,
    or_(
        assignments.c.from_km.is_(None),
        scores.c.chainage_km.between(assignments.c.from_km, assignments.c.to_km),
    ),
    assignments.c.user_id.in_(select(users.c.id).where(CAN_INSPECT).correlate(None)),
    _SEES_IT,
)


def _by_hand(connection: Connection) -> list[Subquery]:
    """Points that a feature has given to someone, in place of whoever holds their stretch."""
    return [
        query().subquery() for query in transaction_of(connection).store.features.hooked("hand_assignments")
    ]


def covering(connection: Connection, inspector: int | None = None) -> ColumnElement[bool]:
    """A condition on `scores`: the point is assigned to this user, or without one, to anybody."""
    stretches = select(assignments.c.id).where(_COVERS)
    if inspector is None:
        given = [scores.c.point_id.in_(select(each.c.point_id)) for each in _by_hand(connection)]
        return or_(stretches.correlate(scores).exists(), *given)
    in_own_stretch = stretches.where(assignments.c.user_id == inspector).correlate(scores).exists()
    given = [
        scores.c.point_id.in_(select(each.c.point_id).where(each.c.user_id == inspector))
        for each in _by_hand(connection)
    ]
    return or_(and_(in_own_stretch, *_not_given(connection)), *given)


def _not_given(connection: Connection) -> list[ColumnElement[bool]]:
    return [scores.c.point_id.not_in(select(each.c.point_id)) for each in _by_hand(connection)]


def holders(connection: Connection, *chosen: ColumnElement[bool]) -> Subquery:
    """Each point that meets these conditions on `scores`, with each of its inspectors, once."""
    by_stretch = select(scores.c.point_id, assignments.c.user_id).join_from(scores, assignments, _COVERS)
    given = [
        select(scores.c.point_id, each.c.user_id).join_from(
            scores, each, each.c.point_id == scores.c.point_id
        )
        for each in _by_hand(connection)
    ]
    parts = [by_stretch.where(*_not_given(connection)).distinct(), *given]
    return union(*(part.where(*chosen) for part in parts)).subquery()


def given_by_hand(connection: Connection) -> dict[int, list[str]]:
    """Inspectors' names by point."""
    names: dict[int, set[str]] = {}
    for each in _by_hand(connection):
        query = select(each.c.point_id, users.c.name).join_from(each, users, users.c.id == each.c.user_id)
        for point_id, name in connection.execute(query):
            names.setdefault(point_id, set()).add(name)
    return {point_id: sorted(some) for point_id, some in names.items()}


def add(
    connection: Connection, pipeline_id: int, user_id: int, from_km: float | None, to_km: float | None
) -> None:
    connection.execute(
        insert(assignments).values(pipeline_id=pipeline_id, user_id=user_id, from_km=from_km, to_km=to_km)
    )


def remove(connection: Connection, assignment_id: int) -> None:
    connection.execute(delete(assignments).where(assignments.c.id == assignment_id))
