"""Recording an event from any source, revising it and withdrawing it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any, Literal, NamedTuple

from pydantic_core import to_jsonable_python
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import optional_text
from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice
from geohazard.features.events.model import reach as reaches
from geohazard.features.events.model.events import CAUSES, Cause, EventSettings, Kind
from geohazard.features.events.model.reach import Area, ChainageRange, Circle, Reach
from geohazard.features.events.services import (
    closed_revisions,
    event_choices,
    event_matching,
    event_notices,
    event_settings,
)
from geohazard.features.events.store import event_points, events
from geohazard.features.events.store.events import SUBJECT, EventRow
from geohazard.features.notices.services import notices
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.model.selection import Box
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import points
from geohazard.features.rules.services import rules
from geohazard.refusal import NotFound, Refusal, msg
from geohazard.store import audit
from geohazard.store.dialects import lock

__all__ = [
    "Area",
    "ChainageRange",
    "Circle",
    "EventDraft",
    "Recorded",
    "hold",
    "record_event",
    "record_events",
    "revise_event",
    "withdraw_event",
]

MAX_NAME_LENGTH = 200
_WORTH_AN_EXTENT = 50  # with more events than this, one pass over the points is cheaper than a search each
_FACTS = EventRow._fields[1 : EventRow._fields.index("state")]


@dataclass(frozen=True)
class EventDraft:
    kind: Kind
    source_id: str | None  # unique within the kind; the same one again is a revision
    cause: Cause
    occurred_at: datetime | None
    first_day: date
    last_day: date
    reach: Reach | None  # none calls out nobody
    details: Mapping[str, Any] = field(default_factory=dict)  # plain JSON values
    pipeline_id: int | None = None
    kinds_left_out: Sequence[str] = ()
    name: str | None = None
    forerunner_ids: Sequence[int] = ()  # other events whose days it takes over, with a planner's choices


class Recorded(NamedTuple):
    event_id: int
    outcome: Literal["added", "updated", "unchanged"]


def hold(caller: Caller, connection: Connection) -> None:
    """The locks that come before any point's. Taking them twice does no harm."""
    caller.require("planner")
    rules.held_in_force(caller.store, connection)
    lock(connection, "events")


def record_event(caller: Caller, connection: Connection, draft: EventDraft) -> Recorded:
    return record_events(caller, connection, [draft])[0]


def record_events(caller: Caller, connection: Connection, drafts: Sequence[EventDraft]) -> list[Recorded]:
    """One result for each draft, in order."""
    hold(caller, connection)
    settings, now = event_settings.in_force(connection), clock.now()
    rows = [_row(caller, draft, settings, now) for draft in drafts]
    for pipeline_id in {row.pipeline_id for row in rows if row.pipeline_id is not None}:
        pipelines.with_id(caller, connection, pipeline_id)
    known: dict[tuple[str, str | int], EventRow] = {}
    for kind in {row.kind for row in rows}:
        sources = {row.source_id for row in rows if row.kind == kind and row.source_id}
        known |= {(kind, key): row for key, row in events.by_sources(connection, kind, sources).items()}
    keys = [(row.kind, row.source_id or place) for place, row in enumerate(rows)]
    first_places = {key: place for place, key in reversed(list(enumerate(keys))) if key not in known}
    places = sorted(first_places.values())
    ids = events.next_ids(connection, len(places))
    added = {
        place: event_choices.inherit(
            connection, rows[place]._replace(id=event_id), drafts[place].forerunner_ids
        )
        for place, event_id in zip(places, ids, strict=True)
    }
    events.add(connection, list(added.values()))
    audit.record(
        connection, caller.name, "add", SUBJECT, {row.id: {"kind": row.kind} for row in added.values()}
    )
    with_reach = sum(row.reach is not None for row in added.values())
    extent = event_points.extent(connection) if with_reach > _WORTH_AN_EXTENT else reaches.WORLD
    results = []
    for place, (key, row) in enumerate(zip(keys, rows, strict=True)):
        if new := added.get(place):
            if _may_reach(new, extent) and (wanted := event_matching.reached(connection, new)):
                event_matching.call_out(connection, new, wanted)
            known[key] = new
            results.append(Recorded(new.id, "added"))
        elif _facts(last := closed_revisions.latest(known[key])) == _facts(row) and last.state != "withdrawn":
            results.append(Recorded(known[key].id, "unchanged"))
        else:
            known[key] = _revise(caller, connection, known[key].id, row, drafts[place].forerunner_ids)
            results.append(Recorded(known[key].id, "updated"))
    return results


def _locked(connection: Connection, event_id: int) -> EventRow:
    for event in events.by_ids(connection, [event_id], lock=True):
        return event
    raise NotFound(msg("there is no such event"))


def _facts(event: EventRow) -> dict[str, Any]:
    return {name: getattr(event, name) for name in _FACTS}


def _may_reach(event: EventRow, extent: Box | None) -> bool:
    if (
        extent is None
        or event.west is None
        or event.south is None
        or event.east is None
        or event.north is None
    ):
        return False
    halves = Box(event.west, event.south, event.east, event.north).halves()
    across = any(half.west <= extent.east and half.east >= extent.west for half in halves)
    return across and event.south <= extent.north and event.north >= extent.south


def _row(caller: Caller, draft: EventDraft, settings: EventSettings, now: datetime) -> EventRow:
    check_choice("cause", draft.cause, CAUSES)
    if draft.last_day < draft.first_day:
        raise Refusal.at("last_day", msg("lies before the first day"))
    box: Sequence[Any] = (None,) * 4
    if draft.reach is not None:
        reaches.check(draft.reach)
        box = reaches.box_of(draft.reach)
    # Where only days are known, the clock starts with the last of them.
    began = draft.occurred_at if draft.first_day == draft.last_day else None
    began = began or clock.moment_on(draft.last_day)
    return EventRow(
        id=0,
        kind=draft.kind,
        source_id=draft.source_id,
        cause=draft.cause,
        name=optional_text("name", draft.name, MAX_NAME_LENGTH),
        occurred_at=draft.occurred_at,
        first_day=draft.first_day,
        last_day=draft.last_day,
        reach=reaches.as_document(draft.reach),
        pipeline_id=draft.reach.pipeline_id if isinstance(draft.reach, ChainageRange) else draft.pipeline_id,
        kinds_left_out=sorted(draft.kinds_left_out),
        details=dict(draft.details),
        west=box[0],
        south=box[1],
        east=box[2],
        north=box[3],
        state="quiet",
        due_on=min(draft.first_day, clock.on_site(now).date()),
        deadline=began + timedelta(hours=settings.deadline_hours),
        deadline_moved=False,
        recorded_by=caller.name,
        recorded_at=now,
    )


def revise_event(caller: Caller, connection: Connection, event_id: int, draft: EventDraft) -> EventRow:
    """For an event without a source id, which `record_events` would not know again."""
    hold(caller, connection)
    row = _row(caller, draft, event_settings.in_force(connection), clock.now())
    if row.pipeline_id is not None:
        pipelines.with_id(caller, connection, row.pipeline_id)
    before = _locked(connection, event_id)
    return before if _facts(before) == _facts(row) else _revise(caller, connection, event_id, row, ())


def _revise(
    caller: Caller, connection: Connection, event_id: int, row: EventRow, forerunner_ids: Sequence[int]
) -> EventRow:
    before = _locked(connection, event_id)
    old = _facts(closed_revisions.latest(before))
    changed = {name: new for name, new in _facts(row).items() if new != old[name]}
    changes = to_jsonable_python({"before": {name: old[name] for name in changed}, "after": changed})
    caller.audit(connection, "revise", SUBJECT, event_id, **changes)
    after = before._replace(**_facts(row), version=before.version + 1, due_on=row.due_on)
    if before.state == "closed":
        return _note_revision(connection, before, after)
    if not event_choices.can_keep_deadline(before, after):
        after = after._replace(deadline=row.deadline, deadline_moved=False)
    if _ends_later(before, after):
        after = after._replace(extended_at=clock.now())
    after = event_choices.inherit(connection, after, forerunner_ids)
    events.save(connection, after)
    wanted = event_matching.reached(connection, after)
    if after.state == "open":
        wanted |= event_matching.stand_ins(connection, after)
    return event_matching.call_out(connection, after, wanted, before)


def _ends_later(before: EventRow, after: EventRow) -> bool:
    """A feed's correction of an earthquake's time is no new shaking."""
    is_later = bool(before.occurred_at and after.occurred_at and after.occurred_at > before.occurred_at)
    return after.kind != "earthquake" and (after.last_day > before.last_day or is_later)


def _note_revision(connection: Connection, closed: EventRow, after: EventRow) -> EventRow:
    before, noted = closed_revisions.latest(closed), closed_revisions.noting(closed, after)
    events.save(connection, noted)
    wanted = event_matching.reached(connection, after)
    if wanted and (after.last_day > before.last_day or wanted - event_matching.reached(connection, before)):
        # The record stays as it was closed, so the rest needs an event of its own.
        message = msg(
            "%(event)s has grown since it was closed. Declare an event for what is left to visit.",
            event=event_notices.title(closed),
        )
        for pipeline_id in sorted({point.pipeline_id for point in points.by_ids(connection, wanted)}):
            notices.notify(connection, "call_out", message, f"/events/{after.id}", pipeline_id=pipeline_id)
    return noted


def withdraw_event(
    caller: Caller,
    connection: Connection,
    event_id: int,
    reason: str | None = None,
    *,
    is_absorbed: bool = False,
) -> bool:
    """It did not happen after all, or `is_absorbed` by a longer one. Returns whether anything changed.

    Visits stay, and so do its points, as a record. A closed event only lists the withdrawal.
    """
    hold(caller, connection)
    event = _locked(connection, event_id)
    if (last := closed_revisions.latest(event)).state == "withdrawn":
        return False
    caller.audit(connection, "withdraw", SUBJECT, event_id, **({"reason": reason} if reason else {}))
    if event.state == "closed":
        events.save(connection, closed_revisions.noting(event, last._replace(state="withdrawn")))
        return True
    if event.state == "open":
        event_points.lock_points(connection, event_points.states(connection, event_id))
    events.save(connection, event._replace(state="withdrawn", version=event.version + 1))
    if event.state == "open":
        current_score.release_due_date(connection, event_points.waiting(connection, event_id), event.due_on)
        name = event_notices.title(event)
        news = (
            msg("%(event)s has become part of a longer spell, which takes over its points", event=name)
            if is_absorbed
            else msg("%(event)s is withdrawn. Its points need no visit for it", event=name)
        )
        event_notices.tell_ended(connection, event, event_notices.shares(connection, event), news)
    return True
