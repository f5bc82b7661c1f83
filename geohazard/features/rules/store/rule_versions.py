"""Published versions of the catalogue and of the grading standard. None is ever changed."""

from datetime import datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection, func, insert, select

from geohazard.common import clock
from geohazard.features.rules.store.rule_tables import rule_versions
from geohazard.store.precompiled import Fixed

Name = Literal["catalogue", "standard"]

_LATEST = Fixed(
    select(rule_versions.c.name, func.max(rule_versions.c.version)).group_by(rule_versions.c.name)
)


def latest(connection: Connection) -> dict[str, int]:
    return {row[0]: row[1] for row in _LATEST.run(connection)}


def document(connection: Connection, name: Name, version: int) -> Any:
    """None where there is no such version."""
    found = (rule_versions.c.name == name) & (rule_versions.c.version == version)
    return connection.scalar(select(rule_versions.c.document).where(found))


def add(
    connection: Connection, name: Name, version: int, document: Any, author: str, note: str | None
) -> None:
    connection.execute(
        insert(rule_versions).values(
            name=name,
            version=version,
            document=document,
            author=author,
            note=note,
            published_at=clock.now(),
        )
    )


class VersionRow(NamedTuple):
    version: int
    author: str
    note: str | None
    published_at: datetime


def listed(connection: Connection, name: Name) -> list[VersionRow]:
    """Newest first."""
    query = select(*(rule_versions.c[field] for field in VersionRow._fields))
    query = query.where(rule_versions.c.name == name).order_by(rule_versions.c.version.desc())
    return [VersionRow(*row) for row in connection.execute(query)]
