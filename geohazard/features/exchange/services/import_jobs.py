"""The work behind each step of the import page. A job whose import has moved on changes nothing."""

import hashlib
import sys
from collections.abc import Callable
from itertools import islice
from tempfile import TemporaryFile
from typing import Any

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core import blobs
from geohazard.core.caller import Caller
from geohazard.core.import_summary import ImportSummary
from geohazard.features.exchange.files.point_fields import REJECTION_NAMES, PointHeaders
from geohazard.features.exchange.services.import_choices import ImportChoices
from geohazard.features.exchange.services.import_report import ImportReport
from geohazard.features.exchange.services.imports import names_in_sight, with_id
from geohazard.features.exchange.services.point_import import PointImport, import_points
from geohazard.features.exchange.store import imports
from geohazard.features.exchange.store import imports as import_table
from geohazard.features.exchange.store.imports import ImportRow
from geohazard.features.pipelines.services import pipelines
from geohazard.features.rules.services import rules
from geohazard.files.headers import fold, unique_names
from geohazard.files.opening import open_rows
from geohazard.files.table import Table
from geohazard.refusal import Conflict, Refusal, msg

OnProgress = Callable[[float], None]
_SAMPLES = 3
_SAMPLE_CHARACTERS = 60
_MAX_PROBLEMS_SHOWN = 100


def survey(caller: Caller, on_progress: OnProgress, import_id: int, version: int) -> dict[str, Any]:
    """Reads the top of the file for its columns. The first time, it recalls the choices for such headers."""
    row = _open_row(caller, import_id, version)
    catalogue = rules.current_rules(caller).catalogue
    choices = ImportChoices.model_validate(row.choices)
    options = pipelines.reading_for(caller, row.pipeline, choices.read_options())
    with blobs.local_copy(caller.store, row.sha256) as path:
        table = open_rows(path, options, PointHeaders(catalogue, options).recognise)
        samples = _samples(table)
    signature = _signature(table)
    with caller.store.read() as connection:
        in_sight = names_in_sight(caller, connection)
        earlier = (
            imports.last_applied(connection, signature, in_sight) if signature != row.signature else None
        )
    if earlier:
        # These belong to the one file, and another pipeline's survey may be in another system.
        own = {"sheet", "encoding", "all_sheets", "order", "corrects"}
        if earlier.pipeline.casefold() != row.pipeline.casefold():
            own |= {"crs", "within_m", "where"}
        typed = choices.model_dump(exclude_defaults=True) | choices.model_dump(include=own)
        choices = ImportChoices.model_validate(earlier.choices | typed)
    choices = choices.fitted(list(samples), catalogue)
    warnings = list(table.warnings)
    guess: dict[str, int] = {}
    try:
        headers = PointHeaders(catalogue, choices.read_options())
        guess = headers.guess(table)
        warnings += headers.match(table).warnings
    except Refusal as refusal:
        warnings.append(refusal.message)
    names = unique_names(table.headers)
    found = {
        "samples": list(map(list, samples.items())),
        "guesses": {names[column]: field for field, column in guess.items()},
        "remembered_from": earlier.file_name if earlier else None,
    }
    with caller.store.write() as connection:
        stored = choices.model_dump(mode="json")
        _change(connection, row, survey=found, signature=signature, choices=stored)
    return {"warnings": warnings}


def preview(caller: Caller, on_progress: OnProgress, import_id: int, version: int) -> dict[str, Any]:
    row = _open_row(caller, import_id, version)
    return _run(caller, on_progress, row, dry_run=True, skip_bad_rows=True)


def apply(
    caller: Caller, on_progress: OnProgress, import_id: int, version: int, skip_bad_rows: bool
) -> dict[str, Any]:
    with caller.store.read() as connection:
        if with_id(caller, connection, import_id).applied_at:
            return {}
    row = _open_row(caller, import_id, version)
    return _run(caller, on_progress, row, dry_run=False, skip_bad_rows=skip_bad_rows)


def _run(
    caller: Caller, on_progress: OnProgress, row: ImportRow, *, dry_run: bool, skip_bad_rows: bool
) -> dict[str, Any]:
    choices = ImportChoices.model_validate(row.choices)
    options = choices.read_options()
    with blobs.local_copy(caller.store, row.sha256) as path, TemporaryFile() as rejected:

        def outcome(summary: ImportSummary) -> dict[str, Any]:
            rejected.seek(0)
            kept = blobs.put_blob(caller.store, rejected, sys.maxsize).sha256 if summary.rejected else None
            return {"counts": summary.counts(), "rejected_sha256": kept}

        def mark_applied(connection: Connection, summary: ImportSummary) -> None:
            # In the points' own transaction, so that of two attempts only one is kept.
            _change(connection, row, applied_at=clock.now(), applied_by=caller.name, **outcome(summary))

        report = ImportReport(rejected)
        request = PointImport(
            path,
            row.pipeline,
            options,
            choices.within_m,
            dry_run,
            skip_bad_rows,
            row.file_name,
            choices.corrects,
            row.pipeline_id,
            choices.as_candidates,
        )
        summary = import_points(
            caller, request, on_progress, report=report, before_commit=None if dry_run else mark_applied
        )
        if dry_run:
            with caller.store.write() as connection:
                _change(connection, row, **outcome(summary))
    problems = [[each.message, each.row, each.column] for each in summary.problems[:_MAX_PROBLEMS_SHOWN]]
    return summary.counts() | report.as_json() | {"problems": problems, "warnings": summary.warnings}


def _open_row(caller: Caller, import_id: int, version: int) -> ImportRow:
    with caller.store.read() as connection:
        row = with_id(caller, connection, import_id)
    if row.version != version:
        raise _moved_on()
    return row


def _change(connection: Connection, row: ImportRow, **values: Any) -> None:
    if not imports.change(connection, row.id, row.version, **values):
        raise _moved_on()


def _moved_on() -> Conflict:
    return Conflict(msg("this import has moved on since the page was opened; look at it again"))


def _samples(table: Table) -> dict[str, list[str]]:
    """Under a name of its own for each column."""
    samples = {}
    for column, name in enumerate(unique_names(table.headers)):
        filled = filter(None, dict.fromkeys(table.sample(column)))
        cells = [cell[:_SAMPLE_CHARACTERS] for cell in islice(filled, _SAMPLES)]
        if fold(name) not in REJECTION_NAMES and (cells or table.headers[column]):
            samples[name] = cells
    return samples


def _signature(table: Table) -> str:
    """The same for columns in another order, and for the file of rejected rows."""
    names = {fold(header) for header in table.headers} - REJECTION_NAMES - {""}
    return hashlib.sha256("\n".join([str(table.has_geometry), *sorted(names)]).encode()).hexdigest()


def may_see(caller: Caller, connection: Connection, import_id: int, **_: object) -> bool:
    row = import_table.with_id(connection, import_id)
    return row is not None and pipelines.sees_name(caller, connection, row.pipeline)
