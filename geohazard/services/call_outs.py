"""Call-outs seen from elsewhere: before one is declared, from a point, and from a phone."""

from collections.abc import Collection
from datetime import date
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.refusal import Refusal, msg
from geohazard.risk import reach as reaches
from geohazard.risk.reach import ChainageRange, Reach
from geohazard.services import event_matching, event_views, pipelines
from geohazard.services.caller import Caller
from geohazard.services.field_models import CalledOutPoint, FieldCallOut
from geohazard.store import event_lists, events, scores
from geohazard.store.events import EventRow
from geohazard.store.rows import ScoreRow

MOST_PREVIEWED = 300
MOST_ON_A_PHONE = 20_000


class Preview(NamedTuple):
    total: int
    points: list[ScoreRow]  # empty when they are too many to draw


def preview(caller: Caller, reach: Reach, pipeline_id: int | None) -> Preview:
    """What declaring this would call out. Nothing is stored."""
    caller.require("planner")
    reaches.check(reach)
    # Matching reads only an event's reach, pipeline and kinds.
    unsaved = EventRow._make([None] * len(EventRow._fields))._replace(reach=reaches.as_document(reach))
    only_id = reach.pipeline_id if isinstance(reach, ChainageRange) else pipeline_id
    reached: set[int] = set()
    with caller.store.read() as connection:
        for each in pipelines.one_or_all_ids(caller, connection, only_id):
            reached |= event_matching.reached(connection, unsaved._replace(pipeline_id=each))
        drawn = scores.of_points(connection, sorted(reached)) if 0 < len(reached) <= MOST_PREVIEWED else {}
    return Preview(len(reached), list(drawn.values()))


def awaiting(connection: Connection, point_id: int) -> list[EventRow]:
    """The open events in which a point waits for its visit, soonest deadline first."""
    event_ids = [each for each, _ in event_lists.waiting_in(connection, [point_id]).get(point_id, [])]
    return sorted(events.by_ids(connection, event_ids), key=lambda event: event.deadline)


def check_answerable(caller: Caller, event_id: int, inspected_on: date) -> None:
    """A visit that is typed in from older notes must not clear a call-out."""
    with caller.store.read() as connection:
        event = event_views.with_id(caller, connection, event_id)
    if inspected_on < event.first_day:
        raise Refusal.at("event", msg("the day on site lies before this event"))


def for_the_field(caller: Caller, pipeline_ids: Collection[int]) -> list[FieldCallOut]:
    """Soonest deadline first. A pipeline that the caller cannot see is passed over."""
    caller.require("inspector")
    with caller.store.read() as connection:
        visible = pipelines.visible_ids(caller, connection, pipeline_ids)
        opened = {event.id: event for event in events.affecting(connection, visible, ["open"])}
        waiting = event_lists.waiting_for_the_field(
            connection, opened, visible, caller.user_id, MOST_ON_A_PHONE
        )
    found = [
        FieldCallOut(
            **event._asdict(),
            ended_at=event.occurred_at if event.first_day == event.last_day else None,
            points=[CalledOutPoint(id=each, assigned=is_own) for each, is_own in waiting[event.id].items()],
        )
        for event in opened.values()
        if waiting[event.id]
    ]
    return sorted(found, key=lambda call_out: (call_out.deadline, call_out.id))
