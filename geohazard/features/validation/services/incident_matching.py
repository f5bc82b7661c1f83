"""Matching geohazard incidents to points, for a person to confirm. One with no point is a hazard that was missed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geohazard.common import geodesy
from geohazard.core.caller import Caller
from geohazard.features.incidents.services import incidents
from geohazard.features.incidents.services.incidents import Incident
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.rows import PointRow
from geohazard.features.validation.services.outcomes import add_outcome
from geohazard.features.validation.store import history, outcomes
from geohazard.refusal import NotFound, msg
from geohazard.store.dialects import lock

MATCH_M = 500


class Match(NamedTuple):
    incident: Incident
    point: PointRow | None  # the one confirmed, or else the nearest within reach
    distance_m: float | None
    is_confirmed: bool
    is_dismissed: bool

    @property
    def is_missed(self) -> bool:
        return not self.is_confirmed and (self.point is None or self.is_dismissed)


def list_matches(caller: Caller, pipeline_id: int) -> list[Match]:
    """The latest first."""
    listed = [
        each
        for each in incidents.show_record(caller, pipeline_id).incidents
        if "geohazard" in each.causes and not each.row.left_out
    ]
    with caller.store.read() as connection:
        confirmed = {
            each.incident_code: each.point_id
            for each in outcomes.of_pipelines(connection, [pipeline_id])
            if each.incident_code and not each.withdrawn_at
        }
        dismissed = outcomes.unmatched_codes(connection, pipeline_id)
        nearest = _nearest(listed, history.positions(connection, pipeline_id) if listed else [])
        wanted = {*confirmed.values(), *(point_id for point_id, _ in nearest.values())}
        by_id = {point.id: point for point in point_table.by_ids(connection, wanted)}
    matches = []
    for each in listed:
        code = each.row.code
        point_id, distance_m = (confirmed[code], None) if code in confirmed else nearest.get(code, (0, None))
        matches.append(Match(each, by_id.get(point_id), distance_m, code in confirmed, code in dismissed))
    return matches


def confirm_match(caller: Caller, pipeline_id: int, code: str, point_id: int, outcome: str) -> None:
    """It becomes an outcome of the point. Withdrawing that undoes the match."""
    caller.require("planner")
    match = _with_code(caller, pipeline_id, code)
    if match.point is None or match.point.id != point_id:
        raise NotFound(msg("there is no such point"))
    with caller.store.write() as connection:
        add_outcome(caller, connection, point_id, match.incident.row.occurred_on, outcome, incident_code=code)
        outcomes.set_unmatched(connection, pipeline_id, code, False)


def set_dismissed(caller: Caller, pipeline_id: int, code: str, is_dismissed: bool) -> None:
    caller.require("planner")
    _with_code(caller, pipeline_id, code)
    with caller.store.write() as connection:
        lock(connection, "outcomes", pipelines.with_id(caller, connection, pipeline_id).id)
        outcomes.set_unmatched(connection, pipeline_id, code, is_dismissed)
        caller.audit(
            connection, "dismiss_match" if is_dismissed else "reopen", "pipeline", pipeline_id, code=code
        )


def _with_code(caller: Caller, pipeline_id: int, code: str) -> Match:
    for match in list_matches(caller, pipeline_id):
        if match.incident.row.code == code:
            return match
    raise NotFound(msg("there is no such incident"))


def _nearest(
    listed: Sequence[Incident], positions: Sequence[tuple[int, float, float]]
) -> dict[str, tuple[int, float]]:
    if not positions:
        return {}
    ids, lon, lat = np.array(positions).T
    points_m, found = geodesy.in_space_m(lon, lat), {}
    for each in listed:
        distances_m = np.linalg.norm(
            points_m - geodesy.in_space_m(np.array([each.row.lon]), np.array([each.row.lat])), axis=0
        )
        if distances_m.min() <= MATCH_M:
            found[each.row.code] = int(ids[distances_m.argmin()]), float(distances_m.min())
    return found
