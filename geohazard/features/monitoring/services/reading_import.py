"""Storing readings from a file, the API or a form: each once, and all or none."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.gc_tuning import collecting_seldom
from geohazard.common.text import MAX_NAME_LENGTH, required_text
from geohazard.core.caller import Caller
from geohazard.core.import_summary import MAX_PROBLEMS_KEPT, ImportSummary
from geohazard.core.row_import import RowImport
from geohazard.features.monitoring.files.layouts import Choices, Sheet, columns_of, open_sheet, sources_of
from geohazard.features.monitoring.files.readings import Key, Part, read_parts
from geohazard.features.monitoring.files.surveys import read_surveys
from geohazard.features.monitoring.model.alarms import HISTORY_DAYS
from geohazard.features.monitoring.model.inclinometer import Survey
from geohazard.features.monitoring.model.instruments import TYPES, factor_of, type_for, unit_named
from geohazard.features.monitoring.services import raising
from geohazard.features.monitoring.services.inclinometers import derive_from_surveys
from geohazard.features.monitoring.store import instruments, readings
from geohazard.features.monitoring.store.instruments import Instrument
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.store import merges, points
from geohazard.files.numerals import shown, stored_number
from geohazard.files.options import ReadOptions
from geohazard.files.table import Rows, Table
from geohazard.methods._movement_series import DAY_S, Series
from geohazard.refusal import Problem, Refusal, msg

_SAME_WITHIN = 1e-6


class SentReading(NamedTuple):
    point: str
    instrument: str
    time: str
    unit: str
    values: Sequence[float | None]  # one, or three
    type: str = ""


def import_readings(caller: Caller, request: RowImport, choices: Choices) -> ImportSummary:
    caller.require("planner")
    sheet, summary = open_sheet(request.path, request.options), ImportSummary()
    summary.warnings += sheet.table.warnings
    given = replace(choices, columns=request.options.columns, dates=request.options.dates)
    with collecting_seldom(), caller.store.write(dry_run=request.dry_run) as connection:
        pipeline_id = pipelines.named(caller, connection, request.pipeline).id
        intake = _Intake(caller, connection, pipeline_id, summary)
        choices = _remembered(connection, pipeline_id, sheet, given, summary)
        dates: Any = choices.dates
        intake.take(sheet, choices, replace(request.options, dates=dates))
        intake.finish(request.file_name, skip_bad_rows=request.skip_bad_rows)
        # Any long table may have these same headers, so its zone and unit are not the next one's.
        kept = choices if choices.point else Choices(mapped=choices.mapped, columns=choices.columns)
        if kept != Choices():
            instruments.put_layout(connection, pipeline_id, sheet.signature, kept.point or "", asdict(kept))
    return summary


def store_readings(
    caller: Caller, pipeline: str, sent: Sequence[SentReading], time_zone: str | None = None
) -> ImportSummary:
    """A problem's row counts the readings from 1."""
    caller.require("inspector")
    cells = []
    for each in sent:
        values = ["" if value is None else stored_number(value) for value in each.values]
        names = [text.strip() for text in (each.point, each.instrument, each.time, each.unit, each.type)]
        cells.append([*names, *([*values, "", "", ""] if len(values) == 1 else ["", *values])])
    rows = Rows(list(range(1, len(sent) + 1)), [list(column) for column in zip(*cells, strict=True)], 1)
    headers = ["point", "instrument", "time", "unit", "type", "value", "east", "north", "up"]
    summary = ImportSummary()
    with caller.store.write() as connection:
        intake = _Intake(caller, connection, pipelines.named(caller, connection, pipeline).id, summary)
        sheet = Sheet(Table(headers, lambda: iter([rows])))
        intake.take(sheet, Choices(time_zone=time_zone), ReadOptions(decimal="point"))
        if summary.rejected:
            raise Refusal.of(summary.problems)
        intake.finish(None)
    return summary


def _remembered(
    connection: Connection, pipeline_id: int, sheet: Sheet, given: Choices, summary: ImportSummary
) -> Choices:
    """What was said of the last file with these headers at this point, under what is said now."""
    known = instruments.layouts(connection, pipeline_id, sheet.signature)
    code = given.point or ""
    if (
        not code
        and len(known) == 1
        and "point" not in columns_of(sheet.table, given.columns or next(iter(known.values()))["columns"])
    ):
        code = next(iter(known))
    if code not in known:
        return given
    merged = Choices(**known[code] | {name: value for name, value in asdict(given).items() if value})
    if merged != given and code:
        summary.warnings.append(msg("the file was read as the last one like it, for %(point)s", point=code))
    return merged


class _Intake:
    def __init__(
        self, caller: Caller, connection: Connection, pipeline_id: int, summary: ImportSummary
    ) -> None:
        raising.hold(connection, pipeline_id)
        self._caller, self._connection, self._pipeline_id, self._summary = (
            caller,
            connection,
            pipeline_id,
            summary,
        )
        self._known: dict[tuple[Key, int], Instrument] = {}
        self._changed_from_s: dict[int, float] = {}
        self._counts: dict[int, dict[str, int]] = {}
        self._made: list[str] = []
        self._history = 0

    def take(self, sheet: Sheet, choices: Choices, options: ReadOptions) -> None:
        columns = columns_of(sheet.table, choices.columns)
        if "a0" in columns and not choices.mapped:
            for key, surveys in read_surveys(sheet.table, columns, choices, options, self._summary).items():
                self._take_surveys(key, surveys)
            return
        sources = sources_of(sheet, columns, choices, self._summary.warnings)
        for part in read_parts(sheet.table, columns, sources, choices, options, self._summary):
            try:
                instrument = self._instrument(part.key, part.series.values.shape[1])
                if instrument.type == "inclinometer":
                    raise Refusal(msg("an inclinometer takes whole surveys, not single readings"))
                factor = factor_of(instrument.type, unit_named(part.key.unit))
            except Refusal as refusal:
                self._reject(
                    len(part.rows),
                    [Problem(refusal.cause, row) for row in part.rows[:MAX_PROBLEMS_KEPT].tolist()],
                )
            else:
                self._merge(instrument, self._distinct(part, factor))

    def finish(self, file_name: str | None, *, skip_bad_rows: bool = False) -> None:
        summary = self._summary
        summary.reject([], skip_bad_rows=skip_bad_rows)
        for instrument_id, counts in self._counts.items():
            source = {"file": file_name} if file_name else {}
            self._caller.audit(
                self._connection, "add_readings", "instrument", instrument_id, **source, **counts
            )
        raising.follow_changes(self._connection, self._changed_from_s)
        if self._made:
            names = ", ".join(self._made[:10]) + (", …" if len(self._made) > 10 else "")
            summary.warnings.append(
                msg("new instruments, whose types can be corrected: %(names)s", names=names)
            )
        if self._history:
            cause = msg(
                "readings over 30 days old are history, and raise no alarm: %(count)s", count=self._history
            )
            summary.warnings.append(cause)
        summary.warnings = list(dict.fromkeys(summary.warnings))

    def _reject(self, count: int, problems: Sequence[Problem]) -> None:
        self._summary.rejected += count
        self._summary.note_problems(problems)

    def _instrument(self, key: Key, axes: int) -> Instrument:
        if (key, axes) not in self._known:
            self._known[key, axes] = self._find_or_add(key, axes)
        return self._known[key, axes]

    def _find_or_add(self, key: Key, axes: int) -> Instrument:
        connection, unit = self._connection, unit_named(key.unit)
        if not key.point or not key.instrument:
            raise Refusal(msg("a reading needs a point and an instrument"))
        name = required_text("instrument", key.instrument, MAX_NAME_LENGTH)
        point = points.by_codes(connection, self._pipeline_id, [key.point]).get(key.point)
        while point and point.retired_at:
            survivors = points.by_ids(connection, list(merges.survivor_ids(connection, [point.id]).values()))
            point = survivors[0] if survivors else None
        if point is None:
            raise Refusal(msg("this pipeline has no point %(code)s, or it is retired", code=shown(key.point)))
        named = [
            each
            for each in instruments.of_points(connection, [point.id])
            if each.name.casefold() == name.casefold()
        ]
        found = min(named, key=lambda each: each.point_code != key.point, default=None)
        type_id = found.type if found else key.type.casefold().replace(" ", "_") or type_for(name, unit, axes)
        if type_id not in TYPES:
            raise Refusal(msg("an instrument's type must be one of: %(choices)s", choices=", ".join(TYPES)))
        if TYPES[type_id].axes != axes:
            raise Refusal(
                msg("values that a reading of this instrument needs: %(count)s", count=TYPES[type_id].axes)
            )
        factor_of(type_id, unit)
        if found is None:
            found = instruments.add(connection, Instrument(0, point.id, key.point, name, type_id, unit, {}))
            self._caller.audit(connection, "add", "instrument", found.id, name=name, point_id=point.id)
            self._made.append(name)
        return found

    def _distinct(self, part: Part, factor: float) -> Series:
        """In order of time. Rows that disagree about one time are all rejected."""
        order = np.argsort(part.series.times_s, kind="stable")
        rows, times_s, values = (
            part.rows[order],
            part.series.times_s[order],
            part.series.values[order] * factor,
        )
        is_repeat = np.diff(times_s, prepend=np.nan) == 0
        clashes = 1 + np.flatnonzero(is_repeat[1:] & _differ(values[1:], values[:-1]))
        is_bad = np.isin(times_s, times_s[clashes])
        pairs = [(int(rows[at]), int(rows[at - 1])) for at in clashes[:MAX_PROBLEMS_KEPT]]
        self._reject(
            int(is_bad.sum()),
            [
                Problem(
                    msg("row %(row)s gives another value for the same instrument and time", row=other), row
                )
                for row, other in pairs
            ],
        )
        self._summary.unchanged += int((is_repeat & ~is_bad).sum())
        return Series(times_s, values).part(~is_repeat & ~is_bad)

    def _merge(self, instrument: Instrument, new: Series) -> None:
        """Another value for a stored time takes its place. One that was struck out or replaced never returns."""
        connection, size = self._connection, len(new.times_s)
        if not size:
            return
        is_known = np.zeros(size, dtype=bool)
        for struck in readings.struck(connection, instrument, new.times_s[0], new.times_s[-1]):
            at = np.searchsorted(new.times_s, struck.at_s)
            is_known[at] |= new.times_s[at] == struck.at_s and not _differ(new.values[at], struck.reading)
        old = readings.on_days(connection, instrument, readings.days_of(new))
        _, in_old, in_new = np.intersect1d(old.times_s, new.times_s, assume_unique=True, return_indices=True)
        is_known[in_new] |= ~_differ(old.values[in_old], new.values[in_new])
        replaced, new = in_old[~is_known[in_new]], new.part(~is_known)
        self._count(instrument, new.times_s, len(replaced), size)
        if len(new.times_s):
            readings.add_struck(
                connection, instrument, old.part(replaced), None, self._caller.name, clock.now()
            )
            days, is_kept = readings.days_of(new), np.ones(len(old.times_s), dtype=bool)
            is_kept[replaced] = False
            merged = old.part(is_kept & np.isin(old.times_s // DAY_S, days)).then(new)
            readings.replace_days(
                connection, instrument, days, merged.part(np.argsort(merged.times_s, kind="stable"))
            )

    def _count(self, instrument: Instrument, changed_s: Any, updated: int, size: int) -> None:
        summary, added = self._summary, len(changed_s) - updated
        summary.added += added
        summary.updated += updated
        summary.unchanged += size - len(changed_s)
        if len(changed_s):
            counts = self._counts.setdefault(instrument.id, {"added": 0, "updated": 0})
            counts.update(added=counts["added"] + added, updated=counts["updated"] + updated)
            self._changed_from_s[instrument.id] = min(
                self._changed_from_s.get(instrument.id, np.inf), changed_s.min()
            )
            self._history += int((changed_s < clock.now().timestamp() - HISTORY_DAYS * DAY_S).sum())

    def _take_surveys(self, key: Key, surveys: Sequence[tuple[int, Survey]]) -> None:
        """Each segment counts as a reading."""
        connection = self._connection
        try:
            instrument = self._instrument(key, 1)
            if instrument.type != "inclinometer":
                raise Refusal(msg("%(name)s is not an inclinometer", name=instrument.name))
        except Refusal as refusal:
            for row, survey in surveys:
                self._reject(len(survey.segments), [Problem(refusal.cause, row)])
            return
        stored = dict(instruments.surveys(connection, instrument.id))
        for _, survey in surveys:
            size, is_new = len(survey.segments), stored.get(survey.at_s) != survey.segments
            self._count(
                instrument,
                np.full(size * is_new, survey.at_s),
                size * (is_new and survey.at_s in stored),
                size,
            )
            if is_new:
                instruments.put_surveys(connection, instrument.id, [survey])
                for struck in readings.struck(connection, instrument, survey.at_s, survey.at_s):
                    readings.remove_struck(connection, struck.id)
        if instrument.id in self._changed_from_s:
            self._changed_from_s[instrument.id] = -np.inf
            if gaps := sum(not each.is_whole for each in derive_from_surveys(connection, instrument)):
                cause = msg("surveys that lack a segment give no movement above it: %(count)s", count=gaps)
                self._summary.warnings.append(cause)


def _differ(values: Any, others: Any) -> Any:
    return (np.abs(values - others) > _SAME_WITHIN).any(axis=-1)
