"""What a planner does with an event: declare it, share its points out, move its deadline and close it."""

from collections.abc import Collection
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.gc_tuning import collecting_seldom
from geohazard.common.ranges import check_day
from geohazard.common.text import optional_text
from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.events.model.events import Cause, day_on_site
from geohazard.features.events.model.reach import ChainageRange, Reach, from_document
from geohazard.features.events.services import event_notices, event_views
from geohazard.features.events.services.events import (
    EventDraft,
    hold,
    record_event,
    revise_event,
    withdraw_event,
)
from geohazard.features.events.store import event_lists, event_points, events
from geohazard.features.events.store.event_lists import Only
from geohazard.features.events.store.events import SUBJECT, EventRow
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH
from geohazard.features.register.services.scores import current_score
from geohazard.refusal import Conflict, Forbidden, Refusal, msg
from geohazard.store import pipeline_limits

_CLOCK_SLACK = timedelta(minutes=10)
_FURTHEST_DEADLINE = timedelta(days=3650)


def declare_event(
    caller: Caller,
    cause: Cause,
    reach: Reach,
    first_day: date | None = None,
    *,
    last_day: date | None = None,
    occurred_at: datetime | None = None,
    name: str | None = None,
    note: str | None = None,
    pipeline_id: int | None = None,
    kinds_left_out: Collection[str] = (),
) -> int:
    """`occurred_at` carries the site's offset. With neither it nor a day, the event is now."""
    caller.require("planner")
    now = clock.now()
    if first_day is None:
        occurred_at = occurred_at or clock.on_site(now)
        first_day = occurred_at.date()
    last_day = last_day or first_day
    _check_times(first_day, last_day, occurred_at)
    details = {"note": note} if (note := optional_text("note", note, MAX_NOTE_LENGTH)) else {}
    with caller.store.write() as connection:
        if pipeline_id is None and not isinstance(reach, ChainageRange):
            pipeline_id = _only_pipeline(caller, connection)
        facts = occurred_at, first_day, last_day, reach, details, pipeline_id, tuple(kinds_left_out), name
        event_id = record_event(caller, connection, EventDraft("declared", None, cause, *facts)).event_id
        if events.by_ids(connection, [event_id])[0].state == "quiet":
            raise Refusal.at("reach", msg("no point lies there; choose a wider stretch, circle or area"))
    return event_id


def _check_times(first_day: date, last_day: date, occurred_at: datetime | None) -> None:
    now = clock.now()
    for field, day in (("first_day", first_day), ("last_day", last_day)):
        check_day(field, day, day_on_site(now + timedelta(hours=2), 180))
    if occurred_at and occurred_at.date() != first_day:
        raise Refusal.at("occurred_at", msg("must fall on the first day"))
    if occurred_at and occurred_at > now + _CLOCK_SLACK:
        raise Refusal.at("occurred_at", msg("lies in the future"))


class Correction(NamedTuple):
    cause: Cause
    name: str | None
    note: str | None
    pipeline_id: int | None
    reach: Reach | None  # none keeps it
    occurred_at: datetime | None  # none keeps its time and days


def correct_event(caller: Caller, event_id: int, version: int | None, correction: Correction) -> None:
    """Points that it no longer reaches leave, unless they were visited."""
    cause, name, note, pipeline_id, reach, occurred_at = correction
    details = {"note": note} if (note := optional_text("note", note, MAX_NOTE_LENGTH)) else {}
    with caller.store.write() as connection:
        event = _declared(caller, connection, event_id, version)
        times = event.occurred_at, event.first_day, event.last_day
        if occurred_at:
            _check_times(occurred_at.date(), occurred_at.date(), occurred_at)
            times = occurred_at, occurred_at.date(), occurred_at.date()
        reach = reach or from_document(event.reach)
        if pipeline_id is None and not isinstance(reach, ChainageRange):
            pipeline_id = _only_pipeline(caller, connection)
        draft = EventDraft(
            "declared", None, cause, *times, reach, details, pipeline_id, event.kinds_left_out, name
        )
        if revise_event(caller, connection, event_id, draft).state == "quiet":
            raise Refusal.at("reach", msg("no point lies there; choose a wider stretch, circle or area"))


def withdraw_declared(caller: Caller, event_id: int, version: int | None, reason: str | None) -> None:
    if not (reason := optional_text("reason", reason, MAX_NOTE_LENGTH)):
        raise Refusal.at("reason", msg("must be filled in"))
    with caller.store.write() as connection:
        _declared(caller, connection, event_id, version)
        withdraw_event(caller, connection, event_id, reason)


def _declared(caller: Caller, connection: Connection, event_id: int, version: int | None) -> EventRow:
    event = _open_in_full(caller, connection, event_id, version, ("open", "history"))
    if event.kind != "declared":
        raise Conflict(msg("this event follows its feed or its gauge; correct it there, or close it"))
    return event


def _only_pipeline(caller: Caller, connection: Connection) -> int | None:
    """An event of no one pipeline would call out points that a limited caller cannot see."""
    if (limit := caller.pipeline_limit(connection)) is None:
        return None
    if len(limit) != 1:
        raise Refusal.at("pipeline", msg("choose one of your pipelines"))
    return min(limit)


def _open_in_full(
    caller: Caller,
    connection: Connection,
    event_id: int,
    version: int | None,
    states: Collection[str] = ("open",),
) -> EventRow:
    event = _open(caller, connection, event_id, version, states)
    if not event_views.is_wholly_in_sight(caller, connection, event):
        raise Forbidden(msg("this event reaches other pipelines too; ask someone who sees them all"))
    return event


def _open(
    caller: Caller,
    connection: Connection,
    event_id: int,
    version: int | None = None,
    states: Collection[str] = ("open",),
) -> EventRow:
    hold(caller, connection)
    event = event_views.with_id(caller, connection, event_id, lock=True)
    if event.state not in states:
        raise Conflict(msg("this event is not open"))
    if version not in (None, event.version):
        raise stale_edit()
    return event._replace(version=event.version + 1)


def assign_points(caller: Caller, event_id: int, chosen: Collection[int] | Only, user_id: int | None) -> int:
    """Points by id, or all that a filter lists. Without a user the stretches decide again. Returns how many."""
    with caller.store.write() as connection:
        event = _open(caller, connection, event_id)
        only = chosen if isinstance(chosen, Only) else Only()
        point_ids = set(event_lists.ids(connection, event, pipelines.visible_ids(caller, connection), only))
        if not isinstance(chosen, Only):
            if not chosen or not point_ids.issuperset(chosen):
                raise Refusal.at("points", msg("choose points of this call-out"))
            point_ids = set(chosen)
        inspector = None if user_id is None else _name_if_able(caller, connection, event, point_ids, user_id)
        event_points.lock_points(connection, point_ids)
        before = event_notices.shares(connection, event)
        event_points.assign(connection, event_id, point_ids, user_id)
        news = msg("Points of %(event)s were shared out", event=event_notices.title(event))
        event_notices.tell_changed(connection, event, before, news)
        caller.audit(connection, "assign", SUBJECT, event_id, inspector=inspector, points=len(point_ids))
    return len(point_ids)


def _name_if_able(
    caller: Caller, connection: Connection, event: EventRow, point_ids: set[int], user_id: int
) -> str:
    """Points given to someone who cannot see them would wait unseen."""
    name, lacking = None, []
    for pipeline_id in pipelines.visible_ids(caller, connection):
        found = pipeline_limits.inspectors_of(connection, pipeline_id).get(user_id)
        name = name or found
        lacking += [] if found else [pipeline_id]
    if name is None or point_ids.intersection(event_lists.ids(connection, event, lacking, Only())):
        raise Refusal.at("inspector", msg("choose someone who may inspect"))
    return name


def move_deadline(
    caller: Caller, event_id: int, version: int | None, deadline: datetime, reason: str | None = None
) -> None:
    """A revision of the event leaves a moved deadline alone."""
    reason = optional_text("reason", reason, MAX_NOTE_LENGTH)
    with caller.store.write() as connection:
        event = _open_in_full(caller, connection, event_id, version)
        if deadline.date() < event.first_day or (event.occurred_at and deadline <= event.occurred_at):
            raise Refusal.at("deadline", msg("must lie after the event"))
        if deadline > clock.now() + _FURTHEST_DEADLINE:
            raise Refusal.at("deadline", msg("must lie within ten years"))
        after = event._replace(deadline=deadline, deadline_moved=True)
        events.save(connection, after)
        news = msg("The deadline of %(event)s has moved", event=event_notices.title(event))
        event_notices.tell_all(connection, after, news)
        moved = {"before": event.deadline.isoformat(), "after": deadline.astimezone(UTC).isoformat()}
        caller.audit(connection, "move_deadline", SUBJECT, event_id, **moved, reason=reason)


@collecting_seldom()
def close_event(caller: Caller, event_id: int, version: int | None = None, note: str | None = None) -> None:
    """Points that nobody visited need a reason. They go back to their routine dates."""
    note = optional_text("note", note, MAX_NOTE_LENGTH)
    with caller.store.write() as connection:
        event = _open_in_full(caller, connection, event_id, version)
        event_points.lock_points(connection, event_points.states(connection, event_id))
        waiting = event_points.waiting(connection, event_id)
        if waiting and not note:
            cause = msg("say why it closes with points not visited (%(count)s)", count=len(waiting))
            raise Refusal.at("note", cause)
        own_shares = {
            share: count for share, count in event_notices.shares(connection, event).items() if share.user_id
        }
        news = msg("%(event)s is closed. Its points need no visit for it", event=event_notices.title(event))
        event_notices.tell_ended(connection, event, own_shares, news)
        event_points.freeze(connection, event_id, event_lists.ASSIGNEE)
        closed = event._replace(
            state="closed", closed_by=caller.name, closed_at=clock.now(), closing_note=note
        )
        events.save(connection, closed)
        current_score.release_due_date(connection, waiting, event.due_on)
        caller.audit(connection, "close", SUBJECT, event_id, not_visited=len(waiting), note=note)
