"""When points, inspections and work orders last changed, for programs that keep a copy in step.

A transaction is stamped as its last act, under a lock that it holds until it commits. So stamps rise in the order of
the commits, and whatever a reader cannot see yet will bear a later stamp than all that it can see.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import (
    Column,
    ColumnElement,
    Connection,
    Index,
    Interval,
    Table,
    Text,
    func,
    insert,
    literal,
    select,
)

from geohazard.common import clock
from geohazard.store.columns import MAX_ID, Id, Moment
from geohazard.store.dialects import is_postgis, lock
from geohazard.store.subqueries import one_of
from geohazard.store.tables import metadata
from geohazard.store.transaction import transaction_of

SUBJECTS = POINT, INSPECTION, WORK_ORDER = "point", "inspection", "work_order"
_ROWS_IN_A_STATEMENT = 200
_TICK = timedelta(microseconds=1)
_NEVER_CHANGED = datetime(1970, 1, 1, tzinfo=UTC)

# A row covers a run of ids, so an import of a million points adds only a few.
changes = Table(
    "changes",
    metadata,
    Column("id", Id, primary_key=True),
    Column("subject", Text, nullable=False),
    Column("first_id", Id, nullable=False),
    Column("last_id", Id, nullable=False),
    Column("at", Moment, nullable=False),
    Index("ix_changes_at", "at"),
)


class _Stamp:
    def __init__(self) -> None:
        self.rows: list[dict[str, Any]] = []

    def __call__(self, connection: Connection) -> None:
        lock(connection, "changes")
        at: Any
        if is_postgis(connection):  # in the insert itself, which spares every write a round trip
            at = select(
                func.greatest(clock.now(), func.max(changes.c.at) + literal(_TICK, Interval))
            ).scalar_subquery()
        else:
            at = max(clock.now(), latest(connection) + _TICK)
        for start in range(0, len(self.rows), _ROWS_IN_A_STATEMENT):
            some = self.rows[start : start + _ROWS_IN_A_STATEMENT]
            connection.execute(insert(changes).values([row | {"at": at} for row in some]))


class _Noted:
    def __init__(self) -> None:
        self.runs: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)

    def __call__(self, connection: Connection) -> None:
        # Queued anew, behind every other last step: whoever holds the stamp's lock must wait for no other.
        transaction_of(connection).before_commit(_Stamp, last=True).rows += [
            {"subject": subject, "first_id": first, "last_id": last}
            for subject, runs in self.runs.items()
            for first, last in _joined(runs)
        ]


def note(connection: Connection, subject: str, ids: Iterable[int]) -> None:
    """Asks the store nothing, so it does not stall an import."""
    if runs := list(_joined((each, each) for each in ids)):
        transaction_of(connection).before_commit(_Noted, last=True).runs[subject] += runs


def note_all(connection: Connection, subject: str) -> None:
    transaction_of(connection).before_commit(_Noted, last=True).runs[subject].append((1, MAX_ID))


def _joined(runs: Iterable[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    start = end = -2
    for first, last in sorted(runs):
        if first > end + 1:
            if end >= 0:
                yield start, end
            start = first
        end = max(end, last)
    if end >= 0:
        yield start, end


def latest(connection: Connection) -> datetime:
    return connection.scalar(select(func.max(changes.c.at))) or _NEVER_CHANGED


def since(subject: str, table: Table, moment: datetime) -> ColumnElement[bool]:
    """A condition on the subject's own table."""
    rows = table.alias()
    changed = select(rows.c.id).join_from(
        changes, rows, rows.c.id.between(changes.c.first_id, changes.c.last_id)
    )
    return one_of(table.c.id, changed.where(changes.c.subject == subject, changes.c.at > moment))
