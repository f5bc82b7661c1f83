"""The allowable span to show beside a measured one, on the inspection form and the phone."""

from collections.abc import Sequence
from typing import Protocol

from sqlalchemy import Connection

from geohazard.features.integrity.services.evidence import IN_WATER, allowable_span
from geohazard.features.integrity.services.pipe_data import PipeData
from geohazard.features.integrity.store import checks
from geohazard.features.pipelines.store.rows import PipelineRow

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
    pipe_data, found = PipeData(connection, pipeline), {}
    for site in sites:
        own = [each for each in span_checks if each.point_id == site.id]
        if own or site.kind in _UNDERMINING:
            found[site.id] = allowable_span(pipe_data, site.kind, site.chainage_km, own)[0]
    return found
