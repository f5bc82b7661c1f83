"""Adding and changing instruments, recording their resets, and striking out wrong readings."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.ranges import check_range
from geohazard.common.text import MAX_NAME_LENGTH, optional_text, required_text
from geohazard.core.caller import Caller
from geohazard.core.checks import check_choice, stale_edit
from geohazard.features.monitoring.model.alarms import moment_at
from geohazard.features.monitoring.model.instruments import TYPES, checked_limits, factor_of, unit_named
from geohazard.features.monitoring.services import inclinometers, raising, series
from geohazard.features.monitoring.store import instruments, readings
from geohazard.features.monitoring.store.instruments import Instrument, Reset, Sited
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.points import points
from geohazard.methods._movement_series import DAY_S, Series
from geohazard.methods.gauge_strain import gauge_strain
from geohazard.refusal import Conflict, NotFound, Refusal, msg
from geohazard.store.columns import MAX_ID

MAX_NOTE_LENGTH = 2000
_RANGES = {"interval_hours": (0.01, 20_000), "pipe_depth_m": (0, 200), "baseline": (-1e9, 1e9)}


class Details(NamedTuple):
    name: str | None
    type: str
    unit: str
    interval_hours: float | None = None
    baseline: float | None = None  # in `unit`; without one, the first reading
    pipe_depth_m: float | None = None
    angles_deg: list[float] | None = None
    is_retired: bool = False


def with_id(caller: Caller, connection: Connection, instrument_id: int) -> Sited:
    for found in instruments.by_ids(connection, [instrument_id] if instrument_id <= MAX_ID else []):
        if pipelines.sees(caller, connection, found.pipeline_id):
            return found
    raise NotFound(msg("there is no such instrument"))


@contextmanager
def changing(caller: Caller, instrument_id: int) -> Iterator[tuple[Connection, Instrument]]:
    with caller.store.write() as connection:
        raising.hold(connection, with_id(caller, connection, instrument_id).pipeline_id)
        yield connection, with_id(caller, connection, instrument_id).instrument


def add_instrument(caller: Caller, point_id: int, details: Details) -> int:
    caller.require("planner")
    with caller.store.write() as connection:
        point = points.with_id(caller, connection, point_id)
        if point.retired_at:
            raise Refusal(msg("this pipeline has no point %(code)s, or it is retired", code=point.code))
        raising.hold(connection, point.pipeline_id)
        new = _with_details(connection, Instrument(0, point.id, point.code, "", "", "", {}), details)
        new = instruments.add(connection, series.with_silence_from(new, clock.now().timestamp()))
        caller.audit(connection, "add", "instrument", new.id, name=new.name, point_id=point.id)
    return new.id


def edit_instrument(caller: Caller, instrument_id: int, version: int, details: Details) -> None:
    caller.require("planner")
    with changing(caller, instrument_id) as (connection, before):
        after = _with_details(connection, before, details)
        if before.latest and after.type != before.type:
            after = _retyped(connection, before, after)
        if series.patience_s(after) != series.patience_s(before):
            after = series.with_silence_from(after, clock.now().timestamp())
        _save(caller, connection, before, after, version)


def set_limits(caller: Caller, instrument_id: int, version: int, limits: Mapping[str, float | None]) -> None:
    caller.require("planner")
    with changing(caller, instrument_id) as (connection, before):
        settings = before.settings | {"limits": checked_limits(before.quantity, limits)}
        _save(caller, connection, before, before._replace(settings=settings), version)


def _save(
    caller: Caller, connection: Connection, before: Instrument, after: Instrument, version: int
) -> None:
    if before.version != version:
        raise stale_edit()
    instruments.save(connection, after._replace(version=version + 1))
    old, new = _described(before), _described(after)
    changed = [name for name in old | new if old.get(name) != new.get(name)]
    caller.audit(
        connection,
        "edit",
        "instrument",
        before.id,
        before={name: old.get(name) for name in changed},
        after={name: new.get(name) for name in changed},
    )
    raising.follow_changes(connection, {before.id: -np.inf})
    raising.follow_points(connection, [before.point_id], [])


def _described(instrument: Instrument) -> dict[str, Any]:
    own = {name: value for name, value in instrument.settings.items() if name != "limits"}
    return (
        {name: getattr(instrument, name) for name in ("name", "type", "unit", "is_retired")}
        | own
        | instrument.limits
    )


def _with_details(connection: Connection, before: Instrument, details: Details) -> Instrument:
    name = required_text("name", details.name, MAX_NAME_LENGTH)
    check_choice("type", details.type, list(TYPES))
    try:
        factor_of(details.type, unit := unit_named(details.unit))
    except Refusal as refusal:
        raise Refusal.at("unit", refusal.cause) from None
    others = [each for each in instruments.of_points(connection, [before.point_id]) if each.id != before.id]
    if name != before.name and name.casefold() in (each.name.casefold() for each in others):
        raise Conflict.at("name", msg("another instrument of this point has this name"))
    settings: dict[str, Any] = {}
    for field, (least, most) in _RANGES.items():
        if (value := getattr(details, field)) is not None:
            check_range(field, value, least, most)
            settings[field] = value
    if TYPES[details.type].axes > 1 and details.baseline is not None:
        raise Refusal.at("baseline", msg("an instrument with three values counts from its first reading"))
    if details.angles_deg and details.type == "strain_ring":
        gauge_strain(angles_deg=details.angles_deg, microstrain=[0] * len(details.angles_deg))
        if len(details.angles_deg) != 3:
            raise Refusal.at("angles_deg", msg("three different angles are needed"))
        settings["angles_deg"] = details.angles_deg
    if "limits" in before.settings and TYPES[details.type].quantity is before.quantity:
        settings["limits"] = before.settings["limits"]
    return before._replace(
        name=name, type=details.type, unit=unit, settings=settings, is_retired=details.is_retired
    )


def _retyped(connection: Connection, before: Instrument, after: Instrument) -> Instrument:
    """A piezometer that was taken for a crack gauge keeps its readings, as they were given."""
    if (
        after.axes != before.axes
        or "inclinometer" in (before.type, after.type)
        or before.unit not in after.quantity.factors
    ):
        raise Refusal.at("type", msg("its readings do not suit this type; add another instrument"))
    if (scale := after.quantity.factors[before.unit] / before.factor) != 1:
        times_s, values = readings.between(connection, before)
        readings.replace_days(
            connection, after, set(map(readings.day_of, times_s)), Series(times_s, values * scale)
        )
        for each in readings.struck(connection, before):
            readings.remove_struck(connection, each.id)
            scaled = Series(np.array([each.at_s]), np.array([each.reading]) * scale)
            readings.add_struck(connection, after, scaled, each.reason, each.author, each.struck_at)
    return after


def add_reset(caller: Caller, instrument_id: int, at_s: float, kind: str, note: str | None) -> None:
    """The first reading from this time on is taken to show no movement since the one before."""
    caller.require("planner")
    check_choice("kind", kind, ("zeroed", "replaced"))
    note = optional_text("note", note, MAX_NOTE_LENGTH)
    if at_s > clock.now().timestamp() + DAY_S:
        raise Refusal.at("reset_at", msg("a reading cannot lie in the future"))
    with changing(caller, instrument_id) as (connection, instrument):
        instruments.put_reset(connection, Reset(0, instrument.id, at_s, kind, note, caller.name, None))
        caller.audit(
            connection, "reset", "instrument", instrument.id, time=moment_at(at_s).isoformat(), note=note
        )
        raising.follow_changes(connection, {instrument.id: at_s})


def undo_reset(caller: Caller, instrument_id: int, reset_id: int) -> None:
    """One that the product found is marked as true movement, or it would be found again."""
    caller.require("planner")
    with changing(caller, instrument_id) as (connection, instrument):
        reset = next(
            (each for each in instruments.resets(connection, instrument.id) if each.id == reset_id), None
        )
        if reset is None:
            raise stale_edit()
        if reset.kind == "found":
            instruments.put_reset(connection, reset._replace(kind="denied", author=caller.name, step=None))
        else:
            instruments.remove_reset(connection, reset.id)
        caller.audit(
            connection, "undo_reset", "instrument", instrument.id, time=moment_at(reset.at_s).isoformat()
        )
        raising.follow_changes(connection, {instrument.id: reset.at_s})


def strike_out(caller: Caller, instrument_id: int, at_s: float, reason: str | None) -> None:
    caller.require("planner")
    reason = required_text("reason", reason, MAX_NOTE_LENGTH)
    with changing(caller, instrument_id) as (connection, instrument):
        if not abs(at_s) < 1e10 or not _take_out(caller, connection, instrument, at_s, reason):
            raise Conflict.at("at_s", msg("there is no such reading, or it is already struck out"))
        caller.audit(
            connection,
            "strike_out",
            "instrument",
            instrument.id,
            time=moment_at(at_s).isoformat(),
            reason=reason,
        )
        _follow(connection, instrument, at_s)


def restore_reading(caller: Caller, instrument_id: int, struck_id: int) -> None:
    """It takes the place of any other value for its time."""
    caller.require("planner")
    with changing(caller, instrument_id) as (connection, instrument):
        struck = next(
            (each for each in readings.struck(connection, instrument) if each.id == struck_id), None
        )
        if struck is None:
            raise stale_edit()
        readings.remove_struck(connection, struck.id)
        _take_out(caller, connection, instrument, struck.at_s, None)
        days = [readings.day_of(struck.at_s)]
        both = readings.on_days(connection, instrument, days).then(
            Series(np.array([struck.at_s]), np.array([struck.reading]))
        )
        readings.replace_days(connection, instrument, days, both.part(np.argsort(both.times_s)))
        caller.audit(
            connection,
            "restore_reading",
            "instrument",
            instrument.id,
            time=moment_at(struck.at_s).isoformat(),
        )
        _follow(connection, instrument, struck.at_s)


def _take_out(
    caller: Caller, connection: Connection, instrument: Instrument, at_s: float, reason: str | None
) -> bool:
    days = [readings.day_of(at_s)]
    stored = readings.on_days(connection, instrument, days)
    is_it = stored.times_s == at_s
    readings.add_struck(connection, instrument, stored.part(is_it), reason, caller.name, clock.now())
    readings.replace_days(connection, instrument, days, stored.part(~is_it))
    return bool(is_it.any())


def _follow(connection: Connection, instrument: Instrument, at_s: float) -> None:
    if instrument.type == "inclinometer":  # it may have been the base survey
        inclinometers.derive_from_surveys(connection, instrument)
        at_s = -np.inf
    raising.follow_changes(connection, {instrument.id: at_s})
