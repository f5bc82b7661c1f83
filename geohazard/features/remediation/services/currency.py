"""The currency of the measures' costs, and of new plans and work orders."""

from sqlalchemy import Connection

from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.refusal import Conflict, msg
from geohazard.store import site_values
from geohazard.store.database import Store
from geohazard.store.dialects import lock

STARTING_CURRENCY = "CNY"  # that of the example costs
_KEY = "currency"
_MAX_CHARACTERS = 8


def currency(store: Store) -> str:
    with store.read() as connection:
        return currency_in(connection)


def currency_in(connection: Connection) -> str:
    return site_values.get(connection, _KEY) or STARTING_CURRENCY


def set_currency(caller: Caller, name: str | None, *, was: str) -> None:
    """No amount is converted. Plans and work orders keep the currency that they were made in."""
    caller.require("admin")
    name = required_text("currency", name, _MAX_CHARACTERS)
    with caller.store.write() as connection:
        lock(connection, _KEY)
        before = site_values.get(connection, _KEY) or STARTING_CURRENCY
        if name == before:
            return
        if was != before:
            raise Conflict(msg("someone else has just changed the currency to %(name)s", name=before))
        site_values.put(connection, _KEY, name)
        caller.audit(connection, "edit", _KEY, None, before=before, after=name)
