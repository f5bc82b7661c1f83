"""The events that reached a point, for its timeline."""

from collections.abc import Iterator

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.events.services.event_notices import title
from geohazard.features.events.store import event_points, events
from geohazard.features.register.model.timeline import Entry
from geohazard.features.register.services.points.points import PointCard
from geohazard.refusal import msg
from geohazard.store import audit


def timeline_entries(_caller: Caller, connection: Connection, card: PointCard) -> Iterator[Entry]:
    visit_ids = event_points.visits_by_event(connection, card.point.id)
    visits = {visit.id: visit for visit in card.inspections}
    reached = {event.id: event for event in events.by_ids(connection, visit_ids)}
    for event in reached.values():
        name, path = title(event), f"/events/{event.id}"
        visit = visits.get(visit_ids[event.id] or 0)
        if event.state == "history":
            what = msg("Reached by a past event: %(event)s", event=name)
        else:
            what = msg("Called out: %(event)s", event=name)
        yield Entry(what, event.recorded_at, event.recorded_by, observed_on=event.first_day, path=path)
        if visit:
            at = max(visit.reviewed_at or visit.received_at, event.recorded_at)
            what = msg("Visited for the call-out: %(event)s", event=name)
            yield Entry(what, at, visit.author, observed_on=visit.inspected_on, path=path)
        elif event.closed_at:
            what = msg("Call-out closed without a visit here: %(event)s", event=name)
            yield Entry(what, event.closed_at, event.closed_by, True, notes=(event.closing_note,), path=path)
    for change in audit.of_subjects(connection, events.SUBJECT, list(reached)):
        if change.action == "withdraw" and change.subject_id:
            what = msg("Event withdrawn: %(event)s", event=title(reached[change.subject_id]))
            yield Entry(what, change.at, change.actor, True, notes=(change.details.get("reason"),))
