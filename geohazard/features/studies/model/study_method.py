"""What a method of assessing segments provides. The frame does the rest.

A method is a `SegmentMethod` named `METHOD` in a module of this package, listed in
`studies/services/study_methods.py`. With ID for its id, it also has:

- `seed/studies/ID.toml`: the `Inputs` that a new study starts from, at least `indexes`;
- `templates/studies/results/ID.html`: its part of the results, which is given `study` and the page to list;
- if it has an `own_step`, `templates/studies/own/ID.html` and a module in `studies/pages/sections/`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from geohazard.common.pairwise import Comparison, Pair, Scale
from geohazard.features.rules.model.catalogue import Text
from geohazard.features.studies.model.inputs import Inputs, Node
from geohazard.refusal import Message, msg

Step = Literal["indexes", "judgements", "values", "own"]


class Level(NamedTuple):
    id: str
    label: Message


class NodeField(NamedTuple):
    """Something that the method asks about each node of a tier, such as a variable's best value."""

    id: str
    label: Message
    kind: Literal["number", "text", "choice"] = "number"
    choices: tuple[tuple[str, Message], ...] = ()
    required: bool = True


class Tier(NamedTuple):
    """One depth of the index system."""

    label: Message  # "Criterion"
    fields: tuple[NodeField, ...] = ()
    may_end: bool = False  # a node here needs no children, although the method has a deeper tier


@dataclass(frozen=True)
class Group:
    """Items that are compared in pairs."""

    id: str  # letters, digits, _ and -; usually the parent's id
    label: Text | Message
    items: tuple[Node, ...]
    scale: Scale
    ranges: bool = False
    takes_weights: bool = False  # weights may be typed instead, and then count in place of judgements

    def comparisons(self, inputs: Inputs) -> dict[Pair, Comparison]:
        places = {item.id: place for place, item in enumerate(self.items)}
        found = {}
        for judged in inputs.judgements.get(self.id, ()):
            if judged.first in places and judged.second in places:
                i, j = places[judged.first], places[judged.second]
                if i < j:
                    found[i, j] = Comparison(judged.step, judged.low, judged.high)
                else:
                    low, high = (None if end is None else -end for end in (judged.high, judged.low))
                    found[j, i] = Comparison(-judged.step, low, high)
        return found

    def matrix(self, inputs: Inputs) -> list[list[float]]:
        steps = {pair: each.step for pair, each in self.comparisons(inputs).items()}
        return self.scale.matrix(len(self.items), steps)

    def typed_weights(self, inputs: Inputs) -> list[float] | None:
        """Scaled to sum to 1. None unless every item has one."""
        typed = inputs.weights.get(self.id, {}) if self.takes_weights else {}
        if not typed or any(item.id not in typed for item in self.items):
            return None
        total = sum(typed[item.id] for item in self.items)
        return [typed[item.id] / total for item in self.items] if total > 0 else None


@dataclass(frozen=True)
class Column:
    """One number for each segment. The grid shows together the columns that have one `section`."""

    id: str  # usually the node's id; for one of several under a node, such as "U11.good"
    label: Text | Message
    section: Text | Message  # usually the criterion's label
    part: Message | None = None  # tells apart columns of one label, such as the level voted for
    hint: Text | str | None = None  # the unit, or what best and worst are
    low: float | None = None
    high: float | None = None
    above_low: bool = False  # `low` itself is refused
    required: bool = True
    # This column's value for a geological index from 0 to 1, of which higher is safer.
    # Columns whose ids agree up to the first "." are filled together.
    from_geology: Callable[[float], float] | None = None

    def fault(self, value: float) -> Message | None:
        if self.low is not None and self.above_low and value <= self.low:
            return msg("must be more than %(low)s", low=f"{self.low:g}")
        if self.low is not None and value < self.low:
            return msg("must be at least %(low)s", low=f"{self.low:g}")
        if self.high is not None and value > self.high:
            return msg("must be at most %(high)s", high=f"{self.high:g}")
        return None


class Missing(NamedTuple):
    """Why a study has no results yet, and where to mend it."""

    step: Step
    message: str
    subject: Text | Message | None = None  # shown before the message
    place: str | None = None  # the id of the node, group or column


class SegmentResult(NamedTuple):
    code: str
    from_km: float
    to_km: float
    score: float  # higher is safer
    level: str  # the id of one of the method's levels
    details: dict[str, Any]  # the method's own, as JSON


@dataclass(frozen=True)
class StudyOutcome:
    segments: Sequence[SegmentResult]  # in the order of the inputs
    summary: Mapping[str, Any] = field(default_factory=dict)  # of the whole study, such as weights, as JSON
    warnings: Sequence[str] = ()  # made with `msg`


@dataclass(frozen=True)
class SegmentMethod:
    id: str
    label: Message
    about: Message  # one sentence, for whoever chooses a method
    score_label: Message
    levels: tuple[Level, ...]  # from worst to best
    tiers: tuple[Tier, ...]
    groups: Callable[[Inputs], Sequence[Group]]  # these two must bear an index system that is unfinished
    columns: Callable[[Inputs], Sequence[Column]]
    compute: Callable[[Inputs], StudyOutcome]  # called only when nothing is missing; a `Refusal` is shown
    own_step: Message | None = None  # the title of its own section
    missing: Callable[[Inputs], Sequence[Missing]] = lambda inputs: ()  # beyond what the frame finds
    score_decimals: int = 3

    def level(self, level_id: str) -> Level:
        return next(level for level in self.levels if level.id == level_id)
