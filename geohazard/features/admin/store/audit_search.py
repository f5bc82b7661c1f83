"""Searching the whole audit trail, newest first.

No index is kept for this: an import writes a row for each point that it changes, and would pay for it.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time

from sqlalchemy import ColumnElement, Connection, Text, and_, cast, false, func, or_, select

from geohazard.common import clock
from geohazard.features.analyses.store.analysis_tables import analyses
from geohazard.features.events.store.event_tables import event_points, events
from geohazard.features.integrity.store.tables import pipe_checks
from geohazard.features.register.store.tables import points
from geohazard.features.remediation.store.work_tables import work_orders
from geohazard.store.audit import AuditRow
from geohazard.store.dialects import among, contains
from geohazard.store.engines import compact_json
from geohazard.store.tables import audit, pipelines, users

_ABOUT_A_POINT = ("point", "acceptance")  # an acceptance goes by its point's id
_OF_A_POINT = {"analysis": analyses, "pipe_check": pipe_checks, "work_order": work_orders}
_REMOVABLE = ("plan", "study")
_EVENT_NAME = func.coalesce(events.c.name, events.c.details["place"].as_string())

_NAMES = {
    **dict.fromkeys(
        _ABOUT_A_POINT, select(points.c.id, pipelines.c.name + " · " + points.c.code).join(pipelines)
    ),
    "event": select(events.c.id, _EVENT_NAME),
    "pipeline": select(pipelines.c.id, pipelines.c.name),
    "user": select(users.c.id, users.c.name),
}


@dataclass(frozen=True)
class Search:
    """What is empty asks nothing. The days are the site's, and both are included."""

    actor: str = ""
    action: str = ""
    subject: str = ""
    name: str = ""  # a point's code, the name of a pipeline or a user, or part of an event's
    text: str = ""
    first_day: date | None = None
    last_day: date | None = None


def matching(
    connection: Connection, search: Search, name_key: str, before_id: int | None, most: int
) -> list[AuditRow]:
    """`name_key` is `search.name` as users' names are compared."""
    query = select(audit).where(*_conditions(connection, search))
    if search.name:
        query = query.where(_about(connection, search.name, name_key))
    else:
        query = query.where(~_is_of_a_far_earthquake())
    if before_id is not None:
        query = query.where(audit.c.id < before_id)
    return [AuditRow(*row) for row in connection.execute(query.order_by(audit.c.id.desc()).limit(most))]


def subject_names(connection: Connection, rows: Collection[AuditRow]) -> dict[tuple[str, int | None], str]:
    """Today's names of the points, events, pipelines and users that the rows are about."""
    names: dict[tuple[str, int | None], str] = {}
    for subject, query in _NAMES.items():
        if ids := {row.subject_id for row in rows if row.subject == subject}:
            found = connection.execute(query.where(among(connection, query.selected_columns[0], ids)))
            names |= {(subject, subject_id): name for subject_id, name in found}
    return names


def last_removals(connection: Connection, rows: Collection[AuditRow]) -> dict[tuple[str, int | None], int]:
    """The id of the row that removed each plan or study. SQLite may give a later one the same id."""
    ids = {row.subject_id for row in rows if row.subject in _REMOVABLE}
    query = select(audit.c.subject, audit.c.subject_id, audit.c.id).where(
        audit.c.subject.in_(_REMOVABLE),
        among(connection, audit.c.subject_id, ids),
        audit.c.action == "remove",
    )
    found = sorted(connection.execute(query)) if ids else []
    return {(subject, subject_id): row_id for subject, subject_id, row_id in found}


def _conditions(connection: Connection, search: Search) -> Iterator[ColumnElement[bool]]:
    if search.actor:
        yield contains(connection, audit.c.actor, search.actor)
    if search.action:
        yield audit.c.action == search.action
    if search.subject:
        # Most rows are about points. Through the index, SQLite would sort them all for each page.
        yield (audit.c.subject + "" if search.subject == "point" else audit.c.subject) == search.subject
    if search.text:
        as_stored = compact_json(search.text)[1:-1]
        yield contains(connection, cast(audit.c.details, Text), as_stored)
    if search.first_day:
        yield audit.c.at >= _in_range(search.first_day, time.min)
    if search.last_day:
        yield audit.c.at <= _in_range(search.last_day, time.max)


def _is_of_a_far_earthquake() -> ColumnElement[bool]:
    """A feed brings thousands that reach no point. Its own row counts them, and a name still finds one."""
    reaches = select(event_points.c.point_id).where(event_points.c.event_id == events.c.id).exists()
    far = select(events.c.id).where(
        events.c.id == audit.c.subject_id, events.c.kind == "earthquake", ~reaches
    )
    return and_(audit.c.subject == "event", audit.c.action.in_(("add", "revise", "withdraw")), far.exists())


def _about(connection: Connection, name: str, name_key: str) -> ColumnElement[bool]:
    # Naming the pipelines lets the index on (pipeline_id, code) find the code.
    coded = select(points.c.id).where(points.c.pipeline_id.in_(select(pipelines.c.id)), points.c.code == name)
    named = {
        **dict.fromkeys(_ABOUT_A_POINT, coded),
        **{
            subject: select(table.c.id).where(table.c.point_id.in_(coded))
            for subject, table in _OF_A_POINT.items()
        },
        "event": select(events.c.id).where(
            contains(connection, _EVENT_NAME, name)
            | (events.c.source_id == name)
            | events.c.id.in_(select(event_points.c.event_id).where(event_points.c.point_id.in_(coded)))
        ),
        "pipeline": select(pipelines.c.id).where(pipelines.c.name == name),
        "user": select(users.c.id).where(users.c.name_key == name_key),
    }
    found = {subject: connection.scalars(query).all() for subject, query in named.items()}
    each = [
        and_(audit.c.subject == subject, among(connection, audit.c.subject_id, ids))
        for subject, ids in found.items()
        if ids
    ]
    return or_(false(), *each)


def _in_range(day: date, at: time) -> datetime:
    """The calendar's very first and last days have no instant in some zones."""
    return clock.moment_on(min(max(day, date(1, 1, 3)), date(9999, 12, 29)), at)
