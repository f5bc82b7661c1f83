"""What a type of analysis declares. Its keys are those of `geohazard evaluate` wherever that has one."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from geohazard.features.analyses.model.calculation import Calculation
from geohazard.features.analyses.model.fields import COHESION, FRICTION, Field, Values
from geohazard.features.analyses.model.results import SCENARIOS
from geohazard.features.rules.model.catalogue import Text
from geohazard.refusal import msg

# Fields of a `Drawing` by name, or "slip", "water" and "pipe_x".
Parts = Iterator[tuple[str, Any]]

SOIL_SLIDES = ("clay_landslide", "debris_landslide", "loess_landslide")  # kinds of hazard
_SHEAR_STRENGTHS = (
    (msg("Cohesion alone"), (COHESION.key,)),
    (msg("Friction alone"), (FRICTION.key,)),
    (msg("Both in proportion"), (COHESION.key, FRICTION.key)),
)


@dataclass(frozen=True, kw_only=True, eq=False)
class AnalysisType:
    """`rows_key` names a list in the inputs, of which each item has the `row_fields`."""

    id: str  # stored under the key "sort"
    label: Text
    use: Text
    fields: tuple[Field, ...]
    rows_key: str | None = None
    row_label: Text | None = None
    add_row_label: str | None = None
    row_fields: tuple[Field, ...] = ()
    most_rows: int = 0
    # From one scenario's values, and whether only the factor of safety is wanted.
    calculate: Callable[[Values, bool], Calculation]
    # Gives its parts in the order of the form. It may stop, with a KeyError, at a figure not yet typed.
    draw: Callable[[Values], Parts]
    # From what was typed, puts the rainstorm's water into that scenario's values.
    saturate: Callable[[Values, Values], None] | None = None
    scenarios: tuple[str, ...] = tuple(SCENARIOS)
    # Each way to back-calculate: its label, and the keys that are scaled together.
    strengths: tuple[tuple[str, tuple[str, ...]], ...] = _SHEAR_STRENGTHS
    fits: Mapping[str, int] = field(default_factory=dict)  # by kind of hazard, its place among those offered
    levels: tuple[str, ...] = ()  # keys of heights above a datum, of which a tenth more means nothing
    unchecked: str | None = None  # shown beside the result if no published case covers the method
    doubtful_miss: str | None = None  # said in place of a miss, if the drawing is too rough to prove one

    def factor_of(self, values: Values) -> float | None:
        return self.calculate(values, True).factor

    def group(self, name: str) -> list[Field]:
        return [each for each in self.fields if each.group == name]


AnalysisTypes = Mapping[str, AnalysisType]  # by id
