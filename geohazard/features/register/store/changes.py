"""When points, inspections and work orders last changed, for programs that keep a copy in step.

A transaction is stamped as its last act, under a lock that it holds until it commits. So stamps rise in the order of
the commits, and whatever a reader cannot see yet will bear a later stamp than all that it can see.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta

from sqlalchemy import (
    Column,
    ColumnElement,
    Connection,
    Index,
    Table,
    Text,
    func,
    insert,
    select,
)

from geohazard.common import clock
from geohazard.store.columns import MAX_ID, Id, Moment
from geohazard.store.dialects import is_postgis, lock_statement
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


class _Noted:
    def __init__(self) -> None:
        self.runs: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)

    def __call__(self, connection: Connection) -> None:
        rows = [(subject, *run) for subject, runs in self.runs.items() for run in _joined(runs)]
        if is_postgis(connection):
            transaction_of(connection).with_the_commit += [lock_statement("changes"), _stamping(rows)]
        else:
            at = max(clock.now(), latest(connection) + _TICK)
            names = "subject", "first_id", "last_id", "at"
            connection.execute(insert(changes), [dict(zip(names, (*row, at), strict=True)) for row in rows])


def _stamping(rows: list[tuple[str, int, int]]) -> str:
    """The subjects are our own words, and the rest are numbers."""
    subjects, firsts, lasts = (",".join(map(str, column)) for column in zip(*rows, strict=True))
    return (
        "INSERT INTO changes (subject, first_id, last_id, at) SELECT *, "
        f"greatest('{clock.now().isoformat()}', (SELECT max(at) FROM changes) + interval '1 microsecond') "
        f"FROM unnest('{{{subjects}}}'::text[], '{{{firsts}}}'::bigint[], '{{{lasts}}}'::bigint[])"
    )


def note(connection: Connection, subject: str, ids: Iterable[int]) -> None:
    """Asks the store nothing, so it does not stall an import."""
    if distinct := set(ids):
        first, last = min(distinct), max(distinct)
        is_one_run = last - first + 1 == len(distinct)
        runs = [(first, last)] if is_one_run else list(_joined((each, each) for each in distinct))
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
