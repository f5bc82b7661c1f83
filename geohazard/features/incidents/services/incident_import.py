"""Importing incidents. Distance from the route leaves none out: only the user knows whose they are."""

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.core.row_import import RowImport, repeated_code
from geohazard.features.incidents.services.incidents import FAR_M
from geohazard.features.incidents.store import incidents as incident_table
from geohazard.features.incidents.store.incidents import IncidentRow
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.linear_referencing import Place
from geohazard.files.columns import DateColumn
from geohazard.files.headers import joined, ranked
from geohazard.files.records import Field, Record, notes, read_records
from geohazard.refusal import Problem, msg
from geohazard.store.dialects import lock

FIELDS = {
    "code": Field(
        ranked("code 编号 事故编号 事件编号", joined("incident report", "code number no id"), "id")
    ),
    "date": Field(
        ranked("date 日期 发生日期 事故日期 发生时间", joined("incident occurrence event reported", "date")),
        DateColumn,
    ),
    "cause": Field(
        ranked("cause causes 原因 事故原因 失效原因 causecategory whathappenedcategory"),
        notes,
        required=False,
    ),
}


def import_incidents(caller: Caller, request: RowImport) -> ImportSummary:
    """A row updates the incident with its code. One that the user left out stays left out."""
    caller.require("planner")
    found = read_records(
        request.path,
        FIELDS,
        pipelines.reading_for(caller, request.pipeline, request.options),
        positioned=True,
    )
    summary = ImportSummary.of(found)
    with caller.store.write(dry_run=request.dry_run) as connection:
        pipeline_id = pipelines.named_or_new(caller, connection, request.pipeline, summary.warnings).id
        route = linear_referencing.held_route_of(caller.store, connection, pipeline_id)
        lock(connection, "incidents", pipeline_id)
        stored = {row.code: row for row in incident_table.of_pipeline(connection, pipeline_id)}
        row_by_code: dict[str, int] = {}
        good, problems, far = [], [], 0
        for record, place in zip(
            found.records, linear_referencing.place_all(route, found.records), strict=True
        ):
            if problem := repeated_code(record, row_by_code) or _in_the_future(record):
                problems.append(problem)
            elif isinstance(place, Problem):
                problems.append(Problem(place.message, record.row, place.column))
            else:
                good.append(_incident(record, place, stored.get(record.values["code"])))
                far += (place.offset_m or 0) > FAR_M
        summary.reject(problems, skip_bad_rows=request.skip_bad_rows)
        changed = [row for row in good if stored.get(row.code) != row]
        summary.updated = sum(row.code in stored for row in changed)
        summary.added, summary.unchanged = len(changed) - summary.updated, len(good) - len(changed)
        summary.warnings += _warnings(good, far)
        if changed:
            incident_table.put(connection, pipeline_id, changed)
            caller.audit(
                connection,
                "import_incidents",
                "pipeline",
                pipeline_id,
                file=request.file_name,
                **summary.counts(),
            )
    return summary


def _in_the_future(record: Record) -> Problem | None:
    # A day of grace, for a site whose calendar is ahead of the server's.
    if (record.values["date"] - clock.today()).days > 1:
        return Problem(msg("an incident cannot lie in the future"), record.row, "date")
    return None


def _incident(record: Record, place: Place, stored: IncidentRow | None) -> IncidentRow:
    values = record.values
    placed_at_km = record.chainage_km if record.lon is None else None
    row = IncidentRow(values["code"], values["date"], values["cause"], place.lon, place.lat, placed_at_km)
    if stored is None:
        return row
    if placed_at_km is not None and placed_at_km == stored.placed_at_km:
        row = row._replace(lon=stored.lon, lat=stored.lat)
    return row._replace(cause=row.cause or stored.cause, left_out=stored.left_out)


def _warnings(rows: list[IncidentRow], far: int) -> list[str]:
    warnings: list[str] = []
    if far:
        warnings.append(
            msg(
                "incidents over %(most)s m from the route: %(count)s. They count until you leave them out",
                most=FAR_M,
                count=far,
            )
        )
    if blank := sum(row.cause is None for row in rows):
        warnings.append(msg("incidents without a cause: %(count)s", count=blank))
    return warnings
