"""An exposed pipe at one crossing: its allowable span, for this pipe and this river."""

from dataclasses import asdict, replace
from typing import Any

from geohazard.common.ranges import check_range
from geohazard.features.integrity.model.inputs import (
    PIPE_INPUTS,
    Input,
    InputGroup,
    Values,
    optional,
)
from geohazard.methods.free_span import free_span
from geohazard.refusal import msg

MAX_SPAN_M = 2000

GROUPS = (
    InputGroup(
        msg("Pipe"),
        (
            *PIPE_INPUTS,
            Input("contents_kg_m3", msg("Density of the contents"), "kg/m³"),
            Input("coating_mm", msg("Concrete coating"), "mm", 0),
        ),
    ),
    InputGroup(
        msg("Crossing"),
        (
            optional("span_m", msg("Measured span"), "m", msg("Blank: the one that inspections report.")),
            Input("current_m_s", msg("Current in flood"), "m/s", 0, help=msg("0 for a span in air.")),
            Input("vibration_safety_factor", msg("Safety factor on vibration"), default=1.3),
        ),
    ),
)


def calculate(values: Values) -> dict[str, Any]:
    check_range("span_m", values.get("span_m"), 0, MAX_SPAN_M)
    found = free_span(**{key: value for key, value in values.items() if key != "span_m"})
    return asdict(replace(found, warnings=())) | {"warnings": list(found.warnings)}
