"""The figures that events go by. A change applies to what is recorded from then on."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError
from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.events.model.events import EventSettings
from geohazard.features.rules.services import rules
from geohazard.refusal import Refusal, msg
from geohazard.store import site_values
from geohazard.store.dialects import lock

_KEY = "event_settings"


def in_force(connection: Connection) -> EventSettings:
    return EventSettings.model_validate(site_values.get(connection, _KEY) or {})


def show_settings(caller: Caller) -> EventSettings:
    caller.require("viewer")
    with caller.store.read() as connection:
        return in_force(connection)


def change_settings(caller: Caller, changes: Mapping[str, Any]) -> EventSettings:
    """What is not named stays."""
    caller.require("admin")
    with caller.store.write() as connection:
        return save_changes(caller, connection, changes)


def save_changes(caller: Caller, connection: Connection, changes: Mapping[str, Any]) -> EventSettings:
    lock(connection, _KEY)
    before = in_force(connection).model_dump(mode="json")
    try:
        after = EventSettings.model_validate(before | dict(changes))
    except ValidationError as error:
        raise _refusal(error) from error
    known = [kind.id for kind in rules.in_force(caller.store, connection).catalogue.kinds]
    if set(after.kinds_not_rain_driven) - {*known, *before["kinds_not_rain_driven"]}:
        cause = msg("must be one of: %(choices)s", choices=", ".join(known))
        raise Refusal.at("kinds_not_rain_driven", cause)
    document = after.model_dump(mode="json")
    site_values.put(connection, _KEY, document)
    caller.audit(connection, "edit", _KEY, None, before=before, after=document)
    return after


_RANGES = {
    "antecedent_days": (1, 60),
    "antecedent_percentile": (50, 99.9),
    "deadline_hours": (1, 8760),
    "history_days": (1, 3650),
}


def _refusal(error: ValidationError) -> Refusal:
    first = error.errors()[0]
    field = str(first["loc"][0])
    if field in _RANGES:
        low, high = _RANGES[field]
        return Refusal.at(field, msg("must be from %(low)s to %(high)s", low=low, high=high))
    if field == "radius_km_by_magnitude":
        cause = msg("give rising magnitudes up to 10, each with a distance up to 5,000 km that does not fall")
        return Refusal.at(field, cause)
    return Refusal.at(field, first["msg"])
