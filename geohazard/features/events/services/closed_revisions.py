"""A closed event stays as it was closed. What its source says afterwards is listed beside it."""

from datetime import date, datetime
from typing import Any, NamedTuple

from geohazard.common import clock
from geohazard.features.events.store.events import EventRow

_AS_THEY_ARE = ("reach", "details", "kinds_left_out", "west", "south", "east", "north")


class Revision(NamedTuple):
    at: datetime
    event: EventRow  # as revised, or withdrawn


def noting(closed: EventRow, revised: EventRow) -> EventRow:
    entry = {name: getattr(revised, name) for name in _AS_THEY_ARE} | {
        "at": clock.now().isoformat(),
        "occurred_at": revised.occurred_at and revised.occurred_at.isoformat(),
        "first_day": revised.first_day.isoformat(),
        "last_day": revised.last_day.isoformat(),
        "withdrawn": revised.state == "withdrawn",
    }
    return closed._replace(
        later_revisions=[*(closed.later_revisions or []), entry], version=closed.version + 1
    )


def _revision(closed: EventRow, entry: dict[str, Any]) -> Revision:
    event = closed._replace(
        **{name: entry[name] for name in _AS_THEY_ARE},
        occurred_at=entry["occurred_at"] and datetime.fromisoformat(entry["occurred_at"]),
        first_day=date.fromisoformat(entry["first_day"]),
        last_day=date.fromisoformat(entry["last_day"]),
        state="withdrawn" if entry["withdrawn"] else closed.state,
    )
    return Revision(datetime.fromisoformat(entry["at"]), event)


def revisions_of(event: EventRow) -> list[Revision]:
    """Oldest first."""
    return [_revision(event, entry) for entry in event.later_revisions or []]


def latest(event: EventRow) -> EventRow:
    """The event as its source last gave it."""
    return _revision(event, event.later_revisions[-1]).event if event.later_revisions else event
