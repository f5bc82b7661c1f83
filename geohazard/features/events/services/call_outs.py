"""Call-outs seen from elsewhere: before one is declared, and from a point."""

from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.events.model import reach as reaches
from geohazard.features.events.model.reach import ChainageRange, Reach
from geohazard.features.events.services import event_matching, event_views
from geohazard.features.events.store import event_lists, events
from geohazard.features.events.store.events import EventRow
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.model.submission import Submission
from geohazard.features.register.store import scores
from geohazard.features.register.store.rows import ScoreRow
from geohazard.refusal import Refusal, msg

MAX_PREVIEWED = 300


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
        drawn = scores.of_points(connection, sorted(reached)) if 0 < len(reached) <= MAX_PREVIEWED else {}
    return Preview(len(reached), list(drawn.values()))


def awaiting(connection: Connection, point_id: int) -> list[EventRow]:
    """The open events in which a point waits for its visit, soonest deadline first."""
    event_ids = [each for each, _ in event_lists.waiting_in(connection, [point_id]).get(point_id, [])]
    return sorted(events.by_ids(connection, event_ids), key=lambda event: event.deadline)


def check_answerable(caller: Caller, submission: Submission) -> None:
    """A visit that is typed in from older notes must not clear a call-out."""
    if not submission.event:
        return
    with caller.store.read() as connection:
        event = event_views.with_id(caller, connection, submission.event)
    if submission.inspected_on < event.first_day:
        raise Refusal.at("event", msg("the day on site lies before this event"))
