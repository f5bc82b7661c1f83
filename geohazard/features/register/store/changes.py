"""When points, inspections and work orders last changed, for programs that keep a copy in step.

A transaction is stamped as its last act, under a lock that it holds until it commits. So stamps rise in the order of
the commits, and whatever a reader cannot see yet will bear a later stamp than all that it can see.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from sqlalchemy import (
    ARRAY,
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
        if not is_postgis(connection):
            at = max(clock.now(), latest(connection) + _TICK)
            connection.execute(insert(changes), [row | {"at": at} for row in self.rows])
            return
        # One statement, however many rows, and with the time in it: that spares every write a round trip.
        stamp = select(func.greatest(clock.now(), func.max(changes.c.at) + literal(_TICK, Interval)))
        names = ["subject", "first_id", "last_id"]
        arrays = (literal([row[name] for row in self.rows], ARRAY(changes.c[name].type)) for name in names)
        rows = select(*map(func.unnest, arrays), stamp.scalar_subquery())
        connection.execute(insert(changes).from_select([*names, "at"], rows))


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
