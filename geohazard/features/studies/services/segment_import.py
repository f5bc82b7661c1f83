"""Importing segments by their chainages. Every other column becomes an attribute."""

from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.core.row_import import RowImport, repeated_code
from geohazard.features.pipelines.services import pipelines
from geohazard.features.studies.model.segments import (
    KM_DECIMALS,
    MAX_SEGMENTS,
    SLACK_KM,
    SegmentSpan,
    flaws,
    too_many,
)
from geohazard.features.studies.services.segments import route_ends_km
from geohazard.features.studies.store import segments as segment_table
from geohazard.files.headers import fold, joined, ranked
from geohazard.files.records import OTHER, Field, Record, chainages, read_records
from geohazard.refusal import Problem, Refusal, msg
from geohazard.store.dialects import lock

_MEASURES = "km chainage kp"
FIELDS = {
    "code": Field(ranked("code 编号 管段编号 segmentcode segmentid segment 管段 id name 名称")),
    "from": Field(
        ranked("from start begin 起点里程 起始里程 起点", joined("from start", _MEASURES)), chainages
    ),
    "to": Field(ranked("to end 终点里程 终止里程 结束里程 终点", joined("to end", _MEASURES)), chainages),
}
_MAX_FLAWS_NAMED = 10
# Their summed chainages would pass for a segment.
_TOTALS = ranked("total totals subtotal grandtotal sum 合计 总计 小计")


def import_segments(caller: Caller, request: RowImport) -> ImportSummary:
    """A row updates the segment with its code. Attributes for which the file has no column are kept."""
    caller.require("planner")
    found = read_records(
        request.path,
        FIELDS,
        pipelines.reading_for(caller, request.pipeline, request.options),
        keep_others=True,
    )
    summary = ImportSummary.of(found)
    with caller.store.write(dry_run=request.dry_run) as connection:
        pipeline_id = pipelines.named_or_new(caller, connection, request.pipeline, summary.warnings).id
        lock(connection, "segments", pipeline_id)
        route_km = route_ends_km(caller, connection, pipeline_id)
        stored = {each.code: each for each in segment_table.of_pipeline(connection, pipeline_id).values()}
        row_by_code: dict[str, int] = {}
        good, problems = [], []
        for record in found.records:
            if fold(record.values["code"]) in _TOTALS:
                summary.warnings.append(msg("row %(row)s was left out as a total or a note", row=record.row))
                continue
            stretch = _stretch(record, stored.get(record.values["code"]))
            if problem := repeated_code(record, row_by_code) or _problem(stretch, record.row, route_km):
                problems.append(problem)
            else:
                good.append(stretch)
        summary.reject(problems, skip_bad_rows=request.skip_bad_rows)
        changed = [each for each in good if stored.get(each.code) != each]
        replaced = [stored[each.code] for each in changed if each.code in stored]
        summary.added, summary.updated = len(changed) - len(replaced), len(replaced)
        summary.unchanged = len(good) - len(changed)
        after = stored | {each.code: each for each in changed}
        if len(after) > MAX_SEGMENTS:
            raise Refusal(too_many())
        summary.warnings += _warnings(list(after.values()), route_km)
        if changed:
            segment_table.put(connection, pipeline_id, changed)
            details = {"file": request.file_name, "replaced": replaced}
            caller.audit(
                connection, "import_segments", "pipeline", pipeline_id, **details, **summary.counts()
            )
    return summary


def _stretch(record: Record, stored: SegmentSpan | None) -> SegmentSpan:
    values = record.values
    given = {name.removeprefix(OTHER): text for name, text in values.items() if name.startswith(OTHER)}
    attributes = {
        name: text for name, text in ((stored.attributes if stored else {}) | given).items() if text
    }
    return SegmentSpan(
        values["code"], round(values["from"], KM_DECIMALS), round(values["to"], KM_DECIMALS), attributes
    )


def _problem(stretch: SegmentSpan, row: int, route_km: tuple[float, float] | None) -> Problem | None:
    if stretch.to_km <= stretch.from_km:
        return Problem(msg("a segment must end after it starts"), row, "to")
    if route_km and (stretch.from_km >= route_km[1] or stretch.to_km <= route_km[0]):
        start, end = (f"{km:.3f}" for km in route_km)
        cause = msg("lies beyond the route, which runs from %(start)s to %(end)s km", start=start, end=end)
        return Problem(cause, row, "from")
    return None


def _warnings(stretches: list[SegmentSpan], route_km: tuple[float, float] | None) -> list[str]:
    found = flaws(stretches, route_km)
    warnings: list[str] = []
    for flaw in found[:_MAX_FLAWS_NAMED]:
        ends = {"start": f"{flaw.from_km:.3f}", "end": f"{flaw.to_km:.3f}"}
        if flaw.codes:
            codes = ", ".join(flaw.codes)
            warnings.append(msg("%(codes)s overlap from %(start)s to %(end)s km", codes=codes, **ends))
        else:
            warnings.append(msg("there is a gap from %(start)s to %(end)s km", **ends))
    if len(found) > _MAX_FLAWS_NAMED:
        warnings.append(msg("gaps and overlaps in all: %(count)s", count=len(found)))
    if route_km:
        low_km, high_km = route_km[0] - SLACK_KM, route_km[1] + SLACK_KM
        if beyond := [each.code for each in stretches if each.from_km < low_km or each.to_km > high_km]:
            warnings.append(msg("the segment %(code)s runs past an end of the route", code=beyond[0]))
    return warnings
