"""Marking an inspection as voided. Its answers, its score and its review stay as they were."""

from sqlalchemy import Connection, update

from geohazard.common import clock
from geohazard.features.register.store import changes
from geohazard.features.register.store.tables import inspections


def set_voided(connection: Connection, inspection_id: int, by: str, reason: str) -> None:
    one = update(inspections).where(inspections.c.id == inspection_id)
    connection.execute(one.values(status="voided", voided_at=clock.now(), voided_by=by, void_reason=reason))
    changes.note(connection, changes.INSPECTION, [inspection_id])


def reinstate(connection: Connection, inspection_id: int) -> None:
    one = update(inspections).where(inspections.c.id == inspection_id)
    connection.execute(one.values(status="accepted", voided_at=None, voided_by=None, void_reason=None))
    changes.note(connection, changes.INSPECTION, [inspection_id])
