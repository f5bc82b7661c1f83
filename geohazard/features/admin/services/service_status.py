"""Whether the worker, and what it talks to, are working."""

from datetime import timedelta
from typing import NamedTuple

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.core.contacts import WORKER_BEAT_S, Contact, last_contact
from geohazard.core.sealing import keeps_key_in_database
from geohazard.core.stored_messages import unpacked
from geohazard.features.admin.services.backup_schedule import BackupState, backup_state
from geohazard.features.notices.services.notice_channels import stored_channels
from geohazard.features.notices.store import outbox
from geohazard.features.notices.store.outbox import Unsent
from geohazard.refusal import Unavailable, msg
from geohazard.store import jobs

MAX_UNSENT_LISTED = 50
_SILENT_FOR_DEAD = timedelta(seconds=4 * WORKER_BEAT_S)


class Status(NamedTuple):
    contacts: dict[str, Contact | None]  # of the worker, mail, webhook and feed
    channels_set: list[str]
    webhook_names: dict[str, str]  # by channel
    backups: BackupState
    key_is_in_database: bool
    worker_is_alive: bool
    outbox: dict[str, int]  # by state
    unsent: list[Unsent]
    jobs: dict[str, int]  # by state: unfinished, or of the last day


def require_a_live_worker(caller: Caller) -> None:
    if not show_status(caller).worker_is_alive:
        raise Unavailable(msg("no worker has reported in the last two minutes"))


def show_status(caller: Caller) -> Status:
    caller.require("admin")
    now = clock.now()
    with caller.store.read() as connection:
        channels = stored_channels(connection)
        names = ("worker", "mail", *(channels.webhooks or ["webhook"]), "feed")
        contacts = {name: last_contact(connection, name) for name in names}
        beat = contacts["worker"]
        return Status(
            contacts,
            [*channels.webhooks, *(["mail"] if channels.mail else [])],
            {channel: each.name for channel, each in channels.webhooks.items()},
            backup_state(connection, caller.store.settings),
            keeps_key_in_database(caller.store.settings),
            beat is not None and abs(now - beat.at) < _SILENT_FOR_DEAD,
            outbox.count_by_state(connection),
            [row._replace(error=unpacked(row.error)) for row in outbox.unsent(connection, MAX_UNSENT_LISTED)],
            jobs.count_by_state(connection, now - timedelta(days=1)),
        )
