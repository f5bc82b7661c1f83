"""The site's time zone, which decides when a day begins and how times are shown."""

import time
import zoneinfo
from functools import cache

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.refusal import Refusal, msg
from geohazard.store import site_values
from geohazard.store.database import Store

# Another process follows a change within this time.
FOLLOW_EVERY_S = 5.0
_KEY = "time_zone"
_READ_AT = ("time zone read at",)


@cache
def zone_names() -> list[str]:
    return sorted(zoneinfo.available_timezones() - {"localtime", "Factory"})


def follow(store: Store) -> None:
    """Give this process's clock the stored zone, unless it was read a moment ago."""
    if time.monotonic() - store.cache.get(_READ_AT, -FOLLOW_EVERY_S) < FOLLOW_EVERY_S:
        return
    with store.read_once() as connection:
        name = site_values.get(connection, _KEY)
    clock.use_zone(zoneinfo.ZoneInfo(name) if name else None)
    store.cache[_READ_AT] = time.monotonic()


def set_zone(caller: Caller, name: str) -> None:
    """An empty name goes back to the server's own zone."""
    caller.require("admin")
    if name and name not in zone_names():
        raise Refusal.at("zone", msg("choose a time zone from the list"))
    with caller.store.write() as connection:
        before = site_values.get(connection, _KEY) or ""
        site_values.put(connection, _KEY, name)
        caller.audit(connection, "edit", _KEY, None, before={"name": before}, after={"name": name})
    caller.store.cache.pop(_READ_AT, None)
    follow(caller.store)
