"""What an analysis gives, as plain data. Lengths are metres; heights grow upward."""

from dataclasses import dataclass, field
from typing import Any, Self

from geohazard.features.rules.model.catalogue import Text
from geohazard.refusal import Problem

Line = list[list[float]]  # of [distance, height]

SCENARIOS = {
    "natural": Text(en="Natural", zh="天然"),
    "rainstorm": Text(en="Rainstorm", zh="暴雨"),
    "earthquake": Text(en="Earthquake", zh="地震"),
}
CLASSES = {
    "unstable": Text(en="Unstable", zh="不稳定"),
    "marginal": Text(en="Marginal", zh="欠稳定"),
    "basically_stable": Text(en="Basically stable", zh="基本稳定"),
    "stable": Text(en="Stable", zh="稳定"),
}


@dataclass(frozen=True)
class Figure:
    key: str
    label: str  # a message, like every text here
    value: float
    unit: str
    decimals: int


@dataclass(frozen=True)
class Scenario:
    """With a `refusal`, it has no factor, class or figure. A rock's impact has figures and no factor."""

    id: str
    factor: float | None = None
    stability: str | None = None  # a key of CLASSES
    refusal: str | None = None
    figures: list[Figure] = field(default_factory=list)
    blocks: list[dict[str, float]] = field(default_factory=list)  # a `Block`'s fields and design_thrust_kn_m
    warnings: list[str] = field(default_factory=list)
    reaches_pipe: bool | None = None  # None: cannot tell
    reach: str | None = None  # the same, as a sentence


@dataclass(frozen=True)
class Influence:
    """The factor with one input a tenth lower and a tenth higher; None where that is impossible."""

    key: str
    row: int | None  # the layer, from 1
    factor_lower: float | None
    factor_higher: float | None
    swing: float


@dataclass(frozen=True)
class Drawing:
    """Any part may be empty. `slips` and `waters` are by scenario; a circle comes as a line."""

    ground: Line = field(default_factory=list)
    layers: list[Line] = field(default_factory=list)  # the top of each, from the ground down
    base_m: float | None = None
    waters: dict[str, Line] = field(default_factory=dict)
    slips: dict[str, Line] = field(default_factory=dict)
    blocks: list[Line] = field(default_factory=list)  # outlines, from the head down
    outline: Line = field(default_factory=list)  # of a rock block
    energy_line: Line = field(default_factory=list)
    pipe: dict[str, float] | None = None  # x_m and y_m of its centre, and radius_m, which is 0 if unknown
    is_schematic: bool = False  # the inputs do not fix every length that is drawn


@dataclass(frozen=True)
class Result:
    """With `problems`, the inputs are incomplete or impossible, and only the drawing is there."""

    sort: str
    drawing: Drawing
    problems: list[Problem] = field(default_factory=list)
    scenarios: list[Scenario] = field(default_factory=list)
    influences: list[Influence] = field(default_factory=list)  # the strongest first
    influence_scenario: str | None = None
    unchecked: str | None = None  # "No published check…", to be shown beside the result

    @property
    def worst(self) -> Scenario | None:
        with_factor = [scenario for scenario in self.scenarios if scenario.factor is not None]
        return min(with_factor, key=lambda scenario: scenario.factor or 0, default=None)

    @classmethod
    def from_document(cls, stored: dict[str, Any]) -> Self:
        """The reverse of `dataclasses.asdict`, for a result without problems."""
        scenarios = [
            Scenario(**each | {"figures": [Figure(**figure) for figure in each["figures"]]})
            for each in stored["scenarios"]
        ]
        influences = [Influence(**each) for each in stored["influences"]]
        parts = {"drawing": Drawing(**stored["drawing"]), "scenarios": scenarios, "influences": influences}
        fields: dict[str, Any] = {**stored, **parts}
        return cls(**fields)


@dataclass(frozen=True)
class Strength:
    """One way to reach a chosen factor: `figures`, or the `refusal` that says why there are none."""

    label: str
    figures: list[Figure]
    refusal: str | None = None
