"""Raising alarms, and what follows: notices, call-outs and reminders."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import MONITORING, Caller
from geohazard.features.events.model.reach import from_document
from geohazard.features.events.services import events
from geohazard.features.events.store import events as event_table
from geohazard.features.monitoring.model.alarms import (
    FLOORS,
    LEVEL_LABELS,
    REMIND_AFTER,
    SILENT,
    moment_at,
    reason_of,
)
from geohazard.features.monitoring.services import series
from geohazard.features.monitoring.store import alarms, instruments
from geohazard.features.monitoring.store.alarms import Alarm
from geohazard.features.monitoring.store.instruments import Instrument
from geohazard.features.notices.services.notices import notify
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import points
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.services import rules
from geohazard.methods._movement_rule import LEVELS, Rise, rises
from geohazard.methods._movement_series import DAY_S
from geohazard.refusal import Message, msg
from geohazard.store.database import Store
from geohazard.store.dialects import lock
from geohazard.store.transaction import transaction_of

_CALL_OUT_RADIUS_KM = 0.001


def hold(connection: Connection, pipeline_id: int) -> None:
    """Before any change to a pipeline's instruments, readings or alarms. Events and points are locked later."""
    rules.held_in_force(transaction_of(connection).store, connection)
    lock(connection, "readings", pipeline_id)


def own_caller(connection: Connection) -> Caller:
    """An alarm acts in its own name, whoever brought the reading."""
    return Caller(transaction_of(connection).store, MONITORING, "admin")


def follow_changes(connection: Connection, changed_from_s: Mapping[int, float]) -> None:
    """For held instruments, by id, whose readings, resets or settings have changed from some time on."""
    point_ids, raised_ids = set(), set()
    for before, *_ in instruments.by_ids(connection, changed_from_s):
        instrument, triggers, after_s = series.rework(connection, before, changed_from_s[before.id])
        point_ids.add(instrument.point_id)
        alarm = _open_alarm(connection, instrument)
        told = [step["level"] for step in alarm.steps if step["cause"] != SILENT]
        new = rises(triggers, after_s, max(told, key=LEVELS.index, default="none"))
        forecast = (instrument.latest or {}).get("forecast")
        if new and not instrument.is_retired:
            _raise(connection, instrument, alarm._replace(forecast=forecast or alarm.forecast), new)
            raised_ids.add(instrument.point_id)
        elif alarm.id and forecast:
            alarms.put(connection, alarm._replace(forecast=forecast))
    follow_points(connection, raised_ids, point_ids)


def follow_points(
    connection: Connection, with_new_floors: Collection[int], with_new_readings: Collection[int]
) -> None:
    if with_new_floors:
        current_score.refresh_points(connection, with_new_floors)
    if with_new_readings:
        for follower in transaction_of(connection).store.features.hooked("readings_follower"):
            follower(connection, sorted(with_new_readings))


def _open_alarm(connection: Connection, instrument: Instrument) -> Alarm:
    """Or else one that is not yet stored."""
    newest = alarms.of_instrument(connection, instrument.id, 1)
    return newest[0] if newest and not newest[0].closed_at else Alarm(0, instrument.id, "none", [])


def _raise(connection: Connection, instrument: Instrument, alarm: Alarm, new: Sequence[Rise]) -> None:
    """Several rises in one download are told as one, at the worst."""
    now, (point,) = clock.now(), points.by_ids(connection, [instrument.point_id])
    steps: list[dict[str, Any]] = [
        {
            "level": each.level,
            "cause": each.cause,
            "figure": round(each.figure, 3),
            "raised_at": moment_at(each.at_s).isoformat(),
            "told_at": now.isoformat(),
        }
        for each in new
    ]
    level = max(alarm.level, new[-1].level, key=LEVELS.index)
    if new[-1].level in FLOORS:
        draft = _call_out(point, instrument.name, now)
        steps[-1]["event_id"] = events.record_event(own_caller(connection), connection, draft).event_id
    alarm = alarm._replace(
        level=level,
        steps=alarm.steps + steps,
        remind_at=now + REMIND_AFTER[level],
        acknowledged_by=None,
        acknowledged_at=None,
    )
    alarms.put(connection, alarm)
    own_caller(connection).audit(
        connection, "raise_alarm", "instrument", instrument.id, level=new[-1].level, cause=new[-1].cause
    )
    news = headline(level, point.code, instrument.name, steps[-1])
    notify(connection, "alarm", news, f"/instruments/{instrument.id}", pipeline_id=point.pipeline_id)


def headline(level: str, code: str, instrument: str, step: Mapping[str, Any]) -> Message:
    return msg(
        "%(level)s at %(point)s, %(instrument)s: %(reason)s",
        level=LEVEL_LABELS[level],
        point=code,
        instrument=instrument,
        reason=reason_of(step["cause"], step["figure"]),
    )


def _around(point: PointRow) -> events.Circle:
    return events.Circle(point.lon, point.lat, _CALL_OUT_RADIUS_KM)


def _call_out(point: PointRow, instrument: str, at: datetime) -> events.EventDraft:
    day, name = clock.on_site(at).date(), f"{point.code} · {instrument}"[: events.MAX_NAME_LENGTH]
    return events.EventDraft(
        "declared", None, "movement", at, day, day, _around(point), pipeline_id=point.pipeline_id, name=name
    )


def follow_undone_merge(_caller: Caller, connection: Connection, restored: PointRow, kept: PointRow) -> None:
    """Instruments that were made under the duplicate's code go with it, and so do their alarms' call-outs."""
    instruments.hand_back(connection, kept.id, restored.id, restored.code)
    for alarm, name, *_ in alarms.all_at(connection, restored.id):
        event_ids = [step["event_id"] for step in alarm.steps if "event_id" in step]
        for event in event_table.by_ids(connection, event_ids):
            if event.state == "open" and from_document(event.reach) == _around(kept):
                current_score.refresh_points(connection, [restored.id])  # a call-out takes only scored points
                draft = _call_out(restored, name, event.occurred_at or event.recorded_at)
                events.revise_event(own_caller(connection), connection, event.id, draft)


def keep_watch(store: Store) -> None:
    """Raises the alarms of silence, and repeats those that nobody has acknowledged."""
    now = clock.now()
    with store.read() as connection:
        waiting = {each.pipeline_id for each in instruments.gone_silent(connection, now.timestamp())}
        waiting |= {each.pipeline_id for each in alarms.to_remind(connection, now)}
    for pipeline_id in sorted(waiting):
        with store.write() as connection:
            hold(connection, pipeline_id)
            for instrument, own_id, *_ in instruments.gone_silent(connection, now.timestamp()):
                if own_id == pipeline_id:
                    _raise_silence(connection, instrument, now.timestamp())
            for alarm, name, _, code, own_id in alarms.to_remind(connection, now):
                if own_id == pipeline_id:
                    alarms.put(connection, alarm._replace(remind_at=now + REMIND_AFTER[alarm.level]))
                    news = msg(
                        "Nobody has acknowledged this alarm. %(alarm)s",
                        alarm=headline(alarm.level, code, name, alarm.worst),
                    )
                    notify(
                        connection, "alarm", news, f"/instruments/{alarm.instrument_id}", pipeline_id=own_id
                    )


def _raise_silence(connection: Connection, instrument: Instrument, now_s: float) -> None:
    instruments.save(connection, instrument._replace(silent_s=None))
    quiet_s = now_s - instrument.latest["at_s"] if instrument.latest else series.patience_s(instrument) or 0
    silence = Rise(now_s, "watch", SILENT, quiet_s / DAY_S)
    _raise(connection, instrument, _open_alarm(connection, instrument), [silence])
