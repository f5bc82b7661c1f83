"""Keeping studies of any method. `segment_studies.py` reads and computes those of segments."""

from typing import Any

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import required_text
from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.pipelines.services import pipelines
from geohazard.features.studies.store import studies
from geohazard.features.studies.store.studies import StoredStudy, StudyRow
from geohazard.refusal import NotFound, Refusal, msg

MAX_NAME_LENGTH = 200
REPAIR = "maintenance"  # the method of repair studies, which have pages of their own
Json = dict[str, Any]


def list_studies(
    caller: Caller, pipeline_id: int | None = None, *, work_order_id: int | None = None
) -> list[StudyRow]:
    """Newest first."""
    with caller.store.read() as connection:
        return visible(caller, connection, pipeline_id, work_order_id=work_order_id)


def visible(
    caller: Caller,
    connection: Connection,
    pipeline_id: int | None = None,
    *,
    work_order_id: int | None = None,
) -> list[StudyRow]:
    seen = [each.id for each in pipelines.visible(caller, connection) if pipeline_id in (None, each.id)]
    return studies.of_pipelines(connection, seen, work_order_id)


def with_id(caller: Caller, connection: Connection, study_id: int) -> StoredStudy:
    seen = set(pipelines.visible_ids(caller, connection))
    study = studies.by_id(connection, study_id)
    if study is None or study.row.pipeline_id not in seen:
        raise NotFound(msg("there is no such study"))
    return study


def show_study(caller: Caller, study_id: int) -> StoredStudy:
    with caller.store.read() as connection:
        return with_id(caller, connection, study_id)


def create_study(
    caller: Caller,
    pipeline_id: int,
    method: str,
    name: str | None,
    inputs: Json,
    results: Json | None,
    *,
    work_order_id: int | None = None,
) -> int:
    """`results` is None for a study that is not complete."""
    caller.require("planner")
    name = required_text("name", name, MAX_NAME_LENGTH)
    now = clock.now()
    with caller.store.write() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        if work_order_id is not None and studies.pipeline_of_order(connection, work_order_id) != pipeline_id:
            raise Refusal(msg("this pipeline has no such work order"))
        study_id = studies.add(
            connection,
            pipeline_id=pipeline_id,
            method=method,
            name=name,
            author=caller.name,
            created_at=now,
            changed_by=caller.name,
            changed_at=now,
            version=1,
            work_order_id=work_order_id,
            is_complete=results is not None,
            inputs=inputs,
            results=results,
        )
        caller.audit(connection, "add", "study", study_id, method=method, name=name)
    return study_id


def save_study(caller: Caller, study_id: int, version: int, inputs: Json, results: Json | None) -> None:
    """`version` is the one that the edit started from."""
    values = {"inputs": inputs, "results": results, "is_complete": results is not None}
    _change(caller, study_id, version, values, {"is_complete": results is not None})


def rename_study(caller: Caller, study_id: int, version: int, name: str | None) -> None:
    values = {"name": required_text("name", name, MAX_NAME_LENGTH)}
    _change(caller, study_id, version, values, values)


def copy_study(caller: Caller, study_id: int, name: str | None) -> int:
    row, inputs, results = show_study(caller, study_id)
    return create_study(
        caller, row.pipeline_id, row.method, name, inputs, results, work_order_id=row.work_order_id
    )


def remove_study(caller: Caller, study_id: int, version: int) -> None:
    caller.require("planner")
    with caller.store.write() as connection:
        row = with_id(caller, connection, study_id).row
        if version != row.version or not studies.remove(connection, study_id, version):
            raise stale_edit()
        caller.audit(connection, "remove", "study", study_id, method=row.method, name=row.name)


def _change(caller: Caller, study_id: int, version: int, values: Json, audited: Json) -> None:
    caller.require("planner")
    with caller.store.write() as connection:
        if version != with_id(caller, connection, study_id).row.version or not studies.change(
            connection, study_id, version, changed_by=caller.name, changed_at=clock.now(), **values
        ):
            raise stale_edit()
        caller.audit(connection, "edit", "study", study_id, version=version + 1, **audited)
