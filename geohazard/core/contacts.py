"""When the worker, and each outside service that it talks to, last worked."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.stored_messages import packed, unpacked
from geohazard.store import site_values
from geohazard.store.database import Store

WORKER_BEAT_S = 30


class Contact(NamedTuple):
    """The last attempt to reach something."""

    at: datetime
    error: str | None
    worked_at: datetime | None


def note_status(store: Store, name: str, error: str | None) -> None:
    """`name` is "feed", "mail", "webhook" or "worker". Call it outside any transaction."""
    with store.write() as connection:
        now = clock.now().isoformat()
        before = site_values.get(connection, f"status of {name}") or {}
        worked_at = now if error is None else before.get("worked_at")
        contact = {"at": now, "error": packed(error), "worked_at": worked_at}
        site_values.put(connection, f"status of {name}", contact)


def forget_status(connection: Connection, name: str) -> None:
    site_values.remove(connection, f"status of {name}")


def note_worker_alive(store: Store) -> None:
    note_status(store, "worker", None)


def last_contact(connection: Connection, name: str) -> Contact | None:
    if not (stored := site_values.get(connection, f"status of {name}")):
        return None
    worked_at = datetime.fromisoformat(stored["worked_at"]) if stored["worked_at"] else None
    return Contact(datetime.fromisoformat(stored["at"]), unpacked(stored["error"]), worked_at)
