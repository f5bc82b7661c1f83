"""The allowable span to show beside a measured one, on the inspection form and the phone."""

from collections.abc import Sequence
from typing import Any, Protocol

from sqlalchemy import Connection

from geohazard.core.caller import Caller
from geohazard.features.integrity.services import limits
from geohazard.features.integrity.services.evidence import IN_WATER, allowable_span
from geohazard.features.integrity.services.pipe_data import PipeData
from geohazard.features.integrity.store import checks
from geohazard.features.pipelines.services import pipelines
from geohazard.features.pipelines.store.rows import PipelineRow
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.store.lists.ranked_points import RankedPoint

# The kinds of hazard that take the ground from under a pipe.
_UNDERMINING = (*IN_WATER, "slope_washout", "farmland_washout", "loess_collapse", "mining_collapse")


class Site(Protocol):
    @property
    def id(self) -> int: ...
    @property
    def kind(self) -> str: ...
    @property
    def chainage_km(self) -> float | None: ...


def allowable_spans_m(
    connection: Connection, pipeline: PipelineRow, sites: Sequence[Site]
) -> dict[int, float | None]:
    """For the points at which a span is asked for. None where too little is known of the pipe."""
    span_checks = [
        each for each in checks.standing(connection, [site.id for site in sites]) if each.sort == "span"
    ]
    pipe_data, found = PipeData.read(connection, pipeline), {}
    for site in sites:
        own = [each for each in span_checks if each.point_id == site.id]
        if own or site.kind in _UNDERMINING:
            found[site.id] = allowable_span(pipe_data, site.kind, site.chainage_km, own)[0]
    return found


def for_the_phone(
    caller: Caller, connection: Connection, selection: Selection, points: Sequence[RankedPoint]
) -> tuple[dict[str, Any], dict[int, dict[str, Any]]]:
    allowable: dict[int, float | None] = {}
    for pipeline_id in selection.pipeline_ids or ():
        allowable |= allowable_spans_m(connection, pipelines.with_id(caller, connection, pipeline_id), points)
    current = limits.in_force(connection)
    limits_pct = {"high": current.high_pct, "relatively_high": current.relatively_high_pct}
    by_point = {point_id: {"allowable_span_m": span_m} for point_id, span_m in allowable.items()}
    return {"spans": {"kinds": list(_UNDERMINING), "limits_pct": limits_pct}}, by_point
