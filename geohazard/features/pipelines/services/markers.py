"""Importing, listing and removing the kilometre markers that calibrate a pipeline's chainage."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import Connection

from geohazard.common.route import Route
from geohazard.common.stationing import METRIC, Stationing
from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.core.row_import import RowImport
from geohazard.features.pipelines.model import markers
from geohazard.features.pipelines.model.markers import FARTHEST_M, SAME_PLACE_KM, Marker, Sited
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.route_import import marker_warnings, tell_followers
from geohazard.features.pipelines.store import markers as marker_table
from geohazard.features.rules.services import rules
from geohazard.features.rules.services.rules import Rules
from geohazard.files.coordinates.position_fields import CHAINAGE_NAMES
from geohazard.files.headers import ranked
from geohazard.files.records import Field, Record, chainages, read_records
from geohazard.refusal import NotFound, Problem, Refusal, msg
from geohazard.store.dialects import lock

# A GPS waypoint has only its name to say which post it is.
_FIELDS = {"chainage": Field(ranked(*CHAINAGE_NAMES, "marker post name 名称"), chainages)}


def list_markers(caller: Caller, pipeline_id: int) -> list[Sited]:
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        route = linear_referencing.route_of(caller.store, connection, pipeline_id)
        return markers.site(route, marker_table.of_pipeline(connection, pipeline_id)) if route else []


def import_markers(caller: Caller, request: RowImport) -> ImportSummary:
    """A row takes the place of the stored marker that has its chainage, or that stands where it does."""
    caller.require("planner")
    options = pipelines.reading_for(caller, request.pipeline, request.options)
    # Without the equations, since a marker's place says on which side of one it stands.
    as_posted = replace(options, stationing=Stationing(options.stationing.units))
    found = read_records(request.path, _FIELDS, as_posted, positioned=True)
    summary = ImportSummary.of(found)
    with caller.store.write(dry_run=request.dry_run) as connection:
        current = rules.held_in_force(caller.store, connection)
        pipeline_id = pipelines.named(caller, connection, request.pipeline).id
        route = _locked_route(caller, connection, pipeline_id)
        stationing = pipelines.with_id(caller, connection, pipeline_id).stationing
        stored = markers.site(route, marker_table.of_pipeline(connection, pipeline_id))
        good, problems = _sift(route, found.records, stored, stationing)
        summary.reject(problems, skip_bad_rows=request.skip_bad_rows)
        kept = _not_replaced(stored, good)
        if pair := markers.first_disorder(kept + good):
            # Only where a skipped row would have replaced the stored marker that is now in the way.
            raise Refusal(_disorder(pair[0], stationing), summary.problems)
        before = {each.marker for each in stored}
        summary.unchanged = sum(each.marker in before for each in good)
        summary.updated = min(len(stored) - len(kept), len(good)) - summary.unchanged
        summary.added = len(good) - summary.updated - summary.unchanged
        summary.warnings += marker_warnings(kept + good)
        if summary.added or summary.updated:
            after = [each.marker for each in kept + good]
            _save(connection, current, pipeline_id, route, after)
            details = {"file": request.file_name, "replaced": sorted(before - set(after))}
            caller.audit(connection, "import_markers", "pipeline", pipeline_id, **details, **summary.counts())
    return summary


def remove_markers(caller: Caller, pipeline_id: int, chainage_km: float | None = None) -> list[Marker]:
    """Removes the marker with that chainage, or all of them, and returns what went."""
    caller.require("planner")
    with caller.store.write() as connection:
        current = rules.held_in_force(caller.store, connection)
        pipelines.with_id(caller, connection, pipeline_id)
        route = _locked_route(caller, connection, pipeline_id)
        stored = marker_table.of_pipeline(connection, pipeline_id)
        removed = [each for each in stored if chainage_km in (None, each.chainage_km)]
        if not removed:
            raise NotFound(msg("there is no such marker; it may already have been removed"))
        _save(connection, current, pipeline_id, route, sorted(set(stored) - set(removed)))
        caller.audit(connection, "remove_markers", "pipeline", pipeline_id, removed=removed)
    return removed


def _locked_route(caller: Caller, connection: Connection, pipeline_id: int) -> Route:
    lock(connection, "route", pipeline_id)
    route = linear_referencing.route_of(caller.store, connection, pipeline_id)
    if route is None:
        raise Refusal(msg("markers need the pipeline's route; import that first"))
    return route


def _save(connection: Connection, current: Rules, pipeline_id: int, route: Route, kept: list[Marker]) -> None:
    marker_table.replace(connection, pipeline_id, kept)
    tell_followers(connection, current, pipeline_id, markers.calibrate(route, kept), route)


def _sift(
    route: Route, records: Sequence[Record], stored: list[Sited], stationing: Stationing
) -> tuple[list[Sited], list[Problem]]:
    """The usable markers, and one problem for each other row."""
    problems = []
    row_by_km: dict[float, int] = {}
    given = []
    posted = {
        record.row: Marker(round(record.values["chainage"], 4), record.lon, record.lat)
        for record in records
        if record.lon is not None and record.lat is not None
    }
    km_by_row = dict(zip(posted, markers.counted_on(route, list(posted.values()), stationing), strict=True))
    for record in records:
        if record.lon is None or record.lat is None:
            problems.append(Problem(msg("a marker needs its longitude and latitude"), record.row, "lon"))
        elif (km := km_by_row[record.row]) is None:
            problems.append(
                Problem(stationing.jumped_over(record.values["chainage"]), record.row, "chainage")
            )
        elif row_by_km.setdefault(km, record.row) != record.row:
            cause = msg("the same chainage is also in row %(row)s", row=row_by_km[km])
            problems.append(Problem(cause, record.row, "chainage"))
        else:
            given.append(Marker(km, round(record.lon, 8), round(record.lat, 8)))
    sited = markers.site(route, given)
    near = [each for each in sited if each.is_near]
    if markers.runs_backwards(near):
        cause = msg(
            "the markers in rows %(first)s to %(last)s are out of order: their chainage falls along the route. "
            "Mend them, or import the route again with --reverse",
            first=min(row_by_km.values()),
            last=max(row_by_km.values()),
        )
        raise Refusal(cause, [Problem(cause, min(row_by_km.values()), "chainage")])
    disordered = markers.out_of_order(near, [each for each in _not_replaced(stored, near) if each.is_near])
    for each in sited:
        row = row_by_km[each.marker.chainage_km]
        if not each.is_near:
            cause = msg(
                "the marker is %(offset)s m from the route, and may be %(most)s m at most",
                offset=f"{each.offset_m:.0f}",
                most=FARTHEST_M,
            )
            problems.append(Problem(cause, row, "lon"))
        elif each in disordered:
            problems.append(Problem(_disorder(each.marker, stationing), row, "chainage"))
    return [each for each in near if each not in disordered], problems


def _disorder(marker: Marker, stationing: Stationing) -> str:
    if stationing != METRIC:
        return msg(
            "the marker %(name)s is out of order along the route; if the count steps back, add a station equation",
            name=stationing.text(marker.chainage_km),
        )
    return msg(
        "the marker of %(km)s km is out of order along the route with the others, in the file or stored",
        km=f"{marker.chainage_km:.3f}",
    )


def _not_replaced(stored: list[Sited], new: list[Sited]) -> list[Sited]:
    new_km = {each.marker.chainage_km for each in new}
    along_km = sorted(each.along_km for each in new)

    def is_replaced(old: Sited) -> bool:
        at = bisect_left(along_km, old.along_km - SAME_PLACE_KM)
        shares_place = at < len(along_km) and along_km[at] <= old.along_km + SAME_PLACE_KM
        return old.marker.chainage_km in new_km or (old.is_near and shares_place)

    return [old for old in stored if not is_replaced(old)]
