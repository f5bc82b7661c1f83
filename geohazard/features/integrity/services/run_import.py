"""Importing an in-line run. Strain where no point is registered becomes a candidate."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from math import hypot

import numpy as np
from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.route import Route
from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.core.row_import import RowImport
from geohazard.features.integrity.files.run_table import FIELDS, OTHER_TYPE
from geohazard.features.integrity.model import inline
from geohazard.features.integrity.services import inline_runs, settling
from geohazard.features.integrity.services.pipe_data import PipeData
from geohazard.features.integrity.store import runs
from geohazard.features.integrity.store.runs import FeatureRow, RunRow
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.linear_referencing import Place, Position
from geohazard.files.records import Record, read_records
from geohazard.refusal import Problem, Refusal, msg

_FARTHEST_M = 500  # of a row with coordinates from the route
_BUILT_BEND_M = 6  # where the file gives no length


def import_run(caller: Caller, request: RowImport, run_on: date | None = None) -> ImportSummary:
    """A file of the same name and date takes the place of the one before."""
    caller.require("planner")
    found = read_records(
        request.path,
        FIELDS,
        pipelines.reading_for(caller, request.pipeline, request.options),
        positioned=True,
        needs_position=False,
    )
    summary = ImportSummary.of(found)
    by_day: dict[date | None, list[Record]] = defaultdict(list)
    days = {record.values["date"] for record in found.records} - {None}
    usual_day = run_on or (next(iter(days)) if len(days) == 1 else None)
    for record in found.records:
        by_day[record.values["date"] or usual_day].append(record)
    if any(day and (day - clock.today()).days > 1 for day in by_day):
        raise Refusal.at("run_on", msg("a run cannot lie in the future"))
    with caller.store.write(dry_run=request.dry_run) as connection:
        pipeline = pipelines.named(caller, connection, request.pipeline)
        if (route := settling.hold(connection, pipeline.id)) is None:
            raise Refusal(msg("an in-line run needs the pipeline's route; import that first"))
        pipe_data, problems, gone = PipeData.read(connection, pipeline), list[Problem](), list[FeatureRow]()
        for day, records in by_day.items():
            if features := _features(records, route, pipe_data, summary, problems):
                run = _run(connection, pipeline.id, day, request.file_name, summary.warnings)
                gone += _store(connection, run, features, summary)
        summary.reject(problems, skip_bad_rows=request.skip_bad_rows)
        if gone or summary.added or summary.updated:
            caller.audit(
                connection,
                "import_strain",
                "pipeline",
                pipeline.id,
                file=request.file_name,
                **summary.counts(),
            )
            settling.settle(connection, pipeline, route, gone)
            summary.warnings += inline_runs.add_candidates(caller, connection, pipeline)
    return summary


def _features(
    records: Sequence[Record],
    route: Route,
    pipe_data: PipeData,
    summary: ImportSummary,
    problems: list[Problem],
) -> list[FeatureRow]:
    places = _places(records, route, summary.warnings)
    features, angles = [], []
    for record, place in zip(records, places, strict=True):
        values, parts = record.values, (record.values["vertical"], record.values["horizontal"])
        strain = values["strain"] if values["strain"] is not None or None in parts else hypot(*parts)
        has_angles = None not in (values["odometer"], values["pitch"], values["azimuth"])
        kind = values["type"] if values["type"] in inline.TYPE_LABELS else None
        kind = "bending" if strain and kind in (None, "girth_weld") else kind
        if isinstance(place, Problem):
            problems.append(Problem(place.message, record.row, place.column))
        elif (kind == "bending" and strain is None) or (values["type"] is None and not (kind or has_angles)):
            problems.append(
                Problem(msg("give the strain, or the pitch and the azimuth"), record.row, "strain")
            )
        elif kind or has_angles:
            figures = values["odometer"], values["length"], strain and abs(strain), *parts
            row = FeatureRow(
                0, 0, record.row, kind or OTHER_TYPE, values["code"], place.lon, place.lat, *figures
            )
            features += [row] if kind else []
            angles += [(row, place, values["pitch"], values["azimuth"])] if has_angles else []
            summary.outside += kind is None
        else:
            summary.outside += 1
    if angles:
        features += _bends(angles, features, pipe_data, summary)
    return _with_welds(features, route)


def _places(records: Sequence[Record], route: Route, warnings: list[str]) -> list[Place | Problem]:
    """A row without a position of its own is placed by its odometer, between the rows that have both."""
    places = linear_referencing.place_all(route, records)
    far = msg("lies more than %(most)s m from the route", most=_FARTHEST_M)
    places = [
        Problem(far, column="lon") if isinstance(each, Place) and (each.offset_m or 0) > _FARTHEST_M else each
        for each in places
    ]
    unplaced = [
        at
        for at, each in enumerate(records)
        if each.lon is None and each.chainage_km is None and each.values["odometer"] is not None
    ]
    if unplaced:
        markers = [
            (record.values["odometer"], place.chainage_km or 0)
            for record, place in zip(records, places, strict=True)
            if isinstance(place, Place) and record.values["odometer"] is not None
        ]
        if not markers:
            warnings.append(
                msg("the run has no markers, so its odometer is taken to count from the route's start")
            )
        odometer_m = np.array([records[at].values["odometer"] for at in unplaced])
        km = (
            inline.aligned_km(odometer_m, markers, warnings)
            if markers
            else route.start_km + odometer_m / 1000
        )
        aligned = linear_referencing.place_all(
            route, [Position(chainage_km=each) for each in km.round(4).tolist()]
        )
        for at, place in zip(unplaced, aligned, strict=True):
            places[at] = place
    # A feature is on the pipe, wherever the tool's own coordinates put it.
    measured = [at for at, each in enumerate(places) if isinstance(each, Place) and each.offset_m]
    on_route = [Position(chainage_km=getattr(places[at], "chainage_km", None)) for at in measured]
    for at, place in zip(measured, linear_referencing.place_all(route, on_route), strict=True):
        places[at] = place
    return places


def _bends(
    angles: Sequence[tuple[FeatureRow, Place, float, float]],
    listed: Sequence[FeatureRow],
    pipe_data: PipeData,
    summary: ImportSummary,
) -> list[FeatureRow]:
    """Each bend counts as the row at its peak. The two ends are kept as markers, to show what the run covers."""
    diameter_mm = pipe_data.at(angles[len(angles) // 2][1].chainage_km).diameter_mm
    if diameter_mm is None:
        raise Refusal(
            msg("strain from pitch and azimuth needs the pipe's diameter; give it on the pipeline's page")
        )
    built = [
        (each.odometer_m - half_m, each.odometer_m + half_m)
        for each in listed
        if each.type == "bend"
        and each.odometer_m is not None
        and (half_m := (each.length_m or _BUILT_BEND_M) / 2)
    ]
    if not built:
        summary.warnings.append(msg("no built bends are listed, so each of them shows as strain"))
    row_at = {row.odometer_m or 0: row for row, *_ in angles}
    bends = inline.bends_of(
        diameter_mm, [(row.odometer_m or 0, pitch, azimuth) for row, _, pitch, azimuth in angles], built
    )
    ends = {at: row_at[at]._replace(type="marker") for at in (min(row_at), max(row_at))}
    peaks = {
        bend.odometer_m: row_at[bend.odometer_m]._replace(type="bending", **bend._asdict()) for bend in bends
    }
    found = [
        row for at, row in (ends | peaks).items() if row.type == "bending" or row_at[at].type == OTHER_TYPE
    ]
    summary.outside -= len(found)
    return found


def _with_welds(features: list[FeatureRow], route: Route) -> list[FeatureRow]:
    if not any(each.type == "girth_weld" for each in features):
        return features
    km = route.locate(np.array([each.lon for each in features]), np.array([each.lat for each in features]))[0]
    welds_km = km[[each.type == "girth_weld" for each in features]]
    return [
        each._replace(weld_m=round(1000 * float(np.abs(welds_km - at_km).min()), 1))
        if each.type == "bending"
        else each
        for each, at_km in zip(features, km, strict=True)
    ]


def _run(
    connection: Connection, pipeline_id: int, day: date | None, file_name: str, warnings: list[str]
) -> RunRow:
    if day is None:
        warnings.append(msg("the run has no date, so it bears the day of its first import"))
    for run in runs.of_pipeline(connection, pipeline_id):
        if run.file_name == file_name and run.run_on == (
            day or (clock.today() if run.is_dated else run.run_on)
        ):
            return run
    values = {"run_on": day or clock.today(), "file_name": file_name, "is_dated": day is not None}
    return runs.add(connection, pipeline_id=pipeline_id, **values)


def _store(
    connection: Connection, run: RunRow, features: Sequence[FeatureRow], summary: ImportSummary
) -> list[FeatureRow]:
    """Returns the features that were replaced. One that was cleared stays so while the file says the same of it."""

    def content(each: FeatureRow) -> tuple[object, ...]:
        return each.type, each.code, round(each.lon, 6), round(each.lat, 6), *each[7:13]

    stored = runs.features_of(connection, [run.id], with_welds=True)
    same = (Counter(map(content, stored)) & Counter(map(content, features))).total()
    updated = min(len(stored), len(features)) - same
    summary.unchanged += same
    summary.updated += updated
    summary.added += len(features) - same - updated
    if run.withdrawn_at:
        summary.warnings.append(msg("this run is withdrawn, and stays so until it is restored on its page"))
    if same == len(stored) == len(features):
        return []
    cleared = {content(each): each.cleared_because for each in stored}
    runs.replace_features(
        connection, run.id, [each._replace(cleared_because=cleared.get(content(each))) for each in features]
    )
    return stored
