"""The failure history of a Kent study: typed, or copied from the pipeline's incidents."""

from typing import Any

from flask import request

from geohazard.features.incidents.services.incidents import FailureHistory, failure_history
from geohazard.features.studies.model.inputs import Inputs
from geohazard.features.studies.model.kent_history import (
    History,
    history_of,
    rates_of,
    with_suggested_judgements,
)
from geohazard.features.studies.services.segment_studies import SegmentStudy
from geohazard.refusal import Problem, Refusal, msg
from geohazard.web.access import current_caller
from geohazard.web.form_fields import number


def context(study: SegmentStudy) -> dict[str, Any]:
    recorded = failure_history(current_caller(), study.pipeline.id)
    causes = {factor.fields.get("cause") for factor in study.inputs.indexes}
    return {
        "history": history_of(study.inputs),
        "rates": rates_of(study.inputs),
        "recorded": recorded,
        "recorded_counts": _counts_by_factor(study, recorded),
        "without_factor": sum(count for cause, count in recorded.counts.items() if cause not in causes),
    }


def read(study: SegmentStudy) -> Inputs:
    history = _recorded(study) if request.form.get("source") == "incidents" else _typed(study)
    inputs = study.inputs.changed(own=history.model_dump() if history else {})
    rates_of(inputs)  # refuses what could not be shown again
    return with_suggested_judgements(inputs) if "suggest" in request.form else inputs


def _counts_by_factor(study: SegmentStudy, recorded: FailureHistory) -> dict[str, float]:
    causes = {factor.id: str(factor.fields.get("cause")) for factor in study.inputs.indexes}
    return {key: recorded.counts[cause] for key, cause in causes.items() if cause in recorded.counts}


def _recorded(study: SegmentStudy) -> History:
    recorded = failure_history(current_caller(), study.pipeline.id)
    if not recorded.years or not recorded.length_km:
        raise Refusal(msg("the incidents give no rates until the pipeline has a route and years observed"))
    counts = _counts_by_factor(study, recorded)
    # A factor that names no cause has no incidents to count, which is not the same as none.
    counts |= _numbers(
        {each.id: f"count-{each.id}" for each in study.inputs.indexes if each.id not in counts}
    )
    return History(length_km=recorded.length_km, years=recorded.years, counts=counts)


def _typed(study: SegmentStudy) -> History | None:
    counts = {factor.id: f"count-{factor.id}" for factor in study.inputs.indexes}
    if not any(request.form.get(field, "").strip() for field in ("length_km", "years", *counts.values())):
        return None
    exposure = _numbers({"length_km": "length_km", "years": "years"}, above_zero=True)
    return History(length_km=exposure["length_km"], years=exposure["years"], counts=_numbers(counts))


def _numbers(fields: dict[str, str], *, above_zero: bool = False) -> dict[str, float]:
    found, problems = {}, []
    for key, field in fields.items():
        value = number(field)
        if value is None or value < 0 or (above_zero and value == 0):
            cause = msg("must be a number above 0") if above_zero else msg("must be a number, 0 or more")
            problems.append(Problem(cause, column=field))
        else:
            found[key] = value
    if problems:
        raise Refusal.of(problems)
    return found
