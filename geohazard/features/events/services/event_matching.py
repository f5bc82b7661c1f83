"""Which points an event calls out, kept true as events are revised and as points come and go."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import numpy as np
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.events.model import reach as reaches
from geohazard.features.events.model.reach import ChainageRange, Reach
from geohazard.features.events.services import event_choices, event_clearing, event_notices, event_settings
from geohazard.features.events.store import event_points, events
from geohazard.features.events.store.events import EventRow, State
from geohazard.features.register.model.selection import Box
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import merges, points
from geohazard.features.register.store.rows import PointRow, ScoreRow
from geohazard.refusal import msg

_WORTH_TELLING = timedelta(minutes=30)  # a feed corrects an earthquake's time by seconds


def _covered(reach: Reach, rows: Sequence[Any]) -> set[int]:
    """Rows of id, lon, lat and chainage."""
    if not rows:
        return set()
    ids, *figures = zip(*rows, strict=True)
    inside = reaches.covers(reach, *(np.array(column, dtype=float) for column in figures))
    return set(np.array(ids)[inside].tolist())


def reached(connection: Connection, event: EventRow) -> set[int]:
    reach = reaches.from_document(event.reach)
    if reach is None:
        return set()
    if isinstance(reach, ChainageRange):
        return _covered(reach, event_points.candidates(connection, event, None, reach.ends_km()))
    return _covered(reach, event_points.candidates(connection, event, reaches.box_of(reach), None))


def stand_ins(connection: Connection, event: EventRow) -> set[int]:
    """Survivors that took the place of a merged point, where the event would still reach that one."""
    held = event_points.states(connection, event.id)
    retired_ids = [point_id for point_id, state in held.items() if state == "retired"]
    survivors = merges.survivor_ids(connection, retired_ids)
    reach = reaches.from_document(event.reach)
    if reach is None:
        return set()
    rows = [
        (point.id, point.lon, point.lat, point.chainage_km)
        for point in points.by_ids(connection, survivors)
        if point.kind not in event.kinds_left_out
    ]
    return {survivors[point_id] for point_id in _covered(reach, rows)} & held.keys()


def _state_by_age(connection: Connection, event: EventRow) -> State:
    is_old = (clock.today() - event.last_day).days > event_settings.in_force(connection).history_days
    return "history" if is_old else "open"


def call_out(
    connection: Connection, event: EventRow, wanted: set[int], before: EventRow | None = None
) -> EventRow:
    """Make these the points of a locked event that is not closed. Those already visited stay.

    `before` is the event as it was before a revision.
    """
    held, before = event_points.states(connection, event.id), before or event
    if event.state != "open":
        return _start(connection, event_choices.remove_points(connection, event, held), wanted)
    event_points.lock_points(connection, wanted | held.keys())
    waited = event_points.waiting(connection, event.id)  # only now can no visit be arriving
    held = event_points.states(connection, event.id)
    dropped, joined = waited - wanted, wanted - held.keys()
    shares = event_notices.shares(connection, event)
    event = event_choices.remove_points(connection, event, dropped)
    if wanted or held.keys() - dropped:
        event_points.add(connection, event.id, joined)
        event = event_choices.give_back(connection, event)
        event_clearing.credit_visits(
            connection, event, event_points.perhaps_visited(connection, event), joined
        )
    else:
        event = event._replace(state="quiet")
        events.save(connection, event)
    waiting, was_due_on = event_points.waiting(connection, event.id), before.due_on
    current_score.bring_forward(connection, waiting, event.due_on)
    current_score.release_due_date(
        connection, waited if event.due_on > was_due_on else waited - waiting, was_due_on
    )
    name = event_notices.title(event)
    if event.state == "quiet":
        news = msg("%(event)s was revised, and no longer calls out any point", event=name)
        event_notices.tell_ended(connection, event, shares, news)
    elif event.last_day > before.last_day:
        news = msg("%(event)s has gone on until %(day)s", event=name, day=event.last_day.isoformat())
        event_notices.tell_all(connection, event, news)
    elif joined or waiting - waited:
        event_notices.announce(connection, event, is_new=False)
    elif abs(event.deadline - before.deadline) > _WORTH_TELLING:
        event_notices.tell_all(connection, event, msg("The deadline of %(event)s has moved", event=name))
    else:
        event_notices.tell_changed(connection, event, shares, msg("%(event)s was revised", event=name))
    return event


def _start(connection: Connection, event: EventRow, wanted: set[int]) -> EventRow:
    state = _state_by_age(connection, event) if wanted else "quiet"
    if state != event.state:
        event = event._replace(state=state)
        events.save(connection, event)
    if state == "open":
        event_points.lock_points(connection, wanted)
    event_points.add(connection, event.id, wanted)
    event = event_choices.give_back(connection, event)
    if state == "open":
        event_clearing.credit_visits(
            connection, event, event_points.perhaps_visited(connection, event), wanted
        )
        current_score.bring_forward(connection, event_points.waiting(connection, event.id), event.due_on)
        event_notices.announce(connection, event, is_new=True)
    return event


def admit(connection: Connection, placed: Sequence[ScoreRow]) -> None:
    """Locked points that are new, restored, moved or of a new kind join the events that reach them."""
    if not placed:
        return
    lons, lats = [score.lon for score in placed], [score.lat for score in placed]
    box = Box(min(lons), min(lats), max(lons), max(lats))
    for event in events.near(connection, box, {score.pipeline_id for score in placed}):
        rows = [
            (score.point_id, score.lon, score.lat, score.chainage_km)
            for score in placed
            if event.pipeline_id in (None, score.pipeline_id) and score.kind not in event.kinds_left_out
        ]
        if (reach := reaches.from_document(event.reach)) and (inside := _covered(reach, rows)):
            _join(connection, event.id, inside)


def hand_over(connection: Connection, retired_ids: Sequence[int]) -> None:
    """A merged point's survivor takes its place in open call-outs, wherever the survivor lies."""
    if retired_ids and (survivors := merges.survivor_ids(connection, retired_ids)):
        for row in event_points.in_open_events(connection, survivors):
            survivor_id = survivors[row.point_id]
            if _join(connection, row.event_id, {survivor_id}):
                event_points.assign(connection, row.event_id, [survivor_id], row.assignee_id)


def follow_undone_merge(_caller: Caller, connection: Connection, restored: PointRow, kept: PointRow) -> None:
    """The kept point leaves the call-outs in which it only stood in for the other, unless it was visited."""
    rows = event_points.in_open_events(connection, [restored.id, kept.id])
    shared = {row.event_id for row in rows if row.point_id == restored.id} & {
        row.event_id for row in rows if row.point_id == kept.id and row.state == "waiting"
    }
    for event in events.by_ids(connection, shared, lock=True):
        if kept.id not in reached(connection, event):
            event_choices.remove_points(connection, event, [kept.id])


def _join(connection: Connection, event_id: int, point_ids: set[int]) -> bool:
    if not (joined := point_ids - event_points.states(connection, event_id, point_ids).keys()):
        return False
    (event,) = events.by_ids(connection, [event_id], lock=True)
    if event.state == "quiet":
        _start(connection, event, joined)
    elif event.state in ("open", "history"):
        event_points.add(connection, event_id, joined)
    if event.state == "open":
        event_clearing.credit_visits(connection, event, joined, joined)
        current_score.bring_forward(
            connection, event_points.waiting(connection, event_id, joined), event.due_on
        )
    return event.state not in ("closed", "withdrawn")
