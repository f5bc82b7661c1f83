"""Storing daily rain, from a file or the API, and calling out what reaches a gauge's threshold."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import MAX_NAME_LENGTH, optional_text
from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.features.events.files.rain import read_rain
from geohazard.features.events.model.rain import Reading, Unit, daily_threshold
from geohazard.features.events.services import event_settings, events, gauges, rain_events
from geohazard.features.events.store import rain as rain_table
from geohazard.features.events.store.rain import GaugeRow
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.files.options import ReadOptions
from geohazard.refusal import Problem, Refusal, msg

UNNAMED = "Gauge"
_MAX_GAUGES_NAMED = 5


@dataclass(frozen=True)
class RainImport:
    """A threshold given here becomes that of every gauge among the readings."""

    pipeline: str
    gauge: str | None = None  # for readings that name none
    daily_mm: float | None = None
    lhasa: bool = False
    dry_run: bool = False
    skip_bad_rows: bool = False


def import_rain(
    caller: Caller,
    path: Path,
    request: RainImport,
    unit: Unit | None = None,
    options: ReadOptions | None = None,
    source_file: str | None = None,
) -> ImportSummary:
    caller.require("planner")
    found = read_rain(path, options or ReadOptions(), unit)
    readings = [
        Reading(row, values["station"], values["date"], values["precipitation"], lon, lat)
        for row, values, lon, lat, _ in found.records
    ]
    return store_readings(caller, readings, request, source_file or path.name, ImportSummary.of(found))


def store_readings(
    caller: Caller,
    readings: Sequence[Reading],
    request: RainImport,
    source: str,
    summary: ImportSummary | None = None,
) -> ImportSummary:
    """A reading replaces that of the same gauge and day."""
    caller.require("planner")
    summary = summary or ImportSummary()
    if request.daily_mm is not None and request.lhasa:
        raise Refusal.at("daily_mm", msg("choose a daily threshold or the LHASA index, not both"))
    daily = None if request.daily_mm is None else daily_threshold(request.daily_mm)
    by_gauge, problems = _checked(readings, optional_text("gauge", request.gauge, MAX_NAME_LENGTH), summary)
    summary.reject(problems, skip_bad_rows=request.skip_bad_rows)
    with caller.store.write(dry_run=request.dry_run) as connection:
        events.hold(caller, connection)
        pipeline_id = pipelines.named_or_new(caller, connection, request.pipeline, summary.warnings).id
        settings = event_settings.in_force(connection)
        known = {gauge.name.casefold(): gauge for gauge in rain_table.of_pipeline(connection, pipeline_id)}
        touched = []
        for key, own in by_gauge.items():
            before = known.get(key) or rain_table.add(connection, pipeline_id, own[0].gauge or UNNAMED)
            series = _store_days(caller, connection, before, own, source, summary)
            gauge = _positioned(before, own, summary)
            if daily or request.lhasa:
                gauge = gauge.with_threshold(daily or gauges.threshold_for(series, settings, "lhasa"))
            gauges.save_changes(caller, connection, before, gauge)
            rain_events.bring_up_to_date(caller, connection, gauge, series)
            touched.append(gauge)
        route = linear_referencing.route_of(caller.store, connection, pipeline_id)
    if silent := [gauge for gauge in touched if gauge.threshold is None]:
        summary.warnings.append(
            msg(
                "nothing will be called out for %(gauges)s until a threshold is set: "
                "use the gauge's page, --daily-mm or --lhasa",
                gauges=_names(silent),
            )
        )
    if route and (far := [gauge for gauge in touched if not gauges.served(route, gauge).any()]):
        summary.warnings.append(
            msg("the route is beyond the reach of %(gauges)s: check position and radius", gauges=_names(far))
        )
    return summary


def _names(some: Sequence[GaugeRow]) -> str:
    more = ", …" if len(some) > _MAX_GAUGES_NAMED else ""
    return ", ".join(gauge.name for gauge in some[:_MAX_GAUGES_NAMED]) + more


def _checked(
    readings: Sequence[Reading], given_name: str | None, summary: ImportSummary
) -> tuple[dict[str, list[Reading]], list[Problem]]:
    """The good readings of each gauge, by its folded name, and a problem for each bad one."""
    today, has_names = clock.today(), any(reading.gauge for reading in readings)
    has_many_places = len({(each.lon, each.lat) for each in readings if each.lon is not None}) > 1
    problems = []
    by_day: dict[tuple[str, date], list[Reading]] = {}
    for reading in readings:
        name = reading.gauge or given_name
        if not name and not has_names:
            name = UNNAMED
            if has_many_places:
                name = None if reading.lon is None else f"{reading.lon:.4f}, {reading.lat:.4f}"
        # A day of grace, for a site whose calendar is ahead of the server's.
        is_future = (reading.day - today).days > 1
        if is_future and reading.mm is None:
            summary.outside += 1
        elif is_future:
            problems.append(Problem(msg("a reading cannot lie in the future"), reading.row, "date"))
        elif reading.day.year < 1900:
            problems.append(Problem(msg("lies before 1900"), reading.row, "date"))
        elif name is None:
            problems.append(Problem(msg("is blank, but every row needs it"), reading.row, "station"))
        else:
            by_day.setdefault((name.casefold(), reading.day), []).append(reading._replace(gauge=name))
    by_gauge: dict[str, list[Reading]] = {}
    for (key, _), same_day in by_day.items():
        first = same_day[0]
        if other := next((each for each in same_day if each.mm != first.mm), None):
            for each in same_day:
                rival = other if each.mm == first.mm else first
                cause = msg("row %(row)s gives another amount for the same gauge and day", row=rival.row)
                problems.append(Problem(cause, each.row, "date"))
        else:
            by_gauge.setdefault(key, []).append(first)
            summary.unchanged += len(same_day) - 1
    if repeats := summary.unchanged:
        summary.warnings.append(msg("rows that repeat a day were counted once: %(count)s", count=repeats))
    if missing := sum(each.mm is None for own in by_gauge.values() for each in own):
        summary.warnings.append(msg("days without data, stored as missing: %(count)s", count=missing))
    return by_gauge, problems


def _store_days(
    caller: Caller,
    connection: Connection,
    gauge: GaugeRow,
    readings: Sequence[Reading],
    source: str,
    summary: ImportSummary,
) -> dict[date, float | None]:
    """Gives the gauge's whole record as it now stands."""
    stored = rain_table.series(connection, gauge.id)
    added = {each.day: each.mm for each in readings if each.day not in stored}
    corrected = {each.day: each.mm for each in readings if stored.get(each.day, each.mm) != each.mm}
    rain_table.add_days(connection, gauge.id, added)
    rain_table.correct_days(connection, gauge.id, corrected)
    summary.added += len(added)
    summary.updated += len(corrected)
    summary.unchanged += len(readings) - len(added) - len(corrected)
    if erased := sum(mm is None for mm in corrected.values()):
        summary.warnings.append(
            msg("readings of %(gauge)s that are now missing: %(count)s", gauge=gauge.name, count=erased)
        )
    if added or corrected:
        replaced = {str(day): stored[day] for day in corrected}
        caller.audit(
            connection, "import_rain", "gauge", gauge.id, file=source, added=len(added), replaced_mm=replaced
        )
    return stored | added | corrected


def _positioned(gauge: GaugeRow, readings: Sequence[Reading], summary: ImportSummary) -> GaugeRow:
    """Stations get moved, so the latest day's position holds."""
    placed = [each for each in readings if each.lon is not None]
    if not placed:
        return gauge
    latest = max(placed, key=lambda each: each.day)
    if len(({(each.lon, each.lat) for each in placed} | {(gauge.lon, gauge.lat)}) - {(None, None)}) > 1:
        summary.warnings.append(
            msg(
                "%(gauge)s has had several positions; it now stands at %(lon)s, %(lat)s",
                gauge=gauge.name,
                lon=latest.lon,
                lat=latest.lat,
            )
        )
    return gauge._replace(lon=latest.lon, lat=latest.lat)
