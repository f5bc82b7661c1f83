"""What the pages, the phone and a download show of instruments."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.monitoring.model.alarms import moment_at
from geohazard.features.monitoring.model.instruments import MOVEMENT, checked_limits
from geohazard.features.monitoring.services import series
from geohazard.features.monitoring.services.charting import ChartData, Span, chart_data
from geohazard.features.monitoring.services.instruments import with_id
from geohazard.features.monitoring.store import alarms, instruments, readings, scatterers
from geohazard.features.monitoring.store.alarms import Alarm
from geohazard.features.monitoring.store.instruments import Instrument, Reset
from geohazard.features.monitoring.store.readings import Struck, day_of
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.points import points
from geohazard.features.register.store import scores
from geohazard.features.register.store.lists.ranked_points import RankedPoint
from geohazard.features.register.store.rows import PointRow, ScoreRow
from geohazard.features.rules.model.standard import GRADE_ORDER
from geohazard.files.plain_csv import Cell, write_csv
from geohazard.methods._movement_rule import LEVELS, episodes
from geohazard.methods._movement_series import YEAR_DAYS

MOST_LISTED = 100
_TO_BE_MONITORED = [GRADE_ORDER.index(grade) for grade in ("high", "relatively_high", "moderate")]
_READINGS_LISTED = 20


class Standing(NamedTuple):
    instrument: Instrument
    code: str
    alarm: Alarm | None

    @property
    def mm_year(self) -> float:
        return (self.instrument.latest or {}).get("rate_mm_year") or 0

    @property
    def is_silent(self) -> bool:
        patience_s, latest = series.patience_s(self.instrument), self.instrument.latest
        if not latest:
            return not self.instrument.is_retired
        return bool(patience_s and clock.now().timestamp() - latest["at_s"] > patience_s)

    @property
    def rate(self) -> tuple[float, bool] | None:
        """In mm, and whether that is a day's rather than a year's. A fast slope needs the latest velocity."""
        if not self.mm_year:
            return None
        mm_day = (self.instrument.latest or {})["velocity_mm_day"]
        return (mm_day, True) if mm_day and self.mm_year >= YEAR_DAYS / 2 else (self.mm_year, False)

    def urgency(self) -> tuple[int, bool, bool, float]:
        level, own = LEVELS.index(self.alarm.level) if self.alarm else 0, self.instrument
        return -level, own.is_retired or not own.latest, own.quantity is not MOVEMENT, -self.mm_year


class Overview(NamedTuple):
    standings: list[Standing]
    unmonitored: list[ScoreRow]  # one more than is listed, if there are more
    tracks: list[tuple[str, int, Any]]


class InstrumentView(NamedTuple):
    standing: Standing
    point: PointRow
    pipeline: PipelineRow
    chart: ChartData | None
    readings: list[tuple[float, list[float]]]  # the last in the span, newest first
    struck: list[Struck]
    resets: list[Reset]
    alarms: list[Alarm]


def show_overview(caller: Caller, pipeline_id: int) -> Overview:
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        raised = {each.alarm.instrument_id: each.alarm for each in alarms.open_in(connection, [pipeline_id])}
        found = [
            Standing(each.instrument, each.code, raised.get(each.instrument.id))
            for each in instruments.of_pipeline(connection, pipeline_id)
        ]
        wanting = instruments.unmonitored_ids(connection, pipeline_id, _TO_BE_MONITORED, MOST_LISTED + 1)
        scored = scores.of_points(connection, wanting)
        tracks = scatterers.tracks(connection, pipeline_id)
    return Overview(sorted(found, key=Standing.urgency), [scored[each] for each in wanting], tracks)


def monitored_points(caller: Caller, pipeline_id: int) -> list[tuple[ScoreRow, list[Standing]]]:
    """With their instruments in service, the most urgent first."""
    by_point: dict[int, list[Standing]] = defaultdict(list)
    for standing in show_overview(caller, pipeline_id).standings:
        if not standing.instrument.is_retired:
            by_point[standing.instrument.point_id].append(standing)
    with caller.store.read() as connection:
        scored = scores.of_points(connection, list(by_point))
    return [(scored[point_id], standings) for point_id, standings in by_point.items() if point_id in scored]


def standings_at(connection: Connection, point: PointRow) -> list[Standing]:
    """The most urgent first."""
    if not (own := instruments.of_points(connection, [point.id])):
        return []
    raised = {each.alarm.instrument_id: each.alarm for each in alarms.open_at(connection, [point.id])}
    return sorted((Standing(each, point.code, raised.get(each.id)) for each in own), key=Standing.urgency)


def show_instrument(caller: Caller, instrument_id: int, span: Span) -> InstrumentView:
    with caller.store.read() as connection:
        instrument, pipeline_id, code, _ = with_id(caller, connection, instrument_id)
        point = points.with_id(caller, connection, instrument.point_id)
        history = alarms.of_instrument(connection, instrument.id, MOST_LISTED)
        last = readings.between(connection, instrument, day_of(span[0]), day_of(span[1]), -_READINGS_LISTED)
        last = last.part((last.times_s >= span[0]) & (last.times_s <= span[1])).part(
            slice(-_READINGS_LISTED, None)
        )
        return InstrumentView(
            Standing(instrument, code, next((each for each in history if not each.closed_at), None)),
            point,
            pipelines.with_id(caller, connection, pipeline_id),
            chart_data(connection, point, instrument, instruments.of_points(connection, [point.id]), span),
            list(zip(last.times_s.tolist(), last.values.tolist(), strict=True))[::-1],
            readings.struck(connection, instrument, *span, MOST_LISTED),
            instruments.resets(connection, instrument.id)[::-1],
            history,
        )


def try_limits(
    caller: Caller, instrument_id: int, limits: Mapping[str, float | None]
) -> list[tuple[str, str, float, float]]:
    """The episodes that these limits would have given. Nothing is stored."""
    caller.require("planner")
    with caller.store.read() as connection:
        instrument = with_id(caller, connection, instrument_id).instrument
        return episodes(series.replay(connection, instrument, checked_limits(instrument.quantity, limits)))


def write_readings(caller: Caller, instrument_id: int, span: Span, path: Path) -> str:
    """In the long form, which can be imported again. Returns a name for the file."""
    with caller.store.read() as connection:
        instrument, _, code, _ = with_id(caller, connection, instrument_id)
        resets = instruments.resets(connection, instrument.id)
        axes = ["value"] if instrument.axes == 1 else ["east", "north", "up"]
        if instrument.type == "strain_ring":
            axes = ["gauge_1", "gauge_2", "gauge_3"]

        def rows() -> Iterator[Sequence[Cell]]:
            first_day = day_of(span[0])
            while len(
                (raw := readings.between(connection, instrument, first_day, day_of(span[1]), 30)).times_s
            ):
                first_day = day_of(raw.times_s[-1]) + 1
                both = (
                    (each.values / instrument.factor).round(7).tolist()
                    for each in (raw, series.unbroken(raw, resets))
                )
                for at_s, read, carried in zip(raw.times_s.tolist(), *both, strict=True):
                    if span[0] <= at_s <= span[1]:
                        yield [
                            code,
                            instrument.name,
                            moment_at(at_s).isoformat(),
                            *read,
                            instrument.unit,
                            *carried,
                        ]

        write_csv(
            path,
            ["point", "instrument", "time", *axes, "unit", *(f"unbroken_{each}" for each in axes)],
            rows(),
        )
    return f"{code} {instrument.name}"


def for_the_phone(
    _caller: Caller, connection: Connection, _selection: Selection, sites: Sequence[RankedPoint]
) -> tuple[dict[str, Any], dict[int, dict[str, Any]]]:
    """The instruments that a person can read.

    A logger's are left out: each of its readings would make every phone download their point again.
    """
    found = defaultdict(list)
    for each in instruments.of_points(connection, [site.id for site in sites]):
        is_logged = ((each.latest or {}).get("usual_interval_s") or each.interval_s or 86_400) < 6 * 3600
        if (
            each.axes == 1
            and each.type != "inclinometer"
            and not each.is_retired
            and not (is_logged and each.type != "stake")
        ):
            found[each.point_id].append(
                {
                    "name": each.name,
                    "unit": each.unit,
                    "value": each.latest and round(each.latest["reading"][0] / each.factor, 6),
                    "time": each.latest and datetime.fromtimestamp(each.latest["at_s"], UTC).isoformat(),
                    "wild_change": _wild_change(each) / each.factor,
                }
            )
    return {}, {point_id: {"instruments": some} for point_id, some in found.items()}


def _wild_change(instrument: Instrument) -> float:
    """The phone queries a larger change than this, in the stored unit."""
    return instrument.limits.get("watch_mm") or {"m": 0.5, "με": 500}[instrument.quantity.unit]
