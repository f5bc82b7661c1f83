"""Stability analyses of a point. None of them touches its score. See `analyses/model/inputs.py` for `document`."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import asdict, is_dataclass, replace
from typing import Any, NamedTuple

from sqlalchemy import Connection

from geohazard.common import clock
from geohazard.common.text import optional_text
from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.core.stored_messages import packed, unpacked
from geohazard.features.analyses.model import back_analysis, scenarios
from geohazard.features.analyses.model.analysis_types import AnalysisType, AnalysisTypes
from geohazard.features.analyses.model.inputs import FORMAT, Inputs, read_inputs
from geohazard.features.analyses.model.results import Result, Strength
from geohazard.features.analyses.model.stability import Limits, evidence
from geohazard.features.analyses.services.analysis_types import analysis_types
from geohazard.features.analyses.store import analyses
from geohazard.features.analyses.store.analyses import AnalysisRow
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.services.points import points
from geohazard.refusal import Conflict, NotFound, Refusal, msg
from geohazard.store.columns import MAX_ID
from geohazard.store.dialects import lock

MAX_NAME_LENGTH = 200


class Analysis(NamedTuple):
    """The figures are those that were saved; the classes follow the limits in force."""

    row: AnalysisRow
    analysis_type: AnalysisType
    result: Result


def try_analysis(
    caller: Caller, point_id: int, document: Mapping[str, Any], *, influences: bool = True
) -> Result:
    """Stores nothing. Faults in the inputs come back as the result's `problems`, beside the drawing."""
    caller.require("viewer")
    inputs, limits = _read(caller, point_id, document)
    return scenarios.analyse(inputs, limits, with_influences=influences)


def save_analysis(caller: Caller, point_id: int, document: Mapping[str, Any], name: str | None = None) -> int:
    caller.require("planner")
    name = optional_text("name", name, MAX_NAME_LENGTH)
    inputs, limits = _read(caller, point_id, document)
    result = scenarios.analyse(inputs, limits)
    if result.problems:
        raise Refusal.of(result.problems)
    with caller.store.write() as connection:
        if points.with_id(caller, connection, point_id, lock=True).retired_at:
            raise Conflict(msg("a retired point takes no new analysis"))
        analysis_id = analyses.add(
            connection,
            point_id=point_id,
            sort=inputs.analysis_type.id,
            name=name,
            author=caller.name,
            created_at=clock.now(),
            inputs=inputs.document(),
            results={"format": FORMAT, "result": packed(_plain(result))},
            **evidence([(scenario.factor, scenario.reaches_pipe) for scenario in result.scenarios]),
        )
        caller.audit(
            connection, "add", "analysis", analysis_id, point_id=point_id, sort=inputs.analysis_type.id
        )
    return analysis_id


def show_analysis(caller: Caller, analysis_id: int) -> Analysis:
    with caller.store.read() as connection:
        return _shown(
            _with_id(caller, connection, analysis_id),
            analyses.limits(connection),
            analysis_types(caller.store),
        )


def copy_analysis(caller: Caller, analysis_id: int) -> dict[str, Any]:
    """The document that a new analysis starts from. A saved one never changes."""
    return deepcopy(show_analysis(caller, analysis_id).row.inputs)


def pipe_figures(caller: Caller, point_id: int) -> dict[str, float]:
    """What is known of the pipe at a point, by the keys of an analysis."""
    with caller.store.read() as connection:
        point = points.with_id(caller, connection, point_id)
        known = (each(connection, point) for each in caller.store.features.hooked("pipe_figures"))
        return {key: value for figures in known for key, value in figures.items()}


def of_point(caller: Caller, connection: Connection, point_id: int) -> list[Analysis]:
    limits, types = analyses.limits(connection), analysis_types(caller.store)
    return [_shown(row, limits, types) for row in analyses.of_point(connection, point_id)]


def withdraw_analysis(caller: Caller, analysis_id: int) -> None:
    """It is kept, but no longer speaks for the point."""
    caller.require("planner")
    with caller.store.write() as connection:
        _with_id(caller, connection, analysis_id)
        if analyses.withdraw(connection, analysis_id, clock.now()):
            caller.audit(connection, "withdraw", "analysis", analysis_id)


def back_calculate(
    caller: Caller, document: Mapping[str, Any], scenario: str, factor: float
) -> list[Strength]:
    """The strengths at which that scenario has that factor of safety."""
    caller.require("viewer")
    return back_analysis.strengths_for(read_inputs(document, analysis_types(caller.store)), scenario, factor)


def show_limits(caller: Caller) -> Limits:
    caller.require("viewer")
    with caller.store.read() as connection:
        return analyses.limits(connection)


def set_limits(caller: Caller, started_from: Limits, new: Limits) -> None:
    caller.require("admin")
    with caller.store.write() as connection:
        lock(connection, "stability limits")
        if analyses.limits(connection) != started_from:
            raise stale_edit()
        analyses.set_limits(connection, new)
        caller.audit(
            connection, "edit", "stability_limits", None, before=asdict(started_from), after=asdict(new)
        )


def _read(caller: Caller, point_id: int, document: Mapping[str, Any]) -> tuple[Inputs, Limits]:
    with caller.store.read() as connection:
        pipeline = pipelines.with_id(
            caller, connection, points.with_id(caller, connection, point_id).pipeline_id
        )
        limits = analyses.limits(connection)
    inputs = read_inputs(document, analysis_types(caller.store))
    if pipeline.diameter_mm and "cover_m" in inputs.values:
        inputs.values.setdefault("pipe_diameter_mm", pipeline.diameter_mm)
    return inputs, limits


def _with_id(caller: Caller, connection: Connection, analysis_id: int) -> AnalysisRow:
    row = analyses.by_id(connection, analysis_id) if 0 < analysis_id <= MAX_ID else None
    if row is None or not points.sees(caller, connection, row.point_id):
        raise NotFound(msg("there is no such analysis"))
    return row


def _plain(value: Any) -> Any:
    """Like `asdict`, but leaves each message as it is."""
    if is_dataclass(value):
        return {key: _plain(item) for key, item in vars(value).items()}
    return [_plain(item) for item in value] if isinstance(value, list) else value


def _shown(row: AnalysisRow, limits: Limits, types: AnalysisTypes) -> Analysis:
    result = Result.from_document(unpacked(row.results["result"]))
    classed = [
        each if each.factor is None else replace(each, stability=limits.class_of(each.factor))
        for each in result.scenarios
    ]
    return Analysis(row, types[row.sort], replace(result, scenarios=classed))
