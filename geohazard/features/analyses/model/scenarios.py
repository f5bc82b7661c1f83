"""An analysis worked through: natural, rainstorm and earthquake, and which input matters most."""

from collections.abc import Iterator
from dataclasses import replace

from geohazard.features.analyses.model.analysis_types import AnalysisType
from geohazard.features.analyses.model.calculation import Calculation
from geohazard.features.analyses.model.conditions import values_in
from geohazard.features.analyses.model.fields import RAIN, Values
from geohazard.features.analyses.model.geometry import drawing_of, reach_of
from geohazard.features.analyses.model.inputs import Inputs
from geohazard.features.analyses.model.results import Drawing, Influence, Result, Scenario
from geohazard.features.analyses.model.stability import Limits
from geohazard.refusal import Problem, Refusal, msg

_STEP = 0.1
# Places, spreads and design figures: a tenth more of one means nothing, or cannot move the factor.
_NOT_VARIED = ("pipe_", "cover_m", "circle_", "sd_", "ru_sd", "design_factor")


def analyse(inputs: Inputs, limits: Limits, *, with_influences: bool = True) -> Result:
    analysis_type = inputs.analysis_type
    drawing = drawing_of(analysis_type, inputs.values)
    if problems := inputs.problems or _pipe_problems(inputs.values, drawing):
        return Result(analysis_type.id, drawing, problems)
    scenarios, outcomes, refusals = [], {}, []
    for name in analysis_type.scenarios:
        try:
            values = values_in(inputs, name)
            outcomes[name] = outcome = analysis_type.calculate(values, False)
        except Refusal as refusal:
            if impossible := _impossible(inputs, name, refusal):
                return Result(analysis_type.id, drawing, impossible)
            refusals.append(refusal)
            scenarios.append(Scenario(name, refusal=_cause(refusal)))
            continue
        own = drawing_of(analysis_type, values, name)
        drawing = replace(
            drawing,
            slips=drawing.slips | ({name: outcome.slip} if outcome.slip else own.slips),
            waters=drawing.waters | own.waters,
            blocks=drawing.blocks or outcome.outlines,
        )
        scenarios.append(_scenario(analysis_type, name, outcome, drawing, limits, outcomes.get("natural")))
    if not outcomes:
        return Result(analysis_type.id, drawing, refusals[0].problems or [Problem(refusals[0].message)])
    result = Result(analysis_type.id, drawing, [], scenarios, unchecked=analysis_type.unchecked)
    if with_influences and (worst := result.worst):
        found = _influences(inputs, values_in(inputs, worst.id) | outcomes[worst.id].held, worst.factor or 0)
        ranked = sorted(found, key=lambda influence: -influence.swing)
        return replace(result, influences=ranked, influence_scenario=worst.id)
    return result


def _impossible(inputs: Inputs, scenario: str, refusal: Refusal) -> list[Problem]:
    """A typed figure that cannot be, as against a scenario in which nothing drives the failure."""
    prefix = {"natural": "", "rainstorm": RAIN}.get(scenario)
    at_fields = [
        Problem(each.message, column=prefix + each.column)
        for each in refusal.problems
        if prefix is not None and each.column
    ]
    return [problem for problem in at_fields if inputs.values.get(problem.column or "")]


def _cause(refusal: Refusal) -> str:
    return refusal.problems[0].message if refusal.problems else refusal.message


def _pipe_problems(values: Values, drawing: Drawing) -> list[Problem]:
    if "pipe_x_m" not in values or drawing.pipe:
        return []
    if "cover_m" not in values:
        return [Problem(msg("must be filled in"), column="cover_m")]
    return [Problem(msg("lies beyond the ends of the ground surface"), column="pipe_x_m")]


def _scenario(
    analysis_type: AnalysisType,
    name: str,
    outcome: Calculation,
    drawing: Drawing,
    limits: Limits,
    natural: Calculation | None,
) -> Scenario:
    reaches, reach = outcome.reach or reach_of(drawing.slips[name], drawing.pipe)
    if reaches is False and analysis_type.doubtful_miss:
        reaches, reach = None, analysis_type.doubtful_miss
    factor, warnings = outcome.factor, list(outcome.warnings)
    if name == "rainstorm" and natural and (factor or 0) > (natural.factor or 0) + 0.005:
        warnings.append(
            msg("The rainstorm comes out safer than the natural state. Check its water and strengths.")
        )
    stability = None if factor is None else limits.class_of(factor)
    return Scenario(name, factor, stability, None, outcome.figures, outcome.blocks, warnings, reaches, reach)


def _influences(inputs: Inputs, values: Values, factor: float) -> Iterator[Influence]:
    analysis_type = inputs.analysis_type

    def varied(key: str, row: int | None, by: float) -> float | None:
        if row is None:
            changed = values | {key: values[key] * by}
        else:
            rows = list(values[analysis_type.rows_key or ""])
            rows[row - 1] = rows[row - 1] | {key: rows[row - 1][key] * by}
            changed = values | {analysis_type.rows_key or "": rows}
        try:
            return analysis_type.factor_of(changed)
        except Refusal:
            return None

    holders: list[tuple[int | None, Values]] = [
        (None, values),
        *enumerate(values.get(analysis_type.rows_key or "", []), 1),
    ]
    for row, holder in holders:
        for key, value in holder.items():
            is_level = key in analysis_type.levels
            if isinstance(value, float) and value and not key.startswith(_NOT_VARIED) and not is_level:
                ends = varied(key, row, 1 - _STEP), varied(key, row, 1 + _STEP)
                swing = max((abs(end - factor) for end in ends if end is not None), default=0)
                if swing > 1e-6:
                    yield Influence(key, row, *ends, swing)
