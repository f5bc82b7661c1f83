"""A planner's choices outlast revisions: who visits which point, and a moved deadline."""

from collections import defaultdict
from collections.abc import Collection

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.features.events.store import event_points, events
from geohazard.features.events.store.events import EventRow


def _former(event: EventRow) -> dict[int, int]:
    return {int(point_id): user_id for point_id, user_id in (event.former_assignees or {}).items()}


def _with_former(connection: Connection, event: EventRow, former: dict[int, int]) -> EventRow:
    if former != _former(event):
        event = event._replace(former_assignees={str(key): value for key, value in former.items()} or None)
        events.save(connection, event)
    return event


def remove_points(connection: Connection, event: EventRow, point_ids: Collection[int]) -> EventRow:
    if not point_ids:
        return event
    given = event_points.given_by_hand(connection, event.id)
    event_points.remove(connection, event.id, point_ids)
    leaving = {point_id: given[point_id] for point_id in point_ids if point_id in given}
    return _with_former(connection, event, _former(event) | leaving)


def give_back(connection: Connection, event: EventRow) -> EventRow:
    """Points that are in the event again go to whom they were given before."""
    if not (former := _former(event)):
        return event
    given, by_user = event_points.given_by_hand(connection, event.id), defaultdict(list)
    for point_id in event_points.states(connection, event.id).keys() & former.keys():
        user_id = former.pop(point_id)
        if point_id not in given:
            by_user[user_id].append(point_id)
    for user_id, point_ids in by_user.items():
        event_points.assign(connection, event.id, point_ids, user_id)
    return _with_former(connection, event, former)


def can_keep_deadline(chosen_for: EventRow, event: EventRow) -> bool:
    """Not one that had passed before the event's last day began."""
    return chosen_for.deadline_moved and chosen_for.deadline > clock.moment_on(event.last_day)


def inherit(connection: Connection, event: EventRow, forerunner_ids: Collection[int]) -> EventRow:
    """From the open events whose days this one takes over. Its own choices come first. The caller saves it."""
    former = _former(event)
    for other in reversed(events.by_ids(connection, forerunner_ids)):
        if other.state != "open":
            continue
        former = _former(other) | event_points.given_by_hand(connection, other.id) | former
        if not event.deadline_moved and can_keep_deadline(other, event):
            event = event._replace(deadline=other.deadline, deadline_moved=True)
    return event._replace(former_assignees={str(key): value for key, value in former.items()} or None)
