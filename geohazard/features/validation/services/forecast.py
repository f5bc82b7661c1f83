"""From index to frequency: the events to expect in a year, as the register stands and with a plan."""

from typing import NamedTuple

from geohazard.core.caller import Caller
from geohazard.features.register.model.selection import Selection
from geohazard.features.register.services.lists import matrix
from geohazard.features.register.store.lists import matrix_counts
from geohazard.features.remediation.services import plan_views
from geohazard.features.remediation.services.plan_views import ListedPlan
from geohazard.features.validation.model.rates import Expected, expected
from geohazard.features.validation.services.validating import Validation

_PLANS_SHOWN = 5


class Forecast(NamedTuple):
    as_it_stands: Expected
    plans: list[tuple[ListedPlan, Expected, Expected]]  # without each plan, and with it


def forecast(caller: Caller, validation: Validation) -> Forecast | None:
    """Of all kinds together. None where the record cannot support it."""
    if validation.is_synthetic or validation.events_needed:
        return None
    ids = tuple(each.id for each in validation.pipelines)
    with caller.store.read() as connection:
        points_by_grade = matrix.by_grade(matrix_counts.of(connection, Selection(pipeline_ids=ids)))
    if (now := expected(validation.by_grade, points_by_grade)) is None:
        return None
    plans = []
    for plan in plan_views.list_plans(caller):
        if plan.row.pipeline_id in ids and plan.totals:
            before, after = (
                expected(validation.by_grade, each)
                for each in (plan.totals.grades_before, plan.totals.grades_after)
            )
            plans += [(plan, before, after)] if before and after else []
    return Forecast(now, plans[:_PLANS_SHOWN])
