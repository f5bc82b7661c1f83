"""The feed's address, and the chore that polls it."""

from datetime import datetime, timedelta
from urllib.parse import urlencode, urlsplit

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.core.contacts import forget_status, note_status
from geohazard.features.events.files.usgs_feed import MAX_FEED_BYTES
from geohazard.features.events.services import event_settings
from geohazard.features.events.services.earthquakes import import_feed
from geohazard.features.events.services.feed_download import check_address, download
from geohazard.features.events.store import earthquakes
from geohazard.refusal import Refusal, msg
from geohazard.store import site_values
from geohazard.store.database import Store
from geohazard.store.dialects import lock

POLL_EVERY = timedelta(minutes=5)
MAX_WAIT_S = 30.0
STATUS_NAME = "feed"

_ADDRESS, _POLLED_AT = "earthquake feed", "earthquake feed polled at"
_CATALOGUE_PATH = "/fdsnws/event/1/query"
_DELETIONS_FOR = timedelta(days=30)
_AUTHOR = "USGS GeoJSON"


def is_polled(caller: Caller) -> bool:
    caller.require("viewer")
    with caller.store.read() as connection:
        return bool(site_values.get(connection, _ADDRESS))


def feed_address(caller: Caller) -> str:
    caller.require("admin")
    with caller.store.read() as connection:
        return site_values.get(connection, _ADDRESS) or ""


def set_feed_address(caller: Caller, address: str) -> None:
    """An empty address turns polling off. Another is polled at the worker's next turn."""
    caller.require("admin")
    if address := address.strip():
        check_address(address)
    with caller.store.write() as connection:
        lock(connection, _ADDRESS)
        site_values.put(connection, _ADDRESS, address)
        site_values.remove(connection, _POLLED_AT)
        forget_status(connection, STATUS_NAME)
        # The path or the query may hold a key.
        caller.audit(connection, "set", "earthquake feed", None, host=urlsplit(address).netloc)


def poll_feed(store: Store) -> None:
    if not (address := _claim_turn(store)):
        return
    error: str | None = None
    try:
        content = download(address, MAX_FEED_BYTES, MAX_WAIT_S)
        # Nobody is there to mend one bad feature, and it must not hide the others.
        done = import_feed(Caller(store, _AUTHOR, "admin"), content, skip_bad_rows=True)
        if done.problems:
            first = done.problems[0].describe()
            error = msg("features left out: %(count)s; %(first)s", count=len(done.problems), first=first)
        if deletions := _deletions_address(store, address):
            content = download(deletions, MAX_FEED_BYTES, MAX_WAIT_S)
            import_feed(Caller(store, _AUTHOR, "admin"), content, skip_bad_rows=True)
    except Refusal as refusal:
        error = refusal.message
    note_status(store, STATUS_NAME, error)


def _deletions_address(store: Store, address: str) -> str | None:
    """A USGS feed just leaves a deleted event out. The same host's catalogue lists it, if it is asked to."""
    feed = urlsplit(address)
    if not feed.path.startswith(("/earthquakes/feed/", _CATALOGUE_PATH)):
        return None
    since = clock.now() - _DELETIONS_FOR
    with store.read() as connection:
        least_magnitude = event_settings.in_force(connection).radius_km_by_magnitude[0][0]
        if not earthquakes.latest(connection, least_magnitude, since=since, most=1):
            return None
    query = urlencode({"format": "geojson", "includedeleted": "only", "starttime": since.date().isoformat()})
    return f"{feed.scheme}://{feed.netloc}{_CATALOGUE_PATH}?{query}"


def _claim_turn(store: Store) -> str | None:
    """The address, for the one worker whose turn it is. No transaction stays open while it waits."""
    with store.read() as connection:  # most turns have nothing to do, and need not queue to write
        if not _address_if_due(connection):
            return None
    with store.write() as connection:
        lock(connection, _ADDRESS)
        if address := _address_if_due(connection):
            site_values.put(connection, _POLLED_AT, clock.now().isoformat())
        return address


def _address_if_due(connection: Connection) -> str | None:
    last = site_values.get(connection, _POLLED_AT)
    if last and abs(clock.now() - datetime.fromisoformat(last)) < POLL_EVERY:
        return None
    return site_values.get(connection, _ADDRESS) or None
