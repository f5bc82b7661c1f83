"""When the worker backs up, and who hears if it has not."""

import logging
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection, select

from geohazard.common import clock
from geohazard.core import blobs
from geohazard.core.contacts import last_contact, note_status
from geohazard.features.admin.services.backup_shelf import BackupShelf
from geohazard.features.notices.services.notices import notify
from geohazard.refusal import Refusal, msg
from geohazard.settings import Settings
from geohazard.store import site_values
from geohazard.store.database import Store
from geohazard.store.dialects import lock
from geohazard.store.tables import pipelines

_CONTACT = "backup"
_BEGUN, _FIRST_DUE, _WARNED = "backup begun at", "backup first due at", "backup warning at"
_SAVED = "backup saved at"
_RETRY_AFTER = timedelta(hours=1)
_GIVEN_UP_AFTER = timedelta(hours=6)  # its worker has died
_WARN_EVERY = timedelta(days=1)

_log = logging.getLogger(__name__)


class Schedule(NamedTuple):
    place: str
    hours: float
    kept: int


class BackupState(NamedTuple):
    schedule: Schedule | None
    good_at: datetime | None
    error: str | None  # of the last attempt
    is_too_old: bool


def schedule_of(settings: Settings) -> Schedule | None:
    with suppress(ValueError):
        hours, kept = float(settings.backup_hours or 24), int(settings.backups_kept or 14)
        if 1 <= hours <= 8760 and kept >= 1:
            return Schedule(settings.backup_place, hours, kept) if settings.backup_place else None
    raise Refusal(
        msg(
            "GEOHAZARD_BACKUP_HOURS must be from 1 to 8760, and GEOHAZARD_BACKUPS_KEPT a whole number above 0"
        )
    )


def check_settings(store: Store) -> None:
    schedule_of(store.settings)


def backup_state(connection: Connection, settings: Settings) -> BackupState:
    schedule, contact = schedule_of(settings), last_contact(connection, _CONTACT)
    good_at = contact.worked_at if contact else None
    since = good_at or _noted(connection, _FIRST_DUE)
    is_too_old = bool(schedule and since and not _is_within(since, timedelta(hours=2 * schedule.hours)))
    return BackupState(schedule, good_at, contact.error if contact else None, is_too_old)


def back_up_if_due(store: Store) -> None:
    if not (schedule := schedule_of(store.settings)):
        return
    if _claim_turn(store, schedule):
        note_status(store, _CONTACT, _fault_of_backing_up(store, schedule))
    _warn_if_too_old(store)


def _fault_of_backing_up(store: Store, schedule: Schedule) -> str | None:
    try:
        with blobs.faults_named():
            shelf = BackupShelf(store, schedule.place)
            begun_at, lacks = clock.now(), shelf.add()
            with (
                store.write() as connection
            ):  # even if it lacks something: hourly copies would push others out
                site_values.put(connection, _SAVED, begun_at.isoformat())
            shelf.thin_out(schedule.kept)
    except Refusal as refusal:
        _log.error("the backup failed: %s", refusal)
        return refusal.message
    except Exception:
        _log.exception("the backup failed")
        return msg("the work failed through a fault of ours; the server's log has it")
    return next(iter(lacks), None)


def _noted(connection: Connection, key: str) -> datetime | None:
    stored = site_values.get(connection, key)
    return datetime.fromisoformat(stored) if stored else None


def _is_within(moment: datetime | None, span: timedelta) -> bool:
    """On either side, so that a clock that was once ahead stops no backups."""
    return moment is not None and abs(clock.now() - moment) < span


def _is_due(connection: Connection, schedule: Schedule) -> bool:
    # An empty store may stand where the real one was lost, and its backups would push the good ones out.
    if connection.scalar(select(pipelines.c.id).limit(1)) is None:
        return False
    begun_at, contact = _noted(connection, _BEGUN), last_contact(connection, _CONTACT)
    if contact is None or (begun_at and contact.at < begun_at):
        return not _is_within(begun_at, _GIVEN_UP_AFTER)
    is_stale = not _is_within(_noted(connection, _SAVED), timedelta(hours=schedule.hours))
    return is_stale and not _is_within(begun_at, _RETRY_AFTER)


def _claim_turn(store: Store, schedule: Schedule) -> bool:
    with store.read() as connection:  # most turns have nothing to do, and need not queue to write
        if not _is_due(connection, schedule):
            return False
    with store.write() as connection:
        lock(connection, _BEGUN)
        if not _is_due(connection, schedule):
            return False
        for key in (_BEGUN,) if _noted(connection, _FIRST_DUE) else (_BEGUN, _FIRST_DUE):
            site_values.put(connection, key, clock.now().isoformat())
    return True


def _warn_if_too_old(store: Store) -> None:
    with store.read() as connection:
        state = backup_state(connection, store.settings)
    if not state.is_too_old:
        return
    with store.write() as connection:
        lock(connection, _WARNED)
        if _is_within(_noted(connection, _WARNED), _WARN_EVERY):
            return
        site_values.put(connection, _WARNED, clock.now().isoformat())
        text = msg("There is no good backup yet.")
        if state.good_at:
            text = msg("The last good backup is of %(at)s.", at=clock.shown(state.good_at))
        notify(connection, "backup", text, "/status", role="admin")
