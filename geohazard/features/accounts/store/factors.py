"""What proves a user besides a password: an authenticator app, or the company's provider."""

from typing import Any

from sqlalchemy import Column, Connection, ForeignKey, Table, Text, UniqueConstraint, delete, insert, select

from geohazard.store.tables import Document, metadata, users

second_factors = Table(
    "second_factors",
    metadata,
    Column("user_id", ForeignKey(users.c.id), primary_key=True, autoincrement=False),
    Column("secret", Document, nullable=False),  # sealed
)

identities = Table(
    "identities",
    metadata,
    Column("user_id", ForeignKey(users.c.id), primary_key=True, autoincrement=False),
    Column("issuer", Text, nullable=False),
    Column("subject", Text, nullable=False),
    UniqueConstraint("issuer", "subject"),
)


def secret_of(connection: Connection, user_id: int) -> Any:
    return connection.scalar(select(second_factors.c.secret).where(second_factors.c.user_id == user_id))


def everyones(connection: Connection) -> list[tuple[str, Any]]:
    """Each user's name and sealed secret."""
    query = select(users.c.name, second_factors.c.secret).join_from(second_factors, users)
    return [(row.name, row.secret) for row in connection.execute(query.order_by(users.c.name_key))]


def set_secret(connection: Connection, user_id: int, sealed: Any) -> None:
    connection.execute(delete(second_factors).where(second_factors.c.user_id == user_id))
    if sealed:
        connection.execute(insert(second_factors).values(user_id=user_id, secret=sealed))


def user_id_of(connection: Connection, issuer: str, subject: str) -> int | None:
    query = select(identities.c.user_id).where(identities.c.issuer == issuer, identities.c.subject == subject)
    user_id: int | None = connection.scalar(query)
    return user_id


def linked_user_ids(connection: Connection) -> set[int]:
    return set(connection.scalars(select(identities.c.user_id)))


def has_identity(connection: Connection, user_id: int) -> bool:
    return connection.scalar(select(identities.c.user_id).where(identities.c.user_id == user_id)) is not None


def remove_identity(connection: Connection, user_id: int) -> None:
    connection.execute(delete(identities).where(identities.c.user_id == user_id))


def set_identity(connection: Connection, user_id: int, issuer: str, subject: str) -> None:
    remove_identity(connection, user_id)
    connection.execute(insert(identities).values(user_id=user_id, issuer=issuer, subject=subject))
