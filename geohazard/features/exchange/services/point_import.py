"""Importing a register: all or nothing, and safe to repeat."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.gc_tuning import collecting_seldom
from geohazard.common.route import Route
from geohazard.common.stationing import Stationing
from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.features.exchange.files.points import PointBatch, read_points
from geohazard.features.exchange.services.import_report import ImportReport
from geohazard.features.exchange.services.position_checks import PositionChecks
from geohazard.features.exchange.services.row_notes import RowNotes
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.register.services.points.imported_visits import VisitReader
from geohazard.features.register.services.points.point_writer import Placed, PointWriter
from geohazard.features.register.store import merges, points, scores
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.model.answers import prefill
from geohazard.features.rules.services import rules
from geohazard.files.options import ReadOptions
from geohazard.refusal import Problem, Refusal, msg
from geohazard.store.dialects import lock, refresh_statistics
from geohazard.store.write_behind import writing_behind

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
    corrects: bool | None = (
        None  # whether a changed row corrects the imported inspection; None if nobody said
    )
    pipeline_id: int | None = None  # outranks the name, which may have changed since a preview
    as_candidates: bool = False


class _RepeatedCodes(Exception):
    """Rows that were already written turn out to share their codes with later ones."""

    def __init__(self, later_rows: dict[int, int]) -> None:
        self.later_rows = later_rows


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

    def attempt(held_back: Mapping[int, int]) -> ImportSummary:
        with caller.store.write(dry_run=request.dry_run) as connection, writing_behind(connection):
            summary = _import(caller, connection, request, on_progress, report, held_back)
            if before_commit:
                before_commit(connection, summary)
        return summary

    try:
        summary = attempt({})
    except _RepeatedCodes as found:
        # Rare, and so cheaper than reading every file twice.
        if report:
            report.start_again()
        summary = attempt(found.later_rows)
    if summary.added >= _ROWS_THAT_CHANGE_PLANS and not request.dry_run:
        with caller.store.write() as connection:
            refresh_statistics(connection)
    return summary


def _import(
    caller: Caller,
    connection: Connection,
    request: PointImport,
    on_progress: Callable[[float], None],
    report: ImportReport | None,
    held_back: Mapping[int, int],
) -> ImportSummary:
    summary = ImportSummary()
    source_file = request.source_file or request.path.name
    current = rules.held_in_force(caller.store, connection)
    if request.pipeline_id is None:
        pipeline = pipelines.named_or_new(caller, connection, request.pipeline, summary.warnings)
    else:
        pipeline = pipelines.with_id(caller, connection, request.pipeline_id)
    lock(connection, "import", pipeline.id)
    route = linear_referencing.held_route_of(caller.store, connection, pipeline.id)
    options = replace(request.options, stationing=pipeline.stationing, route=route)
    sieve = _Sieve(route, pipeline.stationing, request.within_m, summary)
    writer = PointWriter(
        caller, connection, current, pipeline.id, source_file, as_candidates=request.as_candidates
    )
    notes = RowNotes(request.corrects)
    had_points = points.any_in(connection, pipeline.id)
    of_product = prefill(current.catalogue, pipeline.product, None, None)
    later_rows: dict[int, int] = {}

    def known_kinds(codes: Sequence[str]) -> dict[str, str]:
        return {code: point.kind for code, point in points.by_codes(connection, pipeline.id, codes).items()}

    for batch in read_points(
        request.path,
        current.catalogue,
        options,
        clock.today(),
        known_kinds,
        with_source=report is not None,
        held_back=held_back,
    ):
        later_rows |= batch.late_repeats
        notes.makes_up_codes |= not batch.has_codes
        placed, problems = sieve.sift(batch)
        if report and batch.source:
            report.note_read(batch.source, placed, problems)
        # After a bad row nothing will be kept, but the rest is still read for its problems.
        if (request.skip_bad_rows and not later_rows) or not summary.rejected:
            codes = [record.code for record, _ in placed]
            known = points.by_codes(connection, pipeline.id, codes) if had_points else {}
            absent = {key: answer for key, answer in of_product.items() if key not in batch.columns}
            writer.visits = VisitReader(current.catalogue, bool(request.corrects), batch.columns, absent)
            updated = _write(connection, writer, placed, known, batch.has_names, notes, report)
            summary.added += len(placed) - len(known)
            summary.updated += updated
            summary.unchanged += len(known) - updated
        on_progress(batch.fraction_read)
    if summary.rejected and not request.skip_bad_rows:
        raise summary.refusal()
    if later_rows:
        raise _RepeatedCodes(later_rows)
    summary.warnings += [*sieve.checks.warnings(), *notes.warnings()]
    if report:
        report.may_correct = notes.may_correct
    if summary.added or summary.updated:
        caller.audit(
            connection, "import_points", "pipeline", pipeline.id, file=source_file, **summary.counts()
        )
    return summary


def _write(
    connection: Connection,
    writer: PointWriter,
    placed: list[Placed],
    known: dict[str, PointRow],
    has_names: bool,
    notes: RowNotes,
    report: ImportReport | None,
) -> int:
    """Returns how many of the known points changed."""
    survivors = merges.survivor_ids(connection, [point.id for point in known.values() if point.retired_at])
    before = {}
    if report:
        before = scores.of_points(connection, [*(point.id for point in known.values()), *survivors.values()])
    added = writer.add([row for row in placed if row[0].code not in known])
    again = [row for row in placed if row[0].code in known]
    updates = writer.update(again, known)
    notes.note_known(again, known, survivors, has_names)
    notes.note_updates(updates)
    if report:
        report.note_added(added)
        report.note_changed(updates, before, scores.of_points(connection, [u.after.id for u in updates]))
    return len(updates)


class _Sieve:
    """Places each batch on the route, and counts the rows that go no further."""

    def __init__(
        self, route: Route | None, stationing: Stationing, within_m: float | None, summary: ImportSummary
    ) -> None:
        if within_m is not None and not within_m >= 0:
            raise Refusal(msg("--within must be a distance in metres, 0 or more"))
        if within_m is not None and route is None:
            raise Refusal(msg("--within needs the pipeline's route; import that first"))
        self._route, self._stationing = route, stationing
        self._within_m = within_m
        self._summary = summary
        self.checks = PositionChecks(route, stationing, is_filtered=within_m is not None)

    def sift(self, batch: PointBatch) -> tuple[list[Placed], list[Problem]]:
        kept: list[Placed] = []
        unplaced: list[Problem] = []
        places = linear_referencing.place_all(self._route, batch.records, self._stationing)
        for record, place in zip(batch.records, places, strict=True):
            if isinstance(place, Problem):
                unplaced.append(replace(place, row=record.row))
            else:
                kept.append((record, place))
        self.checks.note_placed(kept)
        if self._within_m is not None:
            kept = [each for each in kept if (each[1].offset_m or 0.0) <= self._within_m]
        self.checks.note_kept(kept, batch.chainage_header)
        summary = self._summary
        summary.outside += batch.outside + len(batch.records) - len(kept) - len(unplaced)
        summary.rejected += batch.rejected + len(unplaced)
        problems = [*batch.problems, *unplaced]
        summary.note_problems(problems)
        summary.warnings += [warning for warning in batch.warnings if warning not in summary.warnings]
        return kept, problems
