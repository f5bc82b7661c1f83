"""The audit trail: who did what to which thing, and when."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, insert, select

from geohazard.common import clock
from geohazard.store.precompiled import Fixed
from geohazard.store.tables import audit

_ADD = insert(audit).inline()
_ADD_ONE = Fixed(_ADD.values({each: bindparam(each.name) for each in audit.c if not each.primary_key}))


class AuditRow(NamedTuple):
    id: int
    at: datetime
    actor: str
    action: str
    subject: str
    subject_id: int | None
    details: dict[str, Any]


def record(
    connection: Connection,
    actor: str,
    action: str,
    subject: str,
    details_by_id: Mapping[Any, Mapping[str, Any]],
) -> None:
    """One row for each subject id."""
    shared = {"at": clock.now(), "actor": actor, "action": action, "subject": subject}
    rows = [shared | {"subject_id": key, "details": details} for key, details in details_by_id.items()]
    if len(rows) == 1:
        _ADD_ONE.run(connection, **rows[0])
    elif rows:
        connection.execute(_ADD, rows)


def history(connection: Connection, subject: str, subject_id: int) -> Sequence[AuditRow]:
    """Newest first."""
    return of_subjects(connection, subject, [subject_id])


def of_subjects(
    connection: Connection, subject: str, subject_ids: Sequence[int], *, actions: Sequence[str] = ()
) -> list[AuditRow]:
    """The histories of a few things together, newest first."""
    query = select(audit).where(audit.c.subject == subject, audit.c.subject_id.in_(subject_ids))
    if actions:
        query = query.where(audit.c.action.in_(actions))
    return [AuditRow(*row) for row in connection.execute(query.order_by(audit.c.id.desc()))]
