"""Queries on users and their tokens."""

from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, exists, insert, select, update

from geohazard.common import clock
from geohazard.features.accounts.store.token_tables import tokens
from geohazard.store.dialects import lock
from geohazard.store.precompiled import Fixed
from geohazard.store.tables import users


class UserRow(NamedTuple):
    id: int
    name: str
    name_key: str
    role: str
    password_hash: str | None
    session_key: str
    created_at: datetime
    disabled_at: datetime | None
    version: int


class TokenRow(NamedTuple):
    id: int
    user_id: int
    user_name: str
    label: str
    created_at: datetime
    revoked_at: datetime | None
    expires_at: datetime | None
    read_only: bool

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= clock.now()


_TOKENS = select(
    tokens.c.id,
    tokens.c.user_id,
    users.c.name,
    tokens.c.label,
    tokens.c.created_at,
    tokens.c.revoked_at,
    tokens.c.expires_at,
    tokens.c.read_only,
).join(users)


def lock_accounts(connection: Connection) -> None:
    """One change at a time, or two administrators could each remove the other."""
    lock(connection, "accounts")


def by_id(connection: Connection, user_id: int) -> UserRow | None:
    return _one(connection, users.c.id == user_id)


def by_name_key(connection: Connection, name_key: str) -> UserRow | None:
    return _one(connection, users.c.name_key == name_key)


_BY_LIVE_TOKEN = Fixed(
    select(users, tokens.c.expires_at, tokens.c.read_only)
    .join_from(users, tokens)
    .where(tokens.c.sha256 == bindparam("sha256"), tokens.c.revoked_at.is_(None))
)


def by_live_token(connection: Connection, sha256: str) -> tuple[UserRow, bool] | None:
    """Its owner, and whether it only reads."""
    rows = _BY_LIVE_TOKEN.run(connection, sha256=sha256)
    if not rows:
        return None
    *owner, expires_at, read_only = rows[0]
    return None if expires_at and expires_at <= clock.now() else (UserRow(*owner), bool(read_only))


def everyone(connection: Connection) -> list[UserRow]:
    return sorted((UserRow(*row) for row in connection.execute(select(users))), key=lambda u: u.name_key)


def an_admin_can_sign_in(connection: Connection) -> bool:
    able = users.c.role == "admin", users.c.disabled_at.is_(None), users.c.password_hash.is_not(None)
    return bool(connection.scalar(select(exists().where(*able))))


def add(connection: Connection, **values: Any) -> UserRow:
    return UserRow._make(connection.execute(insert(users).values(version=1, **values).returning(users)).one())


def change(connection: Connection, user_id: int, **values: Any) -> UserRow:
    statement = update(users).where(users.c.id == user_id).values(version=users.c.version + 1, **values)
    return UserRow._make(connection.execute(statement.returning(users)).one())


def add_token(connection: Connection, **values: Any) -> int:
    token_id: int = connection.execute(insert(tokens).values(**values).returning(tokens.c.id)).scalar_one()
    return token_id


def token_by_id(connection: Connection, token_id: int) -> TokenRow | None:
    row = connection.execute(_TOKENS.where(tokens.c.id == token_id)).first()
    return TokenRow(*row) if row else None


def tokens_of(connection: Connection, user_id: int) -> list[TokenRow]:
    """Newest first."""
    query = _TOKENS.where(tokens.c.user_id == user_id).order_by(tokens.c.id.desc())
    return [TokenRow(*row) for row in connection.execute(query)]


def revoke_token(connection: Connection, token_id: int, at: datetime) -> None:
    connection.execute(update(tokens).where(tokens.c.id == token_id).values(revoked_at=at))


def _one(connection: Connection, condition: ColumnElement[bool]) -> UserRow | None:
    row = connection.execute(select(users).where(condition)).first()
    return UserRow(*row) if row else None
