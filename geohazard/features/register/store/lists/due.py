"""Counting the points that are due, by inspector."""

from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from geohazard.features.register.model.selection import Selection
from geohazard.features.register.store import assignments
from geohazard.features.register.store.lists import score_filters
from geohazard.features.register.store.tables import scores
from geohazard.store.tables import users


class Workload(NamedTuple):
    inspector: str | None  # None for the points that nobody has
    overdue: int
    not_yet_overdue: int
    earliest: date


def workloads(connection: Connection, selection: Selection, today: date) -> list[Workload]:
    """A point in an overlap counts for each of its inspectors."""
    figures = (
        func.count().filter(scores.c.next_due < today),
        func.count().filter(scores.c.next_due >= today),
        func.min(scores.c.next_due),
    )
    chosen = score_filters.conditions(connection, selection)
    holders = assignments.holders(connection, *chosen)
    held = holders.join(scores, scores.c.point_id == holders.c.point_id).join(
        users, users.c.id == holders.c.user_id
    )
    by_name = select(users.c.name, *figures).select_from(held).group_by(users.c.name)
    found = sorted(Workload._make(row) for row in connection.execute(by_name))
    rest = Workload(
        None, *connection.execute(select(*figures).where(*chosen, ~assignments.covering(connection))).one()
    )
    return [*found, rest] if rest.overdue or rest.not_yet_overdue else found
