"""What is typed into a check of strain or of a span, as data from which its form and its sheet are drawn."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from geohazard.refusal import Message, Problem, Refusal, msg

Values = Mapping[str, Any]  # by the key of each input; a blank one is absent


class Input(NamedTuple):
    """A number, unless it has `choices`."""

    key: str
    label: Message
    unit: str = ""
    default: float | str | None = None
    is_required: bool = True
    help: Message | None = None
    choices: tuple[tuple[str, Message], ...] = ()


class InputGroup(NamedTuple):
    title: Message
    inputs: tuple[Input, ...]
    help: Message | None = None


def optional(key: str, label: Message, unit: str, help: Message | None = None) -> Input:
    return Input(key, label, unit, is_required=False, help=help)


PIPE_INPUTS = (
    Input("diameter_mm", msg("Diameter"), "mm"),
    Input("wall_mm", msg("Wall"), "mm"),
    Input("yield_mpa", msg("Yield strength"), "MPa"),
    Input("pressure_mpa", msg("Pressure"), "MPa", 0),
    Input("warming_c", msg("Warmer than when laid"), "°C", 0, help=msg("Negative if it runs colder.")),
)


def pipe_values(values: Values) -> dict[str, float]:
    return {each.key: values[each.key] for each in PIPE_INPUTS}


def checked_values(groups: tuple[InputGroup, ...], given: Values) -> dict[str, Any]:
    values, problems = {}, []
    for each in (each for group in groups for each in group.inputs):
        value = given.get(each.key)
        if value is None and each.is_required:
            problems.append(Problem(msg("must be filled in"), column=each.key))
        elif value is not None and each.choices and value not in dict(each.choices):
            cause = msg("must be one of: %(choices)s", choices=", ".join(dict(each.choices)))
            problems.append(Problem(cause, column=each.key))
        elif value is not None:
            values[each.key] = value
    if problems:
        raise Refusal.of(problems)
    return values
