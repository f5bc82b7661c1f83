"""The forms that were lately sent, by a hash of their content, each with its outcome."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, delete, insert, select, update

from geohazard.features.accounts.store.sign_ins import sent_forms as _sent


class SentRow(NamedTuple):
    at: datetime
    outcome: str | None


def by_hash(connection: Connection, sha256: str) -> SentRow | None:
    row = connection.execute(select(_sent.c.at, _sent.c.outcome).where(_sent.c.sha256 == sha256)).first()
    return SentRow(*row) if row else None


def add(connection: Connection, sha256: str, at: datetime) -> None:
    connection.execute(insert(_sent).values(sha256=sha256, at=at))


def set_outcome(connection: Connection, sha256: str, outcome: str) -> None:
    connection.execute(update(_sent).where(_sent.c.sha256 == sha256).values(outcome=outcome))


def remove(connection: Connection, sha256: str) -> None:
    connection.execute(delete(_sent).where(_sent.c.sha256 == sha256))


def remove_before(connection: Connection, moment: datetime) -> None:
    connection.execute(delete(_sent).where(_sent.c.at < moment))
