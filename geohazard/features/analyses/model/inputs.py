"""The inputs of an analysis: {"format": 1, "sort": ID, KEY: number or line, ROWS_KEY: [{KEY: …}]}."""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any, NamedTuple

from geohazard.features.analyses.model.analysis_types import AnalysisType, AnalysisTypes
from geohazard.features.analyses.model.fields import Field, Values
from geohazard.refusal import Problem, Refusal, msg

FORMAT = 1
MAX_LINE_POINTS = 200


class Inputs(NamedTuple):
    """`values` holds only what passed. A problem's column is KEY, or `layers[1].KEY` counted from 1."""

    analysis_type: AnalysisType
    values: Values
    problems: list[Problem]

    def document(self) -> Values:
        return {"format": FORMAT, "sort": self.analysis_type.id, **self.values}


def read_inputs(document: Mapping[str, Any], types: AnalysisTypes) -> Inputs:
    """Keeps what it can, so that a section can be drawn while it is typed. None is a blank."""
    analysis_type = types.get(str(document.get("sort")))
    if analysis_type is None:
        raise Refusal.at("sort", msg("must be one of: %(choices)s", choices=", ".join(types)))
    if document.get("format", FORMAT) != FORMAT:
        raise Refusal.at("format", msg("must be one of: %(choices)s", choices=FORMAT))
    problems: list[Problem] = []
    own = {
        key: value for key, value in document.items() if key not in ("format", "sort", analysis_type.rows_key)
    }
    values = _checked(analysis_type.fields, own, "", problems)
    if key := analysis_type.rows_key:
        rows = document.get(key)
        if not (
            isinstance(rows, list)
            and 0 < len(rows) <= analysis_type.most_rows
            and all(isinstance(row, dict) for row in rows)
        ):
            problems.append(
                Problem(msg("needs from 1 to %(most)s rows", most=analysis_type.most_rows), column=key)
            )
            rows = []
        values[key] = [
            _checked(analysis_type.row_fields, row, f"{key}[{place}].", problems)
            for place, row in enumerate(rows, 1)
        ]
    return Inputs(analysis_type, values, problems)


def _checked(
    fields: Sequence[Field], given: Mapping[str, Any], prefix: str, problems: list[Problem]
) -> Values:
    values: Values = {}
    for field in fields:
        value = given.get(field.key)
        try:
            if value is not None and value != []:
                values[field.key] = _line(field, value) if field.is_line else _number(field, value)
            elif field.required:
                raise Refusal(msg("must be filled in"))
        except Refusal as refusal:
            problems.append(Problem(refusal.message, column=prefix + field.key))
    unknown = given.keys() - {field.key for field in fields}
    problems.extend(Problem(msg("is not a known key"), column=prefix + key) for key in sorted(unknown))
    return values


def _number(field: Field, value: object) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float)
        or (isinstance(value, float) and not isfinite(value))
    ):
        raise Refusal(msg("must be a number"))
    if not field.low <= value <= field.high:
        raise Refusal(
            msg("must be from %(low)s to %(high)s", low=f"{field.low:,.10g}", high=f"{field.high:,.10g}")
        )
    return float(value)


def _line(field: Field, value: object) -> list[list[float]]:
    """Left to right, whichever way it was typed."""
    if not (
        isinstance(value, list | tuple)
        and 2 <= len(value) <= MAX_LINE_POINTS
        and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in value)
    ):
        raise Refusal(msg("needs from 2 to %(most)s pairs of distance and height", most=MAX_LINE_POINTS))
    pairs = [[_number(field, x), _number(field, y)] for x, y in value]
    if pairs[0][0] > pairs[-1][0]:
        pairs.reverse()
    distances = [x for x, _ in pairs]
    if distances != sorted(distances) or distances[0] == distances[-1]:
        raise Refusal(msg("its distances must run one way, without turning back"))
    return pairs
