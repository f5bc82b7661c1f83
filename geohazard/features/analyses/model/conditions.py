"""The figures that hold in each scenario."""

from geohazard.features.analyses.model.fields import RAIN, Values
from geohazard.features.analyses.model.inputs import Inputs

WATER_KN_M3 = 9.81


def values_in(inputs: Inputs, scenario: str) -> Values:
    """The earthquake strikes the natural state. The rainstorm fills ground and cracks, unless told otherwise."""
    is_wet, rows_key = scenario == "rainstorm", inputs.analysis_type.rows_key
    typed = inputs.values
    values = _applied(typed, is_wet)
    if rows_key:
        values[rows_key] = [_applied(row, is_wet) for row in typed[rows_key]]
    if scenario != "earthquake":
        values.pop("kh", None)
    if is_wet and (saturate := inputs.analysis_type.saturate):
        saturate(typed, values)
    return values


def _applied(typed: Values, is_wet: bool) -> Values:
    natural = {key: value for key, value in typed.items() if not key.startswith(RAIN)}
    wet = {key.removeprefix(RAIN): value for key, value in typed.items() if key.startswith(RAIN)}
    return natural | wet if is_wet else natural


def rain_default(typed: Values, values: Values, key: str, saturated: object) -> None:
    """Sets the saturated figure, unless the rainstorm's own was typed."""
    values[key] = typed.get(RAIN + key, saturated)


def fill_crack(typed: Values, values: Values) -> None:
    rain_default(typed, values, "crack_water_m", values["crack_depth_m"])
