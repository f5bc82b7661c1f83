"""The names behind the ids in plans' choices."""

from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import Connection, select

from geohazard.features.register.store.tables import points
from geohazard.features.remediation.model.plan_model import Choices
from geohazard.features.remediation.store import measures
from geohazard.features.remediation.store.measures import MeasureRow
from geohazard.store import bulk
from geohazard.store.dialects import among


class ChoiceNames(NamedTuple):
    codes: dict[int, str]
    measures: dict[str, MeasureRow]  # by key


def names_in(connection: Connection, every: Iterable[Choices]) -> ChoiceNames:
    ids = {id_ for each in every for id_ in (*each.pinned, *each.excluded, *each.funded, *each.running)}
    if not ids:
        return ChoiceNames({}, {})
    codes: dict[int, str] = {}
    for some in bulk.in_chunks(ids):
        query = select(points.c.id, points.c.code).where(among(connection, points.c.id, some))
        codes |= {row.id: row.code for row in connection.execute(query)}
    found = (*measures.listed(connection), *measures.of_points(connection, ids))
    return ChoiceNames(codes, {measure.key: measure for measure in found})
