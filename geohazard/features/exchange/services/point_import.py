"""Importing a register: all or nothing, and safe to repeat."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.gc_tuning import collecting_seldom
from geohazard.common.route import Route
from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.features.exchange.files.points import PointBatch, read_points
from geohazard.features.exchange.services.import_report import ImportReport
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.register.services.points.point_writer import Placed, PointWriter
from geohazard.features.register.store import merges, points, scores
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.services import rules
from geohazard.files.options import ReadOptions
from geohazard.files.outlines import first_long_line
from geohazard.refusal import Problem, Refusal, msg
from geohazard.store.dialects import lock, refresh_statistics
from geohazard.store.write_behind import writing_behind

FAR_FROM_ROUTE_M = 5000
MAX_HAZARD_M = 10_000
_ROWS_THAT_CHANGE_PLANS = 2000


@dataclass(frozen=True)
class PointImport:
    path: Path
    pipeline: str
    options: ReadOptions = field(default_factory=ReadOptions)
    within_m: float | None = None
    dry_run: bool = False
    skip_bad_rows: bool = False
    source_file: str | None = None  # the name to record, where the path's own is a temporary one


@collecting_seldom()
def import_points(
    caller: Caller,
    request: PointImport,
    on_progress: Callable[[float], None] = lambda _: None,
    *,
    report: ImportReport | None = None,
    before_commit: Callable[[Connection, ImportSummary], None] | None = None,
) -> ImportSummary:
    """`on_progress` hears the share of the file that is done. `report` gathers the details for a preview."""
    caller.require("planner")
    summary = ImportSummary()
    source_file = request.source_file or request.path.name
    with caller.store.write(dry_run=request.dry_run) as connection, writing_behind(connection):
        current = rules.held_in_force(caller.store, connection)
        pipeline = pipelines.named_or_new(caller, connection, request.pipeline, summary.warnings)
        lock(connection, "import", pipeline.id)
        sieve = _Sieve(
            linear_referencing.held_route_of(caller.store, connection, pipeline.id), request.within_m, summary
        )
        writer = PointWriter(caller, connection, current, pipeline.id, source_file)
        had_points = points.any_in(connection, pipeline.id)

        def known_kinds(codes: Sequence[str]) -> dict[str, str]:
            return {
                code: point.kind for code, point in points.by_codes(connection, pipeline.id, codes).items()
            }

        for batch in read_points(
            request.path,
            current.catalogue,
            request.options,
            clock.today(),
            known_kinds,
            with_source=report is not None,
        ):
            placed, problems = sieve.sift(batch)
            if report and batch.source:
                report.note_read(batch.source, placed, problems)
            # After a bad row nothing will be kept, but the rest is still read for its problems.
            if request.skip_bad_rows or not summary.rejected:
                codes = [record.code for record, _ in placed]
                known = points.by_codes(connection, pipeline.id, codes) if had_points else {}
                updated = _write(connection, writer, placed, known, report)
                summary.added += len(placed) - len(known)
                summary.updated += updated
                summary.unchanged += len(known) - updated
            on_progress(batch.fraction_read)
        if summary.rejected and not request.skip_bad_rows:
            raise summary.refusal()
        summary.warnings += sieve.warnings()
        if summary.added or summary.updated:
            caller.audit(
                connection, "import_points", "pipeline", pipeline.id, file=source_file, **summary.counts()
            )
        if before_commit:
            before_commit(connection, summary)
    if summary.added >= _ROWS_THAT_CHANGE_PLANS and not request.dry_run:
        with caller.store.write() as connection:
            refresh_statistics(connection)
    return summary


def _write(
    connection: Connection,
    writer: PointWriter,
    placed: list[Placed],
    known: dict[str, PointRow],
    report: ImportReport | None,
) -> int:
    """Returns how many of the known points changed."""
    before = {}
    if report:
        ids = [point.id for point in known.values()]
        before = scores.of_points(connection, [*ids, *merges.survivor_ids(connection, ids).values()])
    added = writer.add([row for row in placed if row[0].code not in known])
    updates = writer.update([row for row in placed if row[0].code in known], known)
    if report:
        report.note_added(added)
        report.note_changed(updates, before, scores.of_points(connection, [u.after.id for u in updates]))
    return len(updates)


class _Sieve:
    """Places each batch on the route, and counts the rows that go no further."""

    def __init__(self, route: Route | None, within_m: float | None, summary: ImportSummary) -> None:
        if within_m is not None and not within_m >= 0:
            raise Refusal(msg("--within must be a distance in metres, 0 or more"))
        if within_m is not None and route is None:
            raise Refusal(msg("--within needs the pipeline's route; import that first"))
        self._route = route
        self._within_m = within_m
        self._summary = summary
        self._far_rows = 0
        self._farthest = (0.0, 0)  # offset_m, row
        self._route_like_row: int | None = None

    def sift(self, batch: PointBatch) -> tuple[list[Placed], list[Problem]]:
        kept: list[Placed] = []
        unplaced: list[Problem] = []
        for record, place in zip(
            batch.records, linear_referencing.place_all(self._route, batch.records), strict=True
        ):
            if isinstance(place, Problem):
                unplaced.append(replace(place, row=record.row))
                continue
            offset_m = place.offset_m or 0.0
            if self._within_m is not None and offset_m > self._within_m:
                continue
            if self._within_m is None and offset_m > FAR_FROM_ROUTE_M:
                self._far_rows += 1
                self._farthest = max(self._farthest, (offset_m, record.row))
            kept.append((record, place))
        if self._route_like_row is None:
            outlines = {record.row: record.outline_wkb for record, _ in kept if record.outline_wkb}
            self._route_like_row = first_long_line(outlines, MAX_HAZARD_M)
        summary = self._summary
        summary.outside += batch.outside + len(batch.records) - len(kept) - len(unplaced)
        summary.rejected += batch.rejected + len(unplaced)
        problems = [*batch.problems, *unplaced]
        summary.note_problems(problems)
        summary.warnings += [warning for warning in batch.warnings if warning not in summary.warnings]
        return kept, problems

    def warnings(self) -> Iterator[str]:
        if self._far_rows:
            offset_m, row = self._farthest
            yield msg(
                "points more than %(limit)s km from the route: %(count)s; row %(row)s is %(farthest)s km away. "
                "Check the coordinate system and the order of the columns, or use --within",
                count=self._far_rows,
                limit=FAR_FROM_ROUTE_M // 1000,
                row=row,
                farthest=f"{offset_m / 1000:.1f}",
            )
        if self._route_like_row is not None:
            yield msg(
                "row %(row)s is a line over %(limit)s km long, and is read as one hazard point. "
                "If it is the route, upload it on the pipeline's page, or use geohazard import route",
                row=self._route_like_row,
                limit=MAX_HAZARD_M // 1000,
            )
