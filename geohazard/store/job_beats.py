"""The signs of life of running jobs.

On the embedded store they share the file of sign-ins, since an import holds the store's one writer.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from sqlalchemy import Column, Connection, Double, MetaData, Table, delete, select

from geohazard.store.columns import Id
from geohazard.store.database import Store, faults_named
from geohazard.store.dialects import lock, upsert
from geohazard.store.transaction import Transaction

_beats = Table(
    "job_beats",
    MetaData(),
    Column("job_id", Id, primary_key=True, autoincrement=False),
    Column("at_s", Double, nullable=False),
    Column("progress", Double, nullable=False),
)


class Beat(NamedTuple):
    at_s: float
    progress: float


def note(store: Store, job_id: int, progress: float) -> None:
    values = {"at_s": time.time(), "progress": progress}
    with _opened(store, writes=True) as connection:
        statement = upsert(connection, _beats).values(job_id=job_id, **values)
        connection.execute(statement.on_conflict_do_update(index_elements=["job_id"], set_=values))


def last(store: Store, job_id: int) -> Beat | None:
    with _opened(store, writes=False) as connection:
        row = connection.execute(
            select(_beats.c.at_s, _beats.c.progress).where(_beats.c.job_id == job_id)
        ).first()
    return Beat(*row) if row else None


def forget(store: Store, job_id: int) -> None:
    with _opened(store, writes=True) as connection:
        connection.execute(delete(_beats).where(_beats.c.job_id == job_id))


@contextmanager
def _opened(store: Store, *, writes: bool) -> Iterator[Connection]:
    is_first = _beats.name not in store.cache
    with faults_named(store.sign_in_file), store.sign_in_engine.connect() as connection:
        Transaction(store, writes=writes or is_first).attach_to(connection).begin()
        if is_first:
            lock(connection, _beats.name)  # two at once would collide in PostgreSQL's catalogue
            _beats.create(connection, checkfirst=True)
        yield connection
        connection.commit()
    store.cache[_beats.name] = True
