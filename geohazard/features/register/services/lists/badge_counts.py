"""How much waits for the caller. Every page asks, so no count here may grow with the register."""

from geohazard.core.caller import Caller
from geohazard.features.pipelines.services import pipelines
from geohazard.features.register.store.lists import review


def inspections_to_review(caller: Caller) -> int:
    caller.require("planner")
    with caller.store.read() as connection:
        return review.count_pending(connection, [each.id for each in pipelines.visible(caller, connection)])
