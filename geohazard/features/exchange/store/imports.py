"""Files that came through the import page."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import Connection, Select, func, insert, select, update

from geohazard.features.exchange.store.import_tables import imports
from geohazard.store.tables import pipelines as pipeline_table

Step = Literal["columns", "preview", "apply"]


class ImportRow(NamedTuple):
    id: int
    file_name: str
    sha256: str
    size_bytes: int
    pipeline: str
    author: str
    uploaded_at: datetime
    step: Step
    version: int
    choices: dict[str, Any]
    job_id: int | None
    survey: dict[str, Any] | None
    signature: str | None
    counts: dict[str, int] | None
    rejected_sha256: str | None
    applied_at: datetime | None
    applied_by: str | None
    pipeline_id: int | None


_PRESENT_NAME = func.coalesce(
    select(pipeline_table.c.name).where(pipeline_table.c.id == imports.c.pipeline_id).scalar_subquery(),
    imports.c.pipeline,
)
_ROWS = select(*(_PRESENT_NAME if column.name == "pipeline" else column for column in imports.c))


def add(connection: Connection, **values: Any) -> ImportRow:
    return ImportRow._make(connection.execute(insert(imports).values(**values).returning(imports)).one())


def with_id(connection: Connection, import_id: int) -> ImportRow | None:
    row = connection.execute(_ROWS.where(imports.c.id == import_id)).first()
    return ImportRow._make(row) if row else None


def pipeline_names(connection: Connection) -> list[str]:
    return list(connection.scalars(select(_PRESENT_NAME).select_from(imports).distinct()))


def _into(pipelines: Collection[str] | None) -> Select[Any]:
    return _ROWS if pipelines is None else _ROWS.where(_PRESENT_NAME.in_(pipelines))


def newest(
    connection: Connection, most: int, before_id: int | None, pipelines: Collection[str] | None
) -> list[ImportRow]:
    query = _into(pipelines).order_by(imports.c.id.desc()).limit(most)
    if before_id is not None:
        query = query.where(imports.c.id < before_id)
    return [ImportRow._make(row) for row in connection.execute(query)]


def last_applied(
    connection: Connection, signature: str, pipelines: Collection[str] | None
) -> ImportRow | None:
    query = _into(pipelines).where(imports.c.signature == signature, imports.c.applied_at.is_not(None))
    row = connection.execute(
        query.order_by(imports.c.applied_at.desc(), imports.c.id.desc()).limit(1)
    ).first()
    return ImportRow._make(row) if row else None


def change(connection: Connection, import_id: int, at_version: int, /, **values: Any) -> bool:
    """False if the import has moved on, or is applied."""
    is_open = imports.c.id == import_id, imports.c.version == at_version, imports.c.applied_at.is_(None)
    return connection.execute(update(imports).where(*is_open).values(**values)).rowcount == 1


def note_job(connection: Connection, import_id: int, version: int, job_id: int) -> None:
    """The job may have applied the import already."""
    connection.execute(
        update(imports).where(imports.c.id == import_id, imports.c.version == version).values(job_id=job_id)
    )


def forget_files_before(connection: Connection, moment: datetime) -> set[str]:
    """Returns the hashes that those imports named."""
    is_old = imports.c.uploaded_at < moment, imports.c.sha256 != ""
    rows = connection.execute(select(imports.c.sha256, imports.c.rejected_sha256).where(*is_old)).all()
    connection.execute(update(imports).where(*is_old).values(sha256="", rejected_sha256=None))
    return {sha256 for row in rows for sha256 in row if sha256}
