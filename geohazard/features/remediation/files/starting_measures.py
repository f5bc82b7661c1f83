"""The list of measures that a store starts with."""

import tomllib
from functools import cache

from pydantic import Field

from geohazard.common.frozen_model import Document, Number
from geohazard.features.rules.model.catalogue import Text
from geohazard.resources import SEED

EDITION = 2


class StartingMeasure(Document):
    id: str
    kinds: tuple[str, ...]
    label: Text
    cost: Number
    answers: dict[str, str] = Field(default_factory=dict)
    parts: dict[str, Number] = Field(default_factory=dict)
    is_monitoring: bool = False
    yearly_cost: Number = 0
    needs: dict[str, list[str]] = Field(default_factory=dict)
    mends: tuple[str, ...] = ()


@cache
def starting_measures() -> tuple[StartingMeasure, ...]:
    document = tomllib.loads((SEED / "measures.toml").read_text(encoding="utf-8"))
    return tuple(StartingMeasure.read(entry) for entry in document["measures"])
