"""The failure history and α of a fuzzy comprehensive evaluation."""

import math
from typing import Any

from flask import request

from geohazard.features.incidents.services.incidents import failure_history
from geohazard.features.studies.model.fuzzy_history import History, causes_of, counted
from geohazard.features.studies.model.inputs import Inputs
from geohazard.features.studies.model.study_method import Column
from geohazard.features.studies.services.segment_studies import SegmentStudy
from geohazard.files.numerals import parse_number
from geohazard.refusal import Problem, Refusal, msg
from geohazard.web.access import current_caller

_FIGURE = msg("Value")
_SHARE = Column("", _FIGURE, _FIGURE, low=0, high=1)
_COUNT = Column("", _FIGURE, _FIGURE, low=0)
_POSITIVE = Column("", _FIGURE, _FIGURE, low=0, above_low=True)


def context(study: SegmentStudy) -> dict[str, Any]:
    recorded = failure_history(current_caller(), study.pipeline.id)
    return {
        "history": History.read(study.inputs.own),
        "recorded": recorded,
        "recorded_counts": counted(study.inputs.indexes, recorded.counts)[0],
    }


def read(study: SegmentStudy) -> Inputs:
    problems: list[Problem] = []

    def number(field: str, limits: Column, required: bool = False) -> float | None:
        try:
            return _number(request.form.get(field, "").strip(), limits, required)
        except Refusal as refusal:
            problems.append(Problem(refusal.message, column=field))
            return None

    def by_criterion(name: str, limits: Column) -> dict[str, float]:
        typed = {each.id: number(f"{name}-{each.id}", limits) for each in study.inputs.indexes}
        return {criterion: value for criterion, value in typed.items() if value is not None}

    own: dict[str, Any] = {
        "alpha": number("alpha", _SHARE, required=True),
        "source": request.form.get("source"),
        "counts": by_criterion("count", _COUNT),
        "probabilities": by_criterion("probability", _SHARE),
        "years": number("years", _POSITIVE),
        "length_km": number("length_km", _POSITIVE),
        "horizon_years": number("horizon_years", _POSITIVE, required=True),
    }
    if problems:
        raise Refusal.of(problems)
    if own["source"] == "incidents" and own["alpha"]:
        _check_nothing_typed(History.read(own), History.read(study.inputs.own))
        own |= _from_incidents(study)
    return study.inputs.changed(own=History.read(own).model_dump(mode="json"))


def _number(text: str, limits: Column, required: bool) -> float | None:
    if not text:
        if required:
            raise Refusal(msg("must be a number"))
        return None
    value = parse_number(text)
    if fault := limits.fault(value):
        raise Refusal(fault)
    return value


def _check_nothing_typed(typed: History, stored: History) -> None:
    """Counting the incidents would replace, or pass over, figures that were just typed."""
    for now, before in ((typed.counts, stored.counts), (typed.probabilities, stored.probabilities)):
        if any(not math.isclose(value, before.get(criterion, -1)) for criterion, value in now.items()):
            raise Refusal.at("source", msg("you typed figures below: choose them here, or clear them"))


def _from_incidents(study: SegmentStudy) -> dict[str, Any]:
    recorded = failure_history(current_caller(), study.pipeline.id)
    if not recorded.years or not recorded.length_km:
        cause = msg(
            "counting incidents needs the pipeline's route and the years observed; or type the figures"
        )
        raise Refusal.at("source", cause)
    counts, uncounted = counted(study.inputs.indexes, recorded.counts)
    return {
        "counts": counts,
        "causes": causes_of(study.inputs.indexes),
        "uncounted": uncounted + recorded.unmapped,
        "years": recorded.years,
        "length_km": round(recorded.length_km, 3),
    }
