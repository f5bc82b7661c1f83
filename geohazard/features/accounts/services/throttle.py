"""The limits on guessing passwords. They count names as typed, so they tell nothing of which exist."""

import ipaddress
import math
from datetime import timedelta

from geohazard.common import clock
from geohazard.features.accounts.services import credentials
from geohazard.features.accounts.store import sign_ins
from geohazard.refusal import Throttled, msg
from geohazard.store.database import Store

WINDOW = timedelta(minutes=15)
MAX_BY_ACCOUNT = 10
MAX_BY_NETWORK = 50  # a whole office may share one address


def count_attempt(store: Store, name: str, address: str | None) -> None:
    """Call before checking the password: an attempt counts as wrong until `lift`, so parallel ones count too.

    An attempt that this refuses is not counted, and does not lengthen the wait.
    """
    account, network = _account_of(name), _network_of(address)
    with sign_ins.writing(store) as connection:  # apart, since a refusal undoes its own transaction
        sign_ins.pull_attempts_back_to(connection, clock.now())  # the clock may have been ahead
    with sign_ins.writing(store) as connection:
        now = clock.now()
        sign_ins.remove_attempts_until(connection, now - WINDOW)
        filled_at = [
            sign_ins.nth_latest_attempt(connection, "account", account, MAX_BY_ACCOUNT),
            sign_ins.nth_latest_attempt(connection, "network", network, MAX_BY_NETWORK),
        ]
        if latest := max(filter(None, filled_at), default=None):
            wait_s = math.ceil((latest + WINDOW - now).total_seconds())
            cause = msg("too many wrong passwords; try again in %(wait)s min", wait=math.ceil(wait_s / 60))
            raise Throttled(cause, wait_s)
        sign_ins.add_attempt(connection, account, network, now)


def lift(store: Store, name: str) -> None:
    """Forgets the attempts on this name. Those on other names still count against their addresses."""
    with sign_ins.writing(store) as connection:
        sign_ins.remove_attempts_on(connection, _account_of(name))


def _account_of(name: str) -> str:
    # Hashed, since people type passwords into the name's field.
    return credentials.digest(credentials.name_key(name))


def _network_of(address: str | None) -> str:
    try:
        parsed = ipaddress.ip_address(address or "")
    except ValueError:
        return "unknown"
    if isinstance(parsed, ipaddress.IPv4Address):
        return str(parsed)
    # One subscriber holds a whole /64.
    return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))
