"""Showing and changing the limits, after which every pipeline is judged again."""

from collections.abc import Mapping

from geohazard.core.caller import Caller
from geohazard.core.checks import stale_edit
from geohazard.features.integrity.model.limits import IntegrityLimits
from geohazard.features.integrity.services import limits
from geohazard.features.integrity.services.settling import hold, settle
from geohazard.features.integrity.store import checks
from geohazard.features.pipelines.store import pipelines as pipeline_table
from geohazard.features.register.services.scores import current_score
from geohazard.refusal import Refusal, msg
from geohazard.store import site_values
from geohazard.store.dialects import lock


def show_limits(caller: Caller) -> IntegrityLimits:
    caller.require("viewer")
    with caller.store.read() as connection:
        return limits.in_force(connection)


def set_limits(caller: Caller, started_from: Mapping[str, object], changes: Mapping[str, object]) -> None:
    caller.require("planner")
    new = IntegrityLimits.read(changes)
    if new.relatively_high_pct > new.high_pct:
        raise Refusal.at("high_pct", msg("must be at least %(low)s", low=f"{new.relatively_high_pct:g}"))
    with caller.store.write() as connection:
        caller.require_every_pipeline(connection)
        lock(connection, "rules")  # as for new rules: nobody scores by the old limits meanwhile
        old = limits.in_force(connection)
        if old.model_dump() != started_from:
            raise stale_edit()
        site_values.put(connection, limits.KEY, new.model_dump())
        caller.audit(connection, "edit", limits.KEY, None, before=old.model_dump(), after=new.model_dump())
        for pipeline in pipeline_table.every(connection):
            settle(connection, pipeline, hold(connection, pipeline.id), reach_m=old.match_m)
        current_score.refresh_points(connection, checks.checked_point_ids(connection))
