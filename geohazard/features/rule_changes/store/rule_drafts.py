"""Drafts of the catalogue and the standard, and what a change to the catalogue would touch."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, func, insert, select

from geohazard.common import clock
from geohazard.features.register.store.tables import points, scores
from geohazard.features.rule_changes.store.rule_draft_tables import rule_drafts
from geohazard.features.rules.store.rule_versions import Name
from geohazard.store.tables import site_values

_FLAGS_OFFERED = "red_flags_offered"


class DraftRow(NamedTuple):
    name: str
    revision: int
    base_version: int | None
    author: str
    changed_at: datetime
    document: Any


def of(connection: Connection, name: Name) -> DraftRow | None:
    row = connection.execute(select(rule_drafts).where(rule_drafts.c.name == name)).first()
    return DraftRow(*row) if row else None


def put(
    connection: Connection, name: Name, revision: int, base_version: int | None, author: str, document: Any
) -> None:
    row = DraftRow(name, revision, base_version, author, clock.now(), document)
    connection.execute(delete(rule_drafts).where(rule_drafts.c.name == name))
    connection.execute(insert(rule_drafts).values(row._asdict()))


def points_of_kinds(connection: Connection, kinds: Collection[str]) -> dict[str, int]:
    """Retired points count, since they can be restored."""
    query = select(points.c.kind, func.count()).where(points.c.kind.in_(kinds)).group_by(points.c.kind)
    return dict(connection.execute(query).all())


def points_in_service(connection: Connection) -> int:
    return connection.execute(select(func.count()).select_from(scores)).scalar_one()


def were_flags_offered(connection: Connection) -> bool:
    return connection.scalar(select(site_values.c.key).where(site_values.c.key == _FLAGS_OFFERED)) is not None


def note_flags_offered(connection: Connection) -> None:
    connection.execute(insert(site_values).values(key=_FLAGS_OFFERED, value=clock.today().isoformat()))
