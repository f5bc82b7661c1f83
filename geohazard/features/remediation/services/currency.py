"""The currency of the measures' costs, and of new plans and work orders."""

from sqlalchemy import Connection

from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.features.remediation.model.measures import check_cost
from geohazard.features.remediation.store import measures
from geohazard.refusal import Conflict, Refusal, msg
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
    """No amount is converted. Each keeps the currency that it was entered in."""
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


def other_currencies(store: Store) -> list[str]:
    """Those of the measures and quotes that a plan cannot use."""
    with store.read() as connection:
        return sorted(measures.currencies(connection) - {currency_in(connection)})


def convert_costs(caller: Caller, source: str, rate: float | None, *, into: str) -> None:
    """Measures and quotes in `source` become `rate` times as much in today's currency. Safe to repeat."""
    caller.require("admin")
    if rate is None or not 0 < rate < 1e9:
        raise Refusal.at("rate", msg("must be a number above 0"))

    def converted(cost: float) -> float:
        return check_cost(round(cost * rate, 2), "rate")

    with caller.store.write() as connection:
        lock(connection, _KEY)
        if (now := currency_in(connection)) != into or source == into:
            raise Conflict(msg("someone else has just changed the currency to %(name)s", name=now))
        for each in measures.priced_in(connection, source):
            costs = {"cost": converted(each.cost), "yearly_cost": converted(each.yearly_cost)}
            measures.change(connection, each.id, each.version, costs | {"currency": into})
        for quote in measures.standing_quotes(connection):
            if quote.currency == source:
                kept = {"is_ruled_out": quote.is_ruled_out, "note": quote.note, "currency": into}
                cost = converted(quote.cost or 0)
                measures.add_quote(connection, quote.point_id, quote.measure_id, kept | {"cost": cost})
        caller.audit(connection, "edit", "measures", None, before=f"1 {source}", after=f"{rate:.15g} {into}")
