"""Studies' rows. Lists leave out the documents, which can be large."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import Connection, delete, insert, select, update

from geohazard.features.remediation.store.work_tables import work_orders
from geohazard.features.studies.store.study_tables import studies
from geohazard.store.columns import MAX_ID


class StudyRow(NamedTuple):
    id: int
    pipeline_id: int
    method: str
    name: str
    author: str
    created_at: datetime
    changed_by: str
    changed_at: datetime
    version: int
    work_order_id: int | None
    is_complete: bool


class StoredStudy(NamedTuple):
    row: StudyRow
    inputs: dict[str, Any]
    results: dict[str, Any] | None


_ROWS = select(*(studies.c[name] for name in StudyRow._fields))


def by_id(connection: Connection, study_id: int) -> StoredStudy | None:
    if not 0 < study_id <= MAX_ID:
        return None
    query = _ROWS.add_columns(studies.c.inputs, studies.c.results).where(studies.c.id == study_id)
    row = connection.execute(query).first()
    return StoredStudy(StudyRow(*row[:-2]), row[-2], row[-1]) if row else None


def of_pipelines(
    connection: Connection, pipeline_ids: Collection[int], work_order_id: int | None = None
) -> list[StudyRow]:
    query = _ROWS.where(studies.c.pipeline_id.in_(pipeline_ids)).order_by(studies.c.id.desc())
    if work_order_id is not None:
        query = query.where(studies.c.work_order_id == work_order_id)
    return [StudyRow(*row) for row in connection.execute(query)]


def add(connection: Connection, **values: Any) -> int:
    study_id: int = connection.execute(insert(studies).values(values).returning(studies.c.id)).scalar_one()
    return study_id


def change(connection: Connection, study_id: int, version: int, **values: Any) -> bool:
    """False if the study is no longer at that version."""
    query = update(studies).where(studies.c.id == study_id, studies.c.version == version)
    return connection.execute(query.values(version=version + 1, **values)).rowcount == 1


def remove(connection: Connection, study_id: int, version: int) -> bool:
    query = delete(studies).where(studies.c.id == study_id, studies.c.version == version)
    return connection.execute(query).rowcount == 1


def pipeline_of_order(connection: Connection, order_id: int) -> int | None:
    if not 0 < order_id <= MAX_ID:
        return None
    found: int | None = connection.scalar(
        select(work_orders.c.pipeline_id).where(work_orders.c.id == order_id)
    )
    return found
