"""Surveys, with their files and layers."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, datetime
from typing import Any, Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, insert, select, update

from geohazard.features.terrain.store.survey_tables import terrain_files, terrain_layers, terrain_surveys

State = Literal["checking", "checked", "refused", "applied", "removed"]
WAITING = ("checking", "checked", "refused")
_surveys = terrain_surveys.c


class SurveyRow(NamedTuple):
    id: int
    pipeline_id: int
    state: State
    file_name: str
    surveyed_on: date
    author: str
    created_at: datetime
    job_id: int | None
    facts: dict[str, Any]
    files: dict[str, dict[int, str]]  # by layer and level
    layers: dict[str, dict[str, Any]]


def of_pipelines(
    connection: Connection, pipeline_ids: Collection[int], states: Collection[str] = ("applied",)
) -> list[SurveyRow]:
    """Newest first."""
    return _found(connection, _surveys.pipeline_id.in_(pipeline_ids) & _surveys.state.in_(states))


def waiting_since(connection: Connection, moment: datetime) -> list[SurveyRow]:
    return _found(connection, _surveys.state.in_(WAITING) & (_surveys.created_at < moment))


def _found(connection: Connection, condition: ColumnElement[bool]) -> list[SurveyRow]:
    query = select(terrain_surveys).where(condition).order_by(_surveys.surveyed_on.desc(), _surveys.id.desc())
    rows = {row.id: SurveyRow._make([*row, defaultdict(dict), {}]) for row in connection.execute(query)}
    if rows:
        files = select(terrain_files).where(terrain_files.c.survey_id.in_(rows))
        for survey_id, layer, level, sha256 in connection.execute(files):
            rows[survey_id].files[layer][level] = sha256
        layers = select(terrain_layers).where(terrain_layers.c.survey_id.in_(rows))
        for survey_id, layer, facts in connection.execute(layers):
            rows[survey_id].layers[layer] = facts
    return [row._replace(files=dict(row.files)) for row in rows.values()]


def add(connection: Connection, **values: Any) -> int:
    return int(
        connection.execute(insert(terrain_surveys).values(**values).returning(_surveys.id)).scalar_one()
    )


def change(connection: Connection, survey_id: int, **values: Any) -> None:
    connection.execute(update(terrain_surveys).where(_surveys.id == survey_id).values(**values))


def put_layer(
    connection: Connection,
    survey_id: int,
    layer: str,
    files: Mapping[int, str],
    facts: Mapping[str, Any] | None = None,
) -> list[str]:
    """Gives the files that it replaces. With neither files nor facts, the layer is removed."""
    mine = (terrain_files.c.survey_id == survey_id) & (terrain_files.c.layer == layer)
    replaced = list(connection.scalars(delete(terrain_files).where(mine).returning(terrain_files.c.sha256)))
    connection.execute(delete(terrain_layers).filter_by(survey_id=survey_id, layer=layer))
    key = {"survey_id": survey_id, "layer": layer}
    if files:
        rows = [key | {"level": level, "sha256": sha256} for level, sha256 in files.items()]
        connection.execute(insert(terrain_files), rows)
    if facts is not None:
        connection.execute(insert(terrain_layers).values(**key, facts=facts))
    return replaced
