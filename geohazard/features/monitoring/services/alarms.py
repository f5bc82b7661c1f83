"""Listing alarms, and acknowledging, closing and reopening them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.features.events.services import events
from geohazard.features.monitoring.model.alarms import LEVEL_LABELS, REMIND_AFTER, SILENT, reason_of
from geohazard.features.monitoring.services import raising
from geohazard.features.monitoring.services.instruments import MAX_NOTE_LENGTH, changing, with_id
from geohazard.features.monitoring.store import alarms
from geohazard.features.monitoring.store.alarms import Alarm, SitedAlarm
from geohazard.features.notices.services.notices import notify
from geohazard.features.pipelines.services import pipelines
from geohazard.methods._movement_rule import LEVELS
from geohazard.refusal import Conflict, msg


def worst_first(found: Iterable[SitedAlarm]) -> list[SitedAlarm]:
    return sorted(found, key=lambda each: (-LEVELS.index(each.alarm.level), each.alarm.worst["raised_at"]))


def list_open(caller: Caller, pipeline: str | None = None) -> list[dict[str, Any]]:
    with caller.store.read() as connection:
        chosen = (
            [pipelines.named(caller, connection, pipeline)]
            if pipeline
            else pipelines.visible(caller, connection)
        )
        names = {each.id: each.name for each in chosen}
        found = worst_first(alarms.open_in(connection, names))
    return [
        {
            "pipeline": names[pipeline_id],
            "point": code,
            "instrument": instrument,
            "level": alarm.level,
            "cause": alarm.worst["cause"],
            "reason": str(reason_of(alarm.worst["cause"], alarm.worst["figure"])),
            "raised_at": alarm.worst["raised_at"],
            "forecast": alarm.forecast,
            "acknowledged_by": alarm.acknowledged_by,
        }
        for alarm, instrument, _, code, pipeline_id in found
    ]


def count_unacknowledged(caller: Caller) -> int:
    with caller.store.read_once() as connection:
        return alarms.count_unacknowledged(connection, pipelines.visible_ids_query(caller))


def state_of(alarm: Alarm) -> str:
    """What a form starts from, so that nobody acts on an alarm that has risen or closed since they saw it."""
    return f"{alarm.id}.{len(alarm.steps)}.{'closed' if alarm.closed_at else 'open'}"


def _as_seen(connection: Connection, instrument_id: int, seen: str, *, is_open: bool = True) -> Alarm:
    for alarm in alarms.of_instrument(connection, instrument_id, 1):
        if state_of(alarm) == seen and (alarm.closed_at is None) == is_open:
            return alarm
    raise Conflict(msg("the alarm has changed since this page was shown; look at it again"))


def acknowledge(caller: Caller, instrument_id: int, seen: str) -> None:
    """Stops the reminders, until it rises again."""
    caller.require("planner")
    with changing(caller, instrument_id) as (connection, _):
        if not (alarm := _as_seen(connection, instrument_id, seen)).acknowledged_at:
            alarms.put(
                connection,
                alarm._replace(remind_at=None, acknowledged_by=caller.name, acknowledged_at=clock.now()),
            )
            caller.audit(connection, "acknowledge_alarm", "instrument", instrument_id, level=alarm.level)


def close(
    caller: Caller, instrument_id: int, seen: str, note: str | None, *, ends_call_out: bool = False
) -> None:
    """This is a review: total movement counts afresh from the last reading. Closing a silence reviews nothing."""
    caller.require("planner")
    note = required_text("note", note, MAX_NOTE_LENGTH)
    with changing(caller, instrument_id) as (connection, instrument):
        alarm = _as_seen(connection, instrument_id, seen)
        is_review = any(step["cause"] != SILENT for step in alarm.steps)
        reviewed_s = instrument.latest["at_s"] if is_review and instrument.latest else None
        closed = alarm._replace(
            remind_at=None,
            closed_by=caller.name,
            closed_at=clock.now(),
            closing_note=note,
            reviewed_s=reviewed_s,
        )
        alarms.put(connection, closed)
        caller.audit(connection, "close_alarm", "instrument", instrument_id, level=alarm.level, note=note)
        for step in alarm.steps:
            if ends_call_out and "event_id" in step:
                events.withdraw_event(caller, connection, step["event_id"], note)
        raising.follow_points(connection, [instrument.point_id], [])
        site = with_id(caller, connection, instrument_id)
        news = msg(
            "%(user)s closed the alarm (%(level)s) at %(point)s, %(instrument)s",
            user=caller.name,
            level=LEVEL_LABELS[alarm.level],
            point=site.code,
            instrument=instrument.name,
        )
        notify(
            connection, "alarm_closed", news, f"/instruments/{instrument_id}", pipeline_id=site.pipeline_id
        )


def reopen(caller: Caller, instrument_id: int, seen: str) -> None:
    """Undoes the closing of an instrument's last alarm, and with it the review."""
    caller.require("planner")
    with changing(caller, instrument_id) as (connection, instrument):
        alarm = _as_seen(connection, instrument_id, seen, is_open=False)
        remind_at = None if alarm.acknowledged_at else clock.now() + REMIND_AFTER[alarm.level]
        alarms.put(
            connection,
            alarm._replace(
                remind_at=remind_at, closed_by=None, closed_at=None, closing_note=None, reviewed_s=None
            ),
        )
        caller.audit(connection, "reopen_alarm", "instrument", instrument_id, level=alarm.level)
        site = with_id(caller, connection, instrument_id)
        news = raising.headline(alarm.level, site.code, instrument.name, alarm.worst)
        notify(connection, "alarm", news, f"/instruments/{instrument_id}", pipeline_id=site.pipeline_id)
        raising.follow_changes(connection, {instrument_id: alarm.reviewed_s or -np.inf})
        raising.follow_points(connection, [instrument.point_id], [])
