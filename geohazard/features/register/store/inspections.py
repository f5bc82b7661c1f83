"""Inspections. They are appended, and their answers and scores are never written again."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    DateTime,
    FromClause,
    Text,
    and_,
    bindparam,
    cast,
    func,
    or_,
    select,
    update,
)

from geohazard.common import clock
from geohazard.features.register.store import changes
from geohazard.features.register.store.rows import InspectionRow, Status
from geohazard.features.register.store.tables import inspections, points
from geohazard.features.rules.model.records import UNCLASSIFIED
from geohazard.store import bulk
from geohazard.store.dialects import is_postgis
from geohazard.store.precompiled import Fixed, Keyed

Condition = Callable[[FromClause], ColumnElement[bool]]  # on `inspections`, or an alias of it

_OF_POINTS = Keyed(select(inspections).order_by(inspections.c.id), inspections.c.point_id)
_BY_UUID = Fixed(select(inspections).where(inspections.c.uuid == bindparam("uuid")))


def of_points(connection: Connection, point_ids: Collection[int]) -> defaultdict[int, list[InspectionRow]]:
    """In order of arrival."""
    found: defaultdict[int, list[InspectionRow]] = defaultdict(list)
    if point_ids:
        for row in _OF_POINTS.run(connection, point_ids):
            inspection = InspectionRow(*row)
            found[inspection.point_id].append(inspection)
    return found


def by_uuid(connection: Connection, uuid: str) -> InspectionRow | None:
    rows = _BY_UUID.run(connection, uuid=uuid)
    return InspectionRow(*rows[0]) if rows else None


def next_ids(connection: Connection, count: int) -> Sequence[int]:
    return bulk.next_ids(connection, inspections, count)


def add(connection: Connection, rows: Sequence[InspectionRow]) -> None:
    bulk.insert(connection, inspections, rows)
    changes.note(connection, changes.INSPECTION, (row.id for row in rows))


def set_review(
    connection: Connection, inspection_id: int, status: Status, reviewer: str, note: str | None
) -> None:
    connection.execute(
        update(inspections)
        .where(inspections.c.id == inspection_id)
        .values(status=status, reviewer=reviewer, reviewed_at=clock.now(), review_note=note)
    )
    changes.note(connection, changes.INSPECTION, [inspection_id])


def set_voided(connection: Connection, inspection_id: int, by: str, reason: str) -> None:
    """Its answers, its score and its review stay as they were."""
    one = update(inspections).where(inspections.c.id == inspection_id)
    connection.execute(one.values(status="voided", voided_at=clock.now(), voided_by=by, void_reason=reason))
    changes.note(connection, changes.INSPECTION, [inspection_id])


def reinstate(connection: Connection, inspection_id: int) -> None:
    one = update(inspections).where(inspections.c.id == inspection_id)
    connection.execute(one.values(status="accepted", voided_at=None, voided_by=None, void_reason=None))
    changes.note(connection, changes.INSPECTION, [inspection_id])


def set_expert_grades(connection: Connection, grade_by_id: Mapping[int, str]) -> None:
    if rows := [{"key": key, "expert_grade": grade} for key, grade in grade_by_id.items()]:
        connection.execute(update(inspections).where(inspections.c.id == bindparam("key")), rows)


def answers_for_its_point(table: FromClause) -> ColumnElement[bool]:
    """It has answers, and they were not given for another kind. The query must join `points`."""
    is_of_its_kind = or_(table.c.kind == points.c.kind, table.c.kind == UNCLASSIFIED)
    return and_(cast(table.c.answers, Text) != "{}", is_of_its_kind)


def last_day_when(holds: Condition) -> ColumnElement[Any]:
    """For each of the query's `points`. It reads back from the newest inspection, and stops at the first."""
    visit = inspections.alias()
    day = visit.c.inspected_on
    days = select(day).where(visit.c.point_id == points.c.id, day.is_not(None), holds(visit))
    return days.order_by(day.desc()).limit(1).correlate(points).scalar_subquery()


def made_at_of(connection: Connection, table: FromClause) -> ColumnElement[Any]:
    """Sorts as `rows.made_at` does."""
    observed = table.c.submission["observed_at"].as_string()
    if is_postgis(connection):
        return func.coalesce(cast(observed, DateTime(timezone=True)), table.c.received_at)
    return func.coalesce(func.julianday(observed), func.julianday(table.c.received_at))
