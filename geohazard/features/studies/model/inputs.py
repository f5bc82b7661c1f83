"""All that a study of segments is computed from. It holds its own copy of the segments."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from geohazard.common.frozen_model import Document, Number, Storable
from geohazard.features.rules.model.catalogue import Text
from geohazard.features.studies.model.segments import KM_DECIMALS, SLACK_KM
from geohazard.refusal import Refusal, msg

NodeId = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,60}$")]


class Node(Document):
    """A criterion, or an index under one. `fields` are those that the method's `Tier` names."""

    id: NodeId  # unique in the whole system
    label: Text
    help: Text | None = None
    fields: dict[str, Number | Storable] = Field(default_factory=dict)
    children: tuple["Node", ...] = ()

    def number(self, field: str) -> float:
        return float(self.fields[field])


class StudySegment(Document):
    code: Storable
    from_km: Number
    to_km: Number

    @property
    def length_km(self) -> float:
        return self.to_km - self.from_km


class Judged(Document):
    """A `pairwise.Comparison` of two items by id, so that it outlives changes to the index system."""

    first: str
    second: str
    step: int
    low: int | None = None
    high: int | None = None


class Inputs(Document):
    format: Literal[1] = 1
    indexes: tuple[Node, ...]
    segments: tuple[StudySegment, ...] = ()
    judgements: dict[str, tuple[Judged, ...]] = Field(default_factory=dict)  # by group
    weights: dict[str, dict[str, Number]] = Field(default_factory=dict)  # typed instead; by group and item
    values: dict[str, tuple[Number | None, ...]] = Field(default_factory=dict)  # by column, then segment
    own: dict[str, Any] = Field(default_factory=dict)  # the method's own section, as JSON
    note: Text | None = None  # where the figures come from
    on_route: bool = True  # false for a paper's example, whose chainages are not the pipeline's
    nodes_added: int = 0  # numbers new nodes, so that none inherits what a removed one had

    @model_validator(mode="after")
    def _check(self) -> Self:
        ids = Counter(node.id for node, _depth in self.walk())
        for counts in (ids, Counter(segment.code for segment in self.segments)):
            for name, count in counts.items():
                if count > 1:
                    raise Refusal(msg("%(name)s is in the study twice", name=name))
        for segment in self.segments:
            if segment.length_km <= 0:
                raise Refusal(msg("segment %(code)s must end after it starts", code=segment.code))
        for one, other in pairwise(sorted(self.segments, key=lambda segment: segment.from_km)):
            if round(one.to_km - other.from_km, KM_DECIMALS) >= SLACK_KM:
                raise Refusal(msg("segments %(one)s and %(other)s overlap", one=one.code, other=other.code))
        for column, values in self.values.items():
            if len(values) != len(self.segments):
                raise Refusal.at(column, msg("needs one value for each segment"))
        return self

    def walk(self) -> Iterator[tuple[Node, int]]:
        """Every node with its depth from 0, each parent before its children."""
        return _walk(self.indexes, 0)

    def cells(self, column_id: str) -> tuple[float | None, ...]:
        return self.values.get(column_id) or (None,) * len(self.segments)

    def numbers(self, column_id: str) -> list[float]:
        """A column without blanks, as every required one is by the time that a method computes."""
        numbers = [cell for cell in self.cells(column_id) if cell is not None]
        if len(numbers) != len(self.segments):
            raise Refusal.at(column_id, msg("needs one value for each segment"))
        return numbers

    def changed(self, **parts: Any) -> "Inputs":
        """A checked copy with some parts replaced."""
        return Inputs.read(dict(self) | parts)


def _walk(nodes: Sequence[Node], depth: int) -> Iterator[tuple[Node, int]]:
    for node in nodes:
        yield node, depth
        yield from _walk(node.children, depth + 1)
