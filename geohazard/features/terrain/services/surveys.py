"""Listing, applying and removing surveys."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.rules.services import rules
from geohazard.features.terrain.services import survey_files
from geohazard.features.terrain.store import surveys
from geohazard.features.terrain.store.surveys import WAITING, SurveyRow
from geohazard.refusal import Conflict, NotFound, msg
from geohazard.store.database import Store
from geohazard.store.dialects import lock

WAITS_DAYS = 7
_PRESENT = ("applied", *WAITING)


def list_surveys(caller: Caller, pipeline_id: int) -> list[SurveyRow]:
    """Newest first. Only planners see those that wait."""
    with caller.store.read() as connection:
        pipelines.with_id(caller, connection, pipeline_id)
        return surveys.of_pipelines(
            connection, [pipeline_id], _PRESENT if caller.can("planner") else ["applied"]
        )


def may_follow(caller: Caller, connection: Connection, pipeline_id: int, **_: Any) -> bool:
    return pipelines.sees(caller, connection, pipeline_id)


def hold(caller: Caller, connection: Connection, pipeline_id: int) -> list[SurveyRow]:
    """The pipeline's surveys, which nobody else changes until the transaction ends."""
    caller.require("planner")
    rules.held_in_force(caller.store, connection)  # followers may write scores, and this lock comes first
    pipelines.with_id(caller, connection, pipeline_id)
    lock(connection, "route", pipeline_id, shared=True)
    lock(connection, "terrain", pipeline_id)
    return surveys.of_pipelines(connection, [pipeline_id], _PRESENT)


@contextmanager
def changing(store: Store) -> Iterator[tuple[Connection, list[str]]]:
    """A transaction, and a list for the files that it frees. They go once it has been committed."""
    freed: list[str] = []
    with store.write() as connection:
        yield connection, freed
    survey_files.forget(store, freed)


def among(rows: Collection[SurveyRow], survey_id: int | None) -> SurveyRow:
    for row in rows:
        if row.id == survey_id:
            return row
    raise NotFound(msg("there is no such survey; it may have been removed"))


def apply_survey(caller: Caller, pipeline_id: int, survey_id: int | None) -> None:
    """Safe to repeat."""
    with changing(caller.store) as (connection, freed):
        freed += apply_in(caller, connection, pipeline_id, survey_id)


def twins_of(rows: Collection[SurveyRow], survey: SurveyRow) -> list[SurveyRow]:
    """Those in use that were made from the same files."""
    others = (row for row in rows if row.state == "applied" and row.id != survey.id)
    return [row for row in others if row.facts["fingerprint"] == survey.facts["fingerprint"]]


def apply_in(caller: Caller, connection: Connection, pipeline_id: int, survey_id: int | None) -> list[str]:
    """It replaces the same files of the same day, which is how a wrong unit is corrected."""
    rows = hold(caller, connection, pipeline_id)
    survey = among(rows, survey_id)
    if survey.state == "applied":
        return []
    if survey.state != "checked":
        raise Conflict(msg("this survey has not passed its check"))
    surveys.change(connection, survey.id, state="applied")
    _audit(caller, connection, "import_survey", survey)
    replaced = [row for row in twins_of(rows, survey) if row.surveyed_on == survey.surveyed_on]
    return [sha256 for row in replaced for sha256 in _remove(caller, connection, row)]


def remove_survey(caller: Caller, pipeline_id: int, survey_id: int | None) -> None:
    with changing(caller.store) as (connection, freed):
        freed += _remove(caller, connection, among(hold(caller, connection, pipeline_id), survey_id))


def _remove(caller: Caller, connection: Connection, survey: SurveyRow) -> list[str]:
    freed = empty(connection, survey, "removed")
    for other in surveys.of_pipelines(connection, [survey.pipeline_id]):
        for layer, facts in other.layers.items():
            if facts.get("earlier_id") == survey.id:
                freed += surveys.put_layer(connection, other.id, layer, {})
    _audit(caller, connection, "remove_survey", survey)
    for follow in caller.store.features.hooked("survey_removed"):
        follow(connection, survey)
    return freed


def empty(connection: Connection, survey: SurveyRow, state: surveys.State) -> list[str]:
    """The row stays, so that its number is never another's."""
    surveys.change(connection, survey.id, state=state, facts=None)
    layers = {*survey.files, *survey.layers}
    return [sha256 for layer in layers for sha256 in surveys.put_layer(connection, survey.id, layer, {})]


def _audit(caller: Caller, connection: Connection, action: str, survey: SurveyRow) -> None:
    details = {"file": survey.file_name, "surveyed_on": survey.surveyed_on.isoformat()}
    caller.audit(connection, action, "pipeline", survey.pipeline_id, **details)


def discard_forgotten(store: Store) -> None:
    """Uploads that nobody applied."""
    before = clock.now() - timedelta(days=WAITS_DAYS)
    with store.read() as connection:
        pipeline_ids = {row.pipeline_id for row in surveys.waiting_since(connection, before)}
    for pipeline_id in pipeline_ids:
        with changing(store) as (connection, freed):
            lock(connection, "terrain", pipeline_id)
            for row in surveys.of_pipelines(connection, [pipeline_id], WAITING):
                freed += empty(connection, row, "removed") if row.created_at < before else []
