"""The tables that every feature relies on. A change to any table needs a migration; a test holds the two together."""

from sqlalchemy import (
    JSON,
    Boolean,
    Column,
    Double,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    text,
)

from geohazard.store.columns import Id, Moment

metadata = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)
Document = JSON(none_as_null=True)


def index_where_set(name: str, column: str, *, unique: bool = False) -> Index:
    """An index on a column that most rows leave empty."""
    condition = text(f"{column} IS NOT NULL")
    return Index(name, column, unique=unique, sqlite_where=condition, postgresql_where=condition)


users = Table(
    "users",
    metadata,
    Column("id", Id, primary_key=True),
    Column("name", Text, nullable=False),
    Column("name_key", Text, nullable=False, unique=True),  # the name with case and width folded
    Column("role", Text, nullable=False),
    Column("password_hash", Text),
    Column("session_key", Text, nullable=False),  # a new one ends the user's sign-ins
    Column("created_at", Moment, nullable=False),
    Column("disabled_at", Moment),
    Column("version", Integer, nullable=False),
)


site_values = Table(
    "site_values",
    metadata,
    Column("key", Text, primary_key=True),
    Column("value", Document, nullable=False),
)

audit = Table(
    "audit",
    metadata,
    Column("id", Id, primary_key=True),
    Column("at", Moment, nullable=False),
    Column("actor", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("subject_id", Id),
    Column("details", Document, nullable=False),
    Index(None, "subject", "subject_id"),
)


pipelines = Table(
    "pipelines",
    metadata,
    Column("id", Id, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("product", Text),
    Column("diameter_mm", Double),
    Column("wall_mm", Double),
    Column("pressure_mpa", Double),
    Column("synthetic", Boolean, nullable=False),
    Column("version", Integer, nullable=False),
    Column("units", Text),  # of its chainage: ft, mi, or else km
    Column("equations", Document),  # pairs of back and ahead, in km
)
