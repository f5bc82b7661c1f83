"""A pipeline's rain gauges: their records, their reach and their thresholds."""

from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from geohazard.common import geodesy
from geohazard.common.route import Route
from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.events.model.events import EventSettings
from geohazard.features.events.model.rain import Series, Threshold, daily_threshold, lhasa_threshold
from geohazard.features.events.services import event_settings, events, rain_events
from geohazard.features.events.store import rain as rain_table
from geohazard.features.events.store.rain import Extent, GaugeRow
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.refusal import NotFound, Refusal, msg

MAX_RADIUS_KM = 500
_ROUTE_SAMPLES = 2000


class GaugeList(NamedTuple):
    gauges: list[GaugeRow]
    extents: dict[int, Extent]
    unwatched_km: float | None  # of route that no gauge with a threshold serves


class GaugeRecord(NamedTuple):
    gauge: GaugeRow
    pipeline: PipelineRow
    series: dict[date, float | None]
    settings: EventSettings


def served(route: Route, gauge: GaugeRow) -> NDArray[np.bool_]:
    """For evenly spaced places on the route, whether the gauge serves them."""
    if gauge.lon is None:
        return np.ones(_ROUTE_SAMPLES, dtype=bool)
    lon, lat = route.position(np.linspace(route.start_km, route.end_km, _ROUTE_SAMPLES))
    away_m = geodesy.distances_m(lon, lat, np.full_like(lon, gauge.lon), np.full_like(lat, gauge.lat))
    return away_m <= gauge.radius_km * 1000


def list_gauges(caller: Caller, pipeline_id: int) -> GaugeList:
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        found = rain_table.of_pipeline(connection, pipeline_id)
        extents = rain_table.extents(connection, pipeline_id)
        route = linear_referencing.route_of(caller.store, connection, pipeline_id)
    if route is None:
        return GaugeList(found, extents, None)
    watched = np.zeros(_ROUTE_SAMPLES, dtype=bool)
    for gauge in found:
        if gauge.threshold:
            watched |= served(route, gauge)
    return GaugeList(found, extents, route.length_km * float((~watched).mean()))


def show_gauge(caller: Caller, gauge_id: int) -> GaugeRecord:
    with caller.store.read() as connection:
        gauge, pipeline = _with_id(caller, connection, gauge_id)
        return GaugeRecord(
            gauge, pipeline, rain_table.series(connection, gauge_id), event_settings.in_force(connection)
        )


def threshold_for(
    series: Series, settings: EventSettings, rule: str | None, daily_mm: float | None = None
) -> Threshold | None:
    match rule:
        case "daily":
            return daily_threshold(daily_mm)
        case "lhasa":
            return lhasa_threshold(series, settings.antecedent_days, settings.antecedent_percentile)
        case None | "":
            return None
    raise Refusal.at("rule", msg("must be one of: %(choices)s", choices="daily, lhasa"))


def set_threshold(
    caller: Caller, gauge_id: int, version: int, rule: str | None, daily_mm: float | None = None
) -> None:
    """The whole record is judged again. LHASA's percentile is fixed now, so that events do not drift."""
    caller.require("planner")
    with caller.store.write() as connection:
        before = _held(caller, connection, gauge_id, version)
        series = rain_table.series(connection, gauge_id)
        gauge = before.with_threshold(
            threshold_for(series, event_settings.in_force(connection), rule, daily_mm)
        )
        save_changes(caller, connection, before, gauge)
        rain_events.bring_up_to_date(caller, connection, gauge, series)


def set_reach(
    caller: Caller, gauge_id: int, version: int, lon: float | None, lat: float | None, radius_km: float | None
) -> None:
    caller.require("planner")
    if (lon is None) != (lat is None):
        raise Refusal.at("lon" if lon is None else "lat", msg("must be filled in"))
    for field, value, most in (("lon", lon, 180), ("lat", lat, 90)):
        if value is not None and not abs(value) <= most:
            raise Refusal.at(field, msg("must lie between -%(most)s and %(most)s degrees", most=most))
    if radius_km is None or not 0 < radius_km <= MAX_RADIUS_KM:
        cause = msg("a gauge's radius must be over 0 and at most %(most)s km", most=MAX_RADIUS_KM)
        raise Refusal.at("radius_km", cause)
    with caller.store.write() as connection:
        before = _held(caller, connection, gauge_id, version)
        gauge = before._replace(lon=lon, lat=lat, radius_km=radius_km)
        save_changes(caller, connection, before, gauge)
        rain_events.bring_up_to_date(caller, connection, gauge, rain_table.series(connection, gauge_id))


def save_changes(caller: Caller, connection: Connection, before: GaugeRow, after: GaugeRow) -> None:
    if after != before:
        rain_table.save(connection, after)
        caller.audit(connection, "edit", "gauge", after.id, before=before._asdict(), after=after._asdict())


def _with_id(caller: Caller, connection: Connection, gauge_id: int) -> tuple[GaugeRow, PipelineRow]:
    gauge = rain_table.with_id(connection, gauge_id) if gauge_id < 2**31 else None
    for pipeline in pipelines.visible(caller, connection):
        if gauge and gauge.pipeline_id == pipeline.id:
            return gauge, pipeline
    raise NotFound(msg("there is no such gauge"))


def _held(caller: Caller, connection: Connection, gauge_id: int, version: int) -> GaugeRow:
    events.hold(caller, connection)
    gauge, _ = _with_id(caller, connection, gauge_id)
    if gauge.version != version:
        raise stale_edit()
    return gauge
