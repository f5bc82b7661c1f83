"""Desk triage: whether a point is a candidate, active or screened out. Only an active one falls due."""

from collections.abc import Mapping

from sqlalchemy import Connection

from geohazard.common.text import optional_text, required_text
from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import linear_referencing, pipelines
from geohazard.features.pipelines.services.linear_referencing import Position
from geohazard.features.register.model.submission import MAX_NOTE_LENGTH
from geohazard.features.register.services.points import points
from geohazard.features.register.services.scores import current_score
from geohazard.features.register.store import points as point_table
from geohazard.features.register.store.rows import PointRow
from geohazard.features.rules.model.records import MAX_CODE_LENGTH, UNCLASSIFIED
from geohazard.features.rules.services import rules
from geohazard.refusal import Conflict, msg
from geohazard.store.dialects import lock


def add_candidate(
    caller: Caller,
    connection: Connection,
    pipeline_id: int,
    position: Position,
    reason: str,
    *,
    kind: str = UNCLASSIFIED,
    code: str | None = None,
    name: str | None = None,
    attributes: Mapping[str, str] | None = None,
    outline_wkb: bytes | None = None,
) -> PointRow:
    """For another feature, inside its own transaction and before it locks any point.

    Without a code, the point gets one. A code that is taken is a `Conflict`.
    """
    caller.require("planner")
    reason = required_text("reason", reason, MAX_NOTE_LENGTH)
    code = optional_text("code", code, MAX_CODE_LENGTH)
    current = rules.held_in_force(caller.store, connection)
    pipelines.with_id(caller, connection, pipeline_id)
    route = linear_referencing.held_route_of(caller.store, connection, pipeline_id)
    points.check_kind(current.catalogue, kind)
    lock(connection, "code", pipeline_id, code)
    if code and point_table.by_codes(connection, pipeline_id, [code]):
        raise Conflict.at("code", msg("another point of this pipeline has this code"))
    point = points.insert(
        caller,
        connection,
        pipeline_id,
        linear_referencing.place(route, position),
        kind,
        code,
        name,
        status="candidate",
        status_reason=str(reason),
        attributes=dict(attributes or {}),
        outline_wkb=outline_wkb,
    )
    current_score.refresh(connection, current, [point])
    return point
