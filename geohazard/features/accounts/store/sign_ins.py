"""Who is signed in, the recent attempts at passwords, and the forms lately sent.

On the embedded store these are a file of their own, since an import holds the store's one writer. Like the
queue they are made at first use and are in no backup, which would otherwise revive sign-ins that had ended.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Literal, NamedTuple

from sqlalchemy import Column, Connection, MetaData, Table, Text, delete, insert, select, update

from geohazard.store.columns import Id, Moment
from geohazard.store.database import Store, faults_named
from geohazard.store.dialects import lock
from geohazard.store.transaction import Transaction

_metadata = MetaData()

_sign_ins = Table(
    "sign_ins",
    _metadata,
    Column("ticket_sha256", Text, primary_key=True),
    Column("user_id", Id, nullable=False),
    Column("session_key_sha256", Text, nullable=False),
    Column("started_at", Moment, nullable=False, index=True),
)

_attempts = Table(
    "password_attempts",
    _metadata,
    Column("account", Text, nullable=False, index=True),
    Column("network", Text, nullable=False, index=True),
    Column("at", Moment, nullable=False, index=True),
)

sent_forms = Table(
    "sent_forms",
    _metadata,
    Column("sha256", Text, primary_key=True),
    Column("at", Moment, nullable=False, index=True),
    Column("outcome", Text),  # JSON; empty while the first copy is being saved
)


class SignInRow(NamedTuple):
    ticket_sha256: str
    user_id: int
    session_key_sha256: str
    started_at: datetime


@contextmanager
def reading(store: Store) -> Iterator[Connection]:
    _create_tables(store)
    with faults_named(store.sign_in_file), store.sign_in_engine.connect() as connection:
        yield connection


@contextmanager
def writing(store: Store) -> Iterator[Connection]:
    """One writer at a time on either store, so that a count still holds when the next row is added."""
    _create_tables(store)
    with _only_writer(store) as connection:
        yield connection


def add(connection: Connection, row: SignInRow) -> None:
    connection.execute(insert(_sign_ins).values(row._asdict()))


def by_ticket(connection: Connection, ticket_sha256: str) -> SignInRow | None:
    row = connection.execute(select(_sign_ins).where(_sign_ins.c.ticket_sha256 == ticket_sha256)).first()
    return SignInRow(*row) if row else None


def remove(connection: Connection, ticket_sha256: str) -> None:
    connection.execute(delete(_sign_ins).where(_sign_ins.c.ticket_sha256 == ticket_sha256))


def remove_started_before(connection: Connection, moment: datetime) -> None:
    connection.execute(delete(_sign_ins).where(_sign_ins.c.started_at < moment))


def add_attempt(connection: Connection, account: str, network: str, at: datetime) -> None:
    connection.execute(insert(_attempts).values(account=account, network=network, at=at))


def nth_latest_attempt(
    connection: Connection, by: Literal["account", "network"], key: str, nth: int
) -> datetime | None:
    latest_first = select(_attempts.c.at).where(_attempts.c[by] == key).order_by(_attempts.c.at.desc())
    at: datetime | None = connection.scalar(latest_first.offset(nth - 1).limit(1))
    return at


def remove_attempts_on(connection: Connection, account: str) -> None:
    connection.execute(delete(_attempts).where(_attempts.c.account == account))


def pull_attempts_back_to(connection: Connection, moment: datetime) -> None:
    connection.execute(update(_attempts).where(_attempts.c.at > moment).values(at=moment))


def remove_attempts_until(connection: Connection, moment: datetime) -> None:
    connection.execute(delete(_attempts).where(_attempts.c.at <= moment))


@contextmanager
def _only_writer(store: Store) -> Iterator[Connection]:
    with faults_named(store.sign_in_file), store.sign_in_engine.connect() as connection:
        transaction = Transaction(store, writes=True)
        transaction.attach_to(connection).begin()
        lock(connection, "sign-ins")
        yield connection
        transaction.commit(connection)


def _create_tables(store: Store) -> None:
    if "sign-in tables" not in store.cache:
        with _only_writer(store) as connection:
            _metadata.create_all(connection)
        store.cache["sign-in tables"] = True
