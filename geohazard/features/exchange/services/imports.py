"""An uploaded register on its way in: its columns, a preview, and then the import itself."""

from collections.abc import Callable
from typing import IO, Any, NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import MAX_FILE_NAME_LENGTH, required_text
from geohazard.core import blobs, jobs
from geohazard.core.caller import Caller
from geohazard.core.jobs import JobRow
from geohazard.features.exchange.files.rejected_rows import write_features, write_sheet
from geohazard.features.exchange.services.import_choices import ImportChoices
from geohazard.features.exchange.services.import_report import read_rejected
from geohazard.features.exchange.store import imports
from geohazard.features.exchange.store.imports import ImportRow, Step
from geohazard.features.pipelines.services import pipelines
from geohazard.files.limits import MAX_FILE_BYTES
from geohazard.refusal import Conflict, NotFound, Refusal, msg

MAX_UPLOAD_BYTES = MAX_FILE_BYTES
AT_ONCE_BYTES = 200_000  # a few thousand rows, which take a second or two
_JOBS = {"columns": "import_jobs:survey", "preview": "import_jobs:preview", "apply": "import_jobs:apply"}


class Import(NamedTuple):
    row: ImportRow
    choices: ImportChoices
    job: JobRow | None


def upload(caller: Caller, stream: IO[bytes], file_name: str, pipeline: str) -> ImportRow:
    caller.require("planner")
    file_name = required_text("file", file_name, MAX_FILE_NAME_LENGTH)
    pipeline = required_text("pipeline", pipeline, pipelines.MAX_NAME_LENGTH)
    with caller.store.read() as connection:
        if caller.pipeline_limit(connection) is not None:
            pipelines.named(caller, connection, pipeline)  # it could not see one that it created
    blob = blobs.put_blob(caller.store, stream, MAX_UPLOAD_BYTES)
    if not blob.size_bytes:
        raise Refusal.at("file", msg("the file is empty"))
    with caller.store.write() as connection:
        row = imports.add(
            connection,
            file_name=file_name,
            pipeline=pipeline,
            pipeline_id=pipelines.id_of_name(caller, connection, pipeline),
            author=caller.name,
            uploaded_at=clock.now(),
            step="columns",
            version=1,
            choices={},
            **blob._asdict(),
        )
        caller.audit(connection, "upload", "import", row.id, file=file_name, sha256=blob.sha256)
    _start(caller, row, "columns", row.version)
    return row


def list_imports(caller: Caller, most: int, before_id: int | None = None) -> list[ImportRow]:
    caller.require("planner")
    with caller.store.read() as connection:
        return imports.newest(connection, most, before_id, names_in_sight(caller, connection))


def names_in_sight(caller: Caller, connection: Connection) -> list[str] | None:
    """The caller's pipelines as imports have spelt them, or None for all."""
    if caller.pipeline_limit(connection) is None:
        return None
    return [
        name for name in imports.pipeline_names(connection) if pipelines.sees_name(caller, connection, name)
    ]


def with_id(caller: Caller, connection: Connection, import_id: int) -> ImportRow:
    caller.require("planner")
    row = imports.with_id(connection, import_id)
    if row is None or not pipelines.sees_name(caller, connection, row.pipeline):
        raise NotFound(msg("there is no such import"))
    return row


def show_import(caller: Caller, import_id: int) -> Import:
    with caller.store.read() as connection:
        row = with_id(caller, connection, import_id)
    job = None if row.job_id is None else jobs.show_job(caller, row.job_id)
    if job and job.is_finished:  # it may have ended between the two reads
        with caller.store.read() as connection:
            row = with_id(caller, connection, import_id)
        job = job if row.job_id == job.id else None
    return Import(row, ImportChoices.model_validate(row.choices), job)


def read_columns(caller: Caller, import_id: int, version: int, choices: ImportChoices) -> None:
    _move(caller, import_id, version, "columns", choices)


def preview(caller: Caller, import_id: int, version: int, choices: ImportChoices) -> None:
    _move(caller, import_id, version, "preview", choices)


def apply(caller: Caller, import_id: int, version: int, *, skip_bad_rows: bool = False) -> None:
    """Imports what the preview of this version showed. An applied import is never applied again."""
    row, choices, job = show_import(caller, import_id)
    if row.applied_at or (row.step == "apply" and not (job and job.refusal)):
        return
    if row.step != "preview" or job is None or job.state != "done":
        raise Conflict(msg("look at the preview before you apply the file"))
    if job.result["rejected"] and not skip_bad_rows:
        raise Refusal.at("skip_bad_rows", msg("mend the rejected rows first, or agree to leave them out"))
    if job.result.get("may_correct") and choices.corrects is None:
        raise Refusal.at("rows_are", msg("say whether these rows are corrections or other visits"))
    _move(caller, import_id, version, "apply", choices, skip_bad_rows=bool(job.result["rejected"]))


def write_rejected(
    caller: Caller, import_id: int, stream: IO[bytes], language: str, translate: Callable[[object], str]
) -> str:
    """Returns the file's ending."""
    with caller.store.read() as connection:
        row = with_id(caller, connection, import_id)
    if row.rejected_sha256 is None:
        raise NotFound(msg("this import has no rejected rows"))
    with blobs.open_blob(caller.store, row.rejected_sha256) as kept:
        table, rows = read_rejected(kept, translate)
        if table["has_geometry"]:
            write_features(stream, table["headers"], rows, language, table["crs"])
            return "geojson"
        write_sheet(stream, table["headers"], rows, language)
        return "xlsx"


def _move(
    caller: Caller, import_id: int, version: int, step: Step, choices: ImportChoices, **arguments: Any
) -> None:
    with caller.store.write() as connection:
        row = with_id(caller, connection, import_id)
        cleared: dict[str, Any] = {"job_id": None, "counts": None, "rejected_sha256": None}
        stored = choices.model_dump(mode="json")
        if step != "apply" and row.pipeline_id is None:  # it may have been added since the upload
            cleared["pipeline_id"] = pipelines.id_of_name(caller, connection, row.pipeline)
        if version != row.version or not imports.change(
            connection, import_id, version, version=version + 1, step=step, choices=stored, **cleared
        ):
            raise Conflict(msg("this import has moved on since the page was opened; look at it again"))
    _start(caller, row, step, version + 1, **arguments)


def _start(caller: Caller, row: ImportRow, step: Step, version: int, **arguments: Any) -> None:
    arguments |= {"import_id": row.id, "version": version}
    job = jobs.start_job(caller, _JOBS[step], arguments, at_once=row.size_bytes <= AT_ONCE_BYTES)
    with caller.store.write() as connection:
        imports.note_job(connection, row.id, version, job.id)
